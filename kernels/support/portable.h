/* Names that mean the same to GCC, Clang, MSVC and NVRTC, which has no standard headers. */
#ifndef YCS_PORTABLE_H
#define YCS_PORTABLE_H

typedef unsigned char u8;
typedef unsigned short u16;
typedef int i32;
typedef unsigned int u32;
typedef long long i64;
typedef unsigned long long u64;

#define PRAGMA(text) _Pragma(#text)

/* The name of a kernel in the build for one instruction set and lane width, such as ycs_evaluate_avx2_32. */
#define ENTRY(name) JOINED(name, BUILD)
#define JOINED(name, build) JOINED_NOW(name, build)
#define JOINED_NOW(name, build) ycs_##name##_##build

/* A source that sets IS_REAL to 0 has no code for overheads, factors and set-ups, so that other blocks lose no time. */
#ifndef IS_REAL
#define IS_REAL 1
#endif
#if IS_REAL
#define OWN_ENTRY(name) ENTRY(name##_real)
#else
#define OWN_ENTRY ENTRY
#endif

#if defined(YCS_DEVICE)
#define INLINE __device__ __forceinline__
#define HIGH_PRODUCT(a, b) __umul64hi(a, b)
#define UNROLL_BY(count) PRAGMA(unroll count)
#define COPY_BITS(to, from) memcpy(&(to), &(from), sizeof(to))
#define trailing_zeros(bits) __popcll(((u64)(bits) & -(u64)(bits)) - 1)

#elif defined(__GNUC__) || defined(__clang__)
#include <string.h>
#ifdef YCS_QUICK_BUILD /* for tests: without a copy of each loop for each kind of block, it compiles many times as fast */
#define INLINE static __attribute__((unused))
#else
#define INLINE static inline __attribute__((always_inline, unused))
#endif
#define HIGH_PRODUCT(a, b) ((u64)(((unsigned __int128)(a) * (b)) >> 64))
#define UNROLL_BY(count) PRAGMA(GCC unroll count)
#define COPY_BITS(to, from) memcpy(&(to), &(from), sizeof(to))
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#define FORGET(variable) __asm__("" : "+r"(variable)) /* keeps the compiler from outwitting plain loads */
#define READ_FLAG(flag) __atomic_load_n(flag, __ATOMIC_RELAXED)
INLINE int leading_zeros(u64 bits) { return __builtin_clzll(bits); }
INLINE int trailing_zeros(u64 bits) { return __builtin_ctzll(bits); }

#else /* MSVC has no vector types, so it builds the scalar lanes only */
#include <intrin.h>
#include <string.h>
#define INLINE static __forceinline
#define HIGH_PRODUCT(a, b) __umulh(a, b)
#define UNROLL_BY(count)
#define COPY_BITS(to, from) memcpy(&(to), &(from), sizeof(to))
#define PREFETCH(address) ((void)(address))
#define FORGET(variable) ((void)0)
#define READ_FLAG(flag) (*(const volatile i32 *)(flag))

INLINE int leading_zeros(u64 bits)
{
    unsigned long index;
    _BitScanReverse64(&index, bits);
    return 63 - (int)index;
}

INLINE int trailing_zeros(u64 bits)
{
    unsigned long index;
    _BitScanForward64(&index, bits);
    return (int)index;
}
#endif

#endif
