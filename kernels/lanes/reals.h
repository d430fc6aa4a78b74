/* Vectors of floats and of unsigned numbers beside 32-bit lanes. */
typedef float real __attribute__((vector_size(VECTOR_BYTES)));
typedef u32 bits __attribute__((vector_size(VECTOR_BYTES)));

INLINE real real_of(lane a) { return __builtin_convertvector(a, real); }
INLINE lane whole_of(real a) { return __builtin_convertvector(a, lane); }
INLINE real as_real(lane a) { return (real)a; }
INLINE lane as_lane(real a) { return (lane)a; }
