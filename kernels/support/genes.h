/* A gene is a task in a row. Rows hold integers of 1, 2, 4 or 8 bytes, which are all read as unsigned. */
#ifndef YCS_GENES_H
#define YCS_GENES_H

#include "support/portable.h"

INLINE u64 gene_at(const void *row, int bytes, i64 i)
{
    return bytes == 1 ? ((const u8 *)row)[i] : bytes == 2 ? ((const u16 *)row)[i]
         : bytes == 4 ? ((const u32 *)row)[i] : ((const u64 *)row)[i];
}

/* The rows that we write have no more than 4. */
INLINE void put_gene(void *row, int bytes, i64 i, u64 gene)
{
    if (bytes == 1)
        ((u8 *)row)[i] = (u8)gene;
    else if (bytes == 2)
        ((u16 *)row)[i] = (u16)gene;
    else
        ((u32 *)row)[i] = (u32)gene;
}

/* Call a function whose first argument is the size, so that it is compiled for each. */
#define BY_OWN_GENES(function, bytes, ...) \
    ((bytes) == 1 ? function(1, __VA_ARGS__) : (bytes) == 2 ? function(2, __VA_ARGS__) : function(4, __VA_ARGS__))
#define BY_ANY_GENES(function, bytes, ...) \
    ((bytes) == 8 ? function(8, __VA_ARGS__) : BY_OWN_GENES(function, bytes, __VA_ARGS__))

#endif
