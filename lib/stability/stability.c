#include "stability/stability.h"

#include "plan/plan.h"
#include "structure/structure.h"

#include <float.h>

mrnprk_status mrnprk_stability_alloc(const mrnprk_tableau *tableau, mrnprk_stability **stability,
                                     mrnprk_error *error) {
    mrnprk_program program;
    *stability = NULL;
    MR_TRY(mr_compile(tableau, false, &program, error));
    mrnprk_stability *s = *stability = mr_alloc(1, sizeof *s);
    const double rounding = 16 * DBL_EPSILON * (program.term_count + program.call_count);
    *s = (mrnprk_stability){
        .t = tableau,
        .program = program,
        .largest_block = 1,
        .rounding = rounding,
    };
    for (size_t i = 0; i <= tableau->stages; i++) {
        const mr_row *row = &tableau->rows[i];
        for (size_t n = 0; n < mr_row_length(row); n++)
            s->radii[n >= row->alpha_count] += mr_radius(&mr_row_term(row, n)->value);
    }
    for (int32_t n = 0; n < program.instruction_count; n++)
        if (program.instructions[n].kind == MRNPRK_SOLVE)
            s->largest_block = mr_max(s->largest_block, (size_t)program.instructions[n].count);
    return MRNPRK_OK;
}

void mrnprk_stability_free(mrnprk_stability *stability) {
    if (stability)
        mr_program_clear(&stability->program);
    free(stability);
}

mrnprk_status mr_without_redundancy(mr_pool *pool, const mr_tableau *t, const mr_tableau **lean,
                                    size_t **stand_in, mrnprk_error *error) {
    size_t *found = NULL;
    MR_TRY(mr_reduce(pool, t, &found, error));
    *lean = t->flow_count ? t : mr_pool_tableau(pool, mr_redirected(t, found));
    if (stand_in)
        *stand_in = found;
    return MRNPRK_OK;
}

const mr_tableau *mr_small_form(mr_pool *pool, const mr_tableau *t, size_t argument) {
    /* A flow's stand-in is exact where F depends on its frozen argument alone. */
    if (t->flow_count && argument != t->flows->swapped)
        return NULL;
    if (argument != MR_NONE && t->kind != MRNPRK_CLASSICAL)
        t = mr_pool_tableau(pool, mr_underlying(t, argument));
    size_t *stand_in = NULL, count = 0;
    if (t->stages > MR_PROVEN_STAGES && mr_reduce(pool, t, &stand_in, NULL) != MRNPRK_OK)
        return NULL;
    for (size_t i = 0; stand_in && i < t->stages; i++)
        count += stand_in[i] == i;
    mr_tableau *reduced = NULL;
    if (count > MR_PROVEN_STAGES || mr_reduced(t, &reduced, NULL) != MRNPRK_OK)
        return NULL;
    return mr_pool_tableau(pool, reduced);
}
