/* Runs the evaluator with no Python, for an emulator: a model and rows on stdin, their values on stdout. */
#include <stdio.h>
#include <stdlib.h>

#include "kernels.h"

extern Evaluate ycs_evaluate_neon_32, ycs_evaluate_neon_64;

/* An array comes as its length in bytes and then its bytes. An empty one is NULL. */
static void *next_array(void)
{
    i64 bytes;
    if (fread(&bytes, sizeof bytes, 1, stdin) != 1)
        exit(1);
    void *array = bytes ? malloc(bytes) : NULL;
    if (bytes && fread(array, bytes, 1, stdin) != 1)
        exit(1);
    return array;
}

int main(void)
{
    const i64 rows = *(i64 *)next_array();
    Model model = {*(Terms *)next_array()};
    model.wide = next_array();
    model.narrow = next_array();
    model.links = next_array();
    const i32 *orders = next_array(), *assignments = next_array();
    i64 *values = malloc(rows * sizeof *values);
    Evaluate *evaluate = model.narrow ? ycs_evaluate_neon_32 : ycs_evaluate_neon_64;
    const int status = evaluate(&model, &(Batch){orders, assignments, values, rows, sizeof(i32), 1});
    fwrite(values, sizeof *values, rows, stdout);
    return status;
}
