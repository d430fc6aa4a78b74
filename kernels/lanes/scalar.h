/* One lane: the scalar path, the searches that work on one schedule, and each CUDA thread. */
#define LANES 1
typedef unit lane;
typedef int mask;

INLINE lane splat(unit x) { return x; }
INLINE mask above(lane a, lane b) { return a > b; }
INLINE mask equal(lane a, lane b) { return a == b; }
INLINE mask without(mask m, mask other) { return m & !other; }
INLINE int any(mask m) { return m; }
INLINE lane pick(mask m, lane yes, lane no) { return m ? yes : no; }
INLINE lane larger(lane a, lane b) { return a > b ? a : b; }
INLINE lane smaller(lane a, lane b) { return a < b ? a : b; }
INLINE lane magnitude(lane a) { return a < 0 ? -a : a; }
INLINE lane with_sign(lane a, lane sign) { return a * ((sign > 0) - (sign < 0)); }
INLINE lane clamp_index(lane a, lane top) { return a < 0 || a > top ? top : a; }
INLINE lane add_bits_if(mask m, lane a, lane b) { return a | (b & -(lane)m); }
INLINE lane look_up(const unit *table, const unit *index) { return table[*index]; }

/* In these `a` is never negative, and in the last two neither is `b`. Some instruction sets are quicker for it. */
INLINE lane later(lane a, lane b) { return larger(a, b); }
INLINE lane later_if(mask m, lane a, lane b) { return larger(a, b & -(lane)m); }
INLINE lane later_unless(mask m, lane a, lane b) { return later_if(!m, a, b); }
INLINE lane sooner(lane a, lane b) { return smaller(a, b); }
INLINE lane sooner_unless(mask m, lane a, lane b) { return smaller(a, m ? a : b); }

#if UNIT_BITS == 32
typedef float real;
typedef u32 bits;
INLINE real real_of(lane a) { return (real)a; }
INLINE lane whole_of(real a) { return (lane)a; }
INLINE mask real_above(real a, real b) { return a > b; }

INLINE real as_real(lane a)
{
    real same;
    COPY_BITS(same, a);
    return same;
}

INLINE lane as_lane(real a)
{
    lane same;
    COPY_BITS(same, a);
    return same;
}
#endif
