/* Precedence: a task listed before one of its predecessors is put off until they have all gone.

   Entries lie `stride` apart, so that CUDA threads can interleave theirs. */
#ifndef YCS_PRECEDENCE_H
#define YCS_PRECEDENCE_H

#include "rule/block.h"

typedef struct {
    i32 *awaited; /* by task: predecessors still to go */
    i32 *listed;  /* by task: its place in the row, or -1 before it is met */
    i32 *heap;    /* the tasks that are free to go, first listed on top */
    i64 stride;
    i32 size;
} Deferral;

/* As it stands between two genes, when no task is free to go. */
INLINE Deferral deferral_in(const Block *block, i32 *memory, i64 stride)
{
    const i64 column = block->tasks * stride;
    const Deferral queue = {memory, memory + column, memory + 2 * column, stride, 0};
    return queue;
}

INLINE Deferral deferral_begin(const Block *block, i32 *memory, i64 stride)
{
    const Deferral queue = deferral_in(block, memory, stride);
    for (i32 k = 0; k < block->linked; k++) {
        const i32 task = block->listing[k];
        queue.awaited[task * stride] = block->predecessor_start[task + 1] - block->predecessor_start[task];
        queue.listed[task * stride] = -1;
    }
    return queue;
}

INLINE i32 deferral_rank(const Deferral *queue, i32 node)
{
    return queue->listed[queue->heap[node * queue->stride] * queue->stride];
}

INLINE void deferral_push(Deferral *queue, i32 task)
{
    const i64 stride = queue->stride;
    i32 node = queue->size++;
    for (; node && deferral_rank(queue, (node - 1) / 2) > queue->listed[task * stride]; node = (node - 1) / 2)
        queue->heap[node * stride] = queue->heap[(node - 1) / 2 * stride];
    queue->heap[node * stride] = task;
}

INLINE int is_linked(const Block *block, i32 task) { return block->rank[task] < block->linked; }

/* Meet the next linked gene of a row that is a permutation so far. Any other gene goes at once. */
INLINE void deferral_meet(Deferral *queue, i32 task, i32 place_in_row)
{
    queue->listed[task * queue->stride] = place_in_row;
    if (!queue->awaited[task * queue->stride])
        deferral_push(queue, task);
}

/* The next task to go, or -1 if another gene must be met first. */
INLINE i32 deferral_next(Deferral *queue, const Block *block)
{
    if (!queue->size)
        return -1;
    const i64 stride = queue->stride;
    const i32 task = queue->heap[0], moved = queue->heap[--queue->size * stride];
    i32 node = 0;
    for (i32 child = 1; child < queue->size; node = child, child = 2 * node + 1) {
        child += child + 1 < queue->size && deferral_rank(queue, child + 1) < deferral_rank(queue, child);
        if (deferral_rank(queue, child) > queue->listed[moved * stride])
            break;
        queue->heap[node * stride] = queue->heap[child * stride];
    }
    queue->heap[node * stride] = moved;
    for (i32 i = block->successor_start[task]; i < block->successor_start[task + 1]; i++) {
        const i32 successor = block->successors[i];
        if (!--queue->awaited[successor * stride] && queue->listed[successor * stride] >= 0)
            deferral_push(queue, successor);
    }
    return task;
}

/* Write a whole row in the order in which its tasks go. */
INLINE void defer_row(const Block *block, const i32 *row, i32 *memory, i32 *out)
{
    Deferral queue = deferral_begin(block, memory, 1);
    for (i32 i = 0; i < block->tasks; i++) {
        if (is_linked(block, row[i]))
            deferral_meet(&queue, row[i], i);
        else
            *out++ = row[i];
        for (i32 task; (task = deferral_next(&queue, block)) >= 0;)
            *out++ = task;
    }
}

/* `start`, or else the first moment at which a task may follow a predecessor that ends at `end`. */
INLINE lane after_predecessor(lane start, lane end) { return larger(start, end); }

/* The same for one lane. */
INLINE void follow_predecessor(unit *start, unit end) { *start = *start > end ? *start : end; }

/* Raise the earliest start of each successor of a task that ends at `end`. */
INLINE void release_successors(const Block *block, i32 task, unit end, unit *earliest, i64 stride)
{
    for (i32 i = block->successor_start[task]; i < block->successor_start[task + 1]; i++)
        follow_predecessor(earliest + block->successors[i] * stride, end);
}

#endif
