/* Questions about the full tensor are answered from its products with pseudo-random vectors: such a
   product vanishes where all its terms do, and elsewhere with probability 2^-40. */
#ifndef MR_STRUCTURE_H
#define MR_STRUCTURE_H

#include "tableau/tableau.h"

#include <mrnprk/structure.h>

static inline void mr_set_probe(mr_number *x, uint64_t key, uint64_t round) {
    mr_set_ratio(x, (int64_t)(mr_hash(key ^ mr_hash(round)) >> 24) + 1, 1);
}

/* For each stage, the survivor that stands in for it (itself, if it survives) or MR_NONE. */
mrnprk_status mr_reduce(mr_pool *pool, const mr_tableau *t, size_t **stand_in, mrnprk_error *error);
/* The reduced method, renumbered, with every row in full and no embedded output. */
mrnprk_status mr_reduced(const mr_tableau *t, mr_tableau **reduced, mrnprk_error *error);

/* The stages that need a solve in this argument, for the caller to free. */
mrnprk_stage_set mr_implicit_stages(const mr_tableau *t, const mr_blocks *blocks, size_t argument);
/* Lists the stages that an argument needs alone. Finds the flags *member first, unless they are
 * given. */
mrnprk_status mr_stage_set_of(mr_pool *pool, const mr_tableau *t, size_t argument, bool **member,
                              mrnprk_stage_set *set, bool *reducible, mrnprk_error *error);

/* A flag for each stage. */
const bool *mr_stages_equal_to_output(mr_pool *pool, const mr_tableau *t);
bool mr_output_is_a_stage(mr_pool *pool, const mr_tableau *t);

/* `member[r][i]` says whether stage i is in the stage set of argument r. */
void mr_find_coupling(const mr_tableau *t, bool *const member[2], mrnprk_structure *structure);

#endif
