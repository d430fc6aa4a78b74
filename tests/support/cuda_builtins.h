/* Enough of CUDA to run the kernels on the host. The threads of a block are coroutines that
   take turns from one barrier to the next, upwards and downwards by turns so that a missing barrier shows. */
#include <ucontext.h>

#include "cuda_words.h"

#define __shared__

enum { STACK_BYTES = 1 << 16, SHARED_BYTES = 48 * 1024 };

static Index threadIdx, blockIdx;
long long shared_memory[2 * SHARED_BYTES / 8];

static ucontext_t scheduler, contexts[MOST_THREADS];
static char stacks[MOST_THREADS][STACK_BYTES];
static unsigned finished, ballot[32];
static void (*kernel_call)();

static void __syncthreads() { swapcontext(&contexts[threadIdx.x], &scheduler); }

/* For blocks of one warp. */
static unsigned __ballot_sync(unsigned members, int vote)
{
    unsigned votes = 0;
    ballot[threadIdx.x] = vote != 0;
    __syncthreads();
    for (int lane = 0; lane < 32; lane++)
        votes |= ballot[lane] << lane;
    __syncthreads();
    return votes & members;
}

static void run_thread()
{
    kernel_call();
    finished++;
}

static int run_grid(void (*call)(), unsigned blocks, unsigned threads, unsigned shared_bytes)
{
    unsigned char *shared = (unsigned char *)shared_memory;
    kernel_call = call;
    gridDim.x = blocks;
    for (blockIdx.x = 0; blockIdx.x < blocks; blockIdx.x++) {
        __builtin_memset(shared, POISON, sizeof shared_memory);
        for (unsigned thread = 0; thread < threads; thread++) {
            getcontext(&contexts[thread]);
            contexts[thread].uc_stack.ss_sp = stacks[thread];
            contexts[thread].uc_stack.ss_size = STACK_BYTES;
            contexts[thread].uc_link = &scheduler;
            makecontext(&contexts[thread], run_thread, 0);
        }
        finished = 0;
        for (unsigned phase = blockIdx.x; !finished; phase++)
            for (unsigned turn = 0; turn < threads; turn++) {
                threadIdx.x = phase % 2 ? threads - 1 - turn : turn;
                swapcontext(&scheduler, &contexts[threadIdx.x]);
            }
        if (finished < threads)
            return BARRIER_NOT_REACHED_BY_ALL;
        for (unsigned i = shared_bytes; i < sizeof shared_memory; i++)
            if (shared[i] != POISON)
                return SHARED_MEMORY_OVERRUN;
    }
    return LAUNCHED;
}
