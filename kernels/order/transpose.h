/* From rows, which lie one after the other, to vectors with a gene of each. */
#include "lanes/lanes.h"
#include "support/genes.h"

#define QUAD_BYTES 16 /* of each row that are transposed at a time */

/* Genes are always clamped, since another thread may write to the caller's array at any time.
   Returns a lane that is not 0 where that changed one. `pitch` is in bytes. */
INLINE lane transpose(int bytes, const char *genes, i64 tasks, i64 pitch, int count, Lanes *out)
{
    const lane top = splat((unit)tasks - 1);
    lane changed = splat(0);
#ifdef HAS_GENE_TRANSPOSE
    const int in_quad = QUAD_BYTES / bytes;
    if (count >= in_quad) {
        for (int i = 0; i < count; i += in_quad) {
            const int first = i + in_quad <= count ? i : count - in_quad;
            const char *row = genes + first * bytes;
            const i32 *quads[LANES];
            lane words[4];
            EACH_LANE {
                if (l % 4 == 0)
                    FORGET(row);
                quads[l] = (const i32 *)(row + l % 4 * pitch);
                row += l % 4 == 3 ? 4 * pitch : 0;
            }
            transpose_genes(quads, words);
            UNROLL_BY(16) for (int j = 0; j < in_quad; j++) {
                const lane word = words[j * bytes / 4];
                const lane gene = bytes < 4 ? word >> j * bytes % 4 * 8 & (0xFFFF >> (2 - bytes) * 8) : word;
                changed |= gene ^ (out[first + j].all = clamp_index(gene, top));
                if (bytes == 8)
                    changed |= words[j * bytes / 4 + 1];
            }
        }
        return changed;
    }
#endif
    for (int i = 0; i < count; i++) {
        Lanes column;
        EACH_LANE {
            const u64 gene = gene_at(genes + l * pitch, bytes, i);
            column.each[l] = bytes == 8 && gene >> 31 ? -1 : (unit)gene;
        }
        changed |= column.all ^ (out[i].all = clamp_index(column.all, top));
    }
    return changed;
}
