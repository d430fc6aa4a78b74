/* Names that mean the same in C and in CUDA. NVRTC has no standard headers. */
#ifndef YCS_PORTABLE_H
#define YCS_PORTABLE_H

typedef int i32;
typedef unsigned int u32;
typedef long long i64;
typedef unsigned long long u64;

#ifdef YCS_DEVICE
#define INLINE __device__ __forceinline__
#define HIGH_PRODUCT(a, b) __umul64hi(a, b)
#else
#define INLINE static inline __attribute__((always_inline, unused))
#define HIGH_PRODUCT(a, b) ((u64)(((unsigned __int128)(a) * (b)) >> 64))
#endif

#define CRANE_BITS 6
#define MAX_CRANES (1 << CRANE_BITS)
#define WRONG_ROW (-1) /* in place of the value of a row that fails its check */

/* ycs_fast/backends/tables.py numbers these the same way. */
enum { MAKESPAN, WAITING, TARDINESS };
enum {
    PLAIN = 1,             /* no travel, spacing or ready times */
    IN_LINE = 2,           /* plain, and task i stands at the i-th slot */
    HAS_RELEASE = 4,
    HAS_WEIGHTS = 8,
    HAS_READY = 16,
    HAS_RAIL = 32,
    HAS_PRECEDENCE = 64,
    TIMED_PRECEDENCE = 128 /* some pair lies too far apart for interference to order it */
};

/* An instance as the kernels receive it; block.h names the parts of the tables. */
typedef struct {
    i32 tasks, cranes, pairs, features, objective;
    const i64 *wide;
    const i32 *narrow; /* the same table, or NULL where 32 bits may overflow */
    const i32 *links;
} Model;

#endif
