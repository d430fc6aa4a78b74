/* The words of CUDA that mean the same however the host plays its threads. */
#include <math.h>
#include <string.h>

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)

enum { MOST_THREADS = 128, POISON = 0xA5 };
enum { LAUNCHED, BARRIER_NOT_REACHED_BY_ALL, SHARED_MEMORY_OVERRUN };

struct Index {
    unsigned x;
};

static Index gridDim;

static int __popc(unsigned bits) { return __builtin_popcount(bits); }
static int __popcll(unsigned long long bits) { return __builtin_popcountll(bits); }
static void atomicOr(unsigned *word, unsigned bits) { __atomic_or_fetch(word, bits, __ATOMIC_RELAXED); }
static unsigned long long __umul64hi(unsigned long long a, unsigned long long b)
{
    return (unsigned __int128)a * b >> 64;
}
