/* CUDA on the host with a real thread for each of its threads, for ThreadSanitizer. All blocks run at once. */
#include <atomic>
#include <pthread.h>
#include <thread>
#include <vector>

#include "cuda_words.h"

#define __shared__ thread_local
#define shared_memory (*shared_of_block)

struct Team {
    /* The sanitizer keeps one clock for a barrier. Were it used twice in a row, a thread that wakes late from the
       first wait would seem to come after what a quick one did before the second. */
    pthread_barrier_t barriers[2];
    std::vector<long long> shared;
    std::atomic<unsigned long long> votes[2][32];
};

static thread_local Index threadIdx, blockIdx;
static thread_local Team *team;
static thread_local unsigned long long waits, polls;
thread_local long long (*shared_of_block)[];

static void __syncthreads() { pthread_barrier_wait(&team->barriers[waits++ & 1]); }

/* For blocks of one warp. As on a device, it orders no memory. */
static unsigned __ballot_sync(unsigned members, int vote)
{
    auto *box = team->votes[++polls & 1];
    unsigned all = 0;
    box[threadIdx.x].store(2 * polls + !!vote, std::memory_order_relaxed);
    for (unsigned voter = 0; voter < 32;) {
        const unsigned long long cast = box[voter].load(std::memory_order_relaxed);
        if (cast / 2 == polls)
            all |= (unsigned)(cast % 2) << voter++;
        else
            std::this_thread::yield();
    }
    return all & members;
}

static int run_grid(void (*call)(), unsigned blocks, unsigned threads, unsigned shared_bytes)
{
    std::vector<Team> teams(blocks);
    std::vector<std::thread> running;
    gridDim.x = blocks;
    for (Team &each : teams) {
        each.shared.assign(shared_bytes / 8 + 1, -POISON);
        for (pthread_barrier_t &barrier : each.barriers)
            pthread_barrier_init(&barrier, nullptr, threads);
    }
    for (unsigned i = 0; i < blocks * threads; i++)
        running.emplace_back([&, i] {
            blockIdx.x = i / threads;
            threadIdx.x = i % threads;
            team = &teams[blockIdx.x];
            shared_of_block = (long long(*)[])team->shared.data();
            call();
        });
    for (std::thread &each : running)
        each.join();
    for (Team &each : teams)
        for (pthread_barrier_t &barrier : each.barriers)
            pthread_barrier_destroy(&barrier);
    return LAUNCHED;
}
