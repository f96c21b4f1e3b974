#include "stability/stability.h"

#include "plan/plan.h"
#include "structure/structure.h"

#include <float.h>

bool mr_has_stability_function(const mr_tableau *t) {
    for (size_t n = 0; t->flow_count && n < t->evaluation_count * t->terms.arguments; n++) {
        const mr_evaluation *e = &t->evaluations[n / t->terms.arguments];
        if (e->power > 0 && e->stage[n % t->terms.arguments] == MR_RUNNING)
            return false;
    }
    return true;
}

static bool has_part(const mr_tableau *t, size_t part) {
    for (size_t v = 2; v < t->terms.arguments; v++)
        if (t->terms.further[v][part] != 0)
            return true;
    return false;
}

bool mr_has_further(const mr_tableau *t) {
    return has_part(t, 0) || has_part(t, 1);
}

bool mr_has_complex_further(const mr_tableau *t) {
    return has_part(t, 1);
}

mrnprk_status mrnprk_stability_alloc(const mrnprk_tableau *tableau, mrnprk_stability **stability,
                                     mrnprk_error *error) {
    *stability = NULL;
    if (!mr_has_stability_function(tableau))
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "%s: q multiplies an evaluation at w, so R has no closed form; give it a "
                       "base with mrnprk-wrap --with",
                       mrnprk_tableau_name(tableau));
    mr_pool pool = {0};
    const bool narrow = tableau->terms.arguments <= 2 && tableau->flow_count == 0;
    const mr_tableau *pair = narrow ? tableau : mr_pool_tableau(&pool, mr_linear_pair(tableau));
    mrnprk_program program;
    const mrnprk_status status = mr_compile(pair, false, &program, error);
    if (status != MRNPRK_OK) {
        mr_pool_clear(&pool);
        return status;
    }
    mrnprk_stability *s = *stability = mr_alloc(1, sizeof *s);
    const double rounding = 16 * DBL_EPSILON * (program.term_count + program.call_count);
    *s = (mrnprk_stability){
        .method = tableau,
        .t = mr_is_rational(tableau) ? pair : tableau,
        .pool = pool,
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
    if (!stability)
        return;
    mr_program_clear(&stability->program);
    mr_pool_clear(&stability->pool);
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

const mr_tableau *mr_small_form(mr_pool *pool, const mr_tableau *t, size_t variable) {
    if (mr_has_further(t) ||
        (t->flow_count && (variable == MR_NONE || mr_runs_in(t, mr_argument_for(t, variable)))))
        return NULL;
    if (t->flow_count)
        t = mr_pool_tableau(pool, mr_linear_pair(t));
    if (variable != MR_NONE && mr_is_partitioned(t))
        t = mr_pool_tableau(pool, mr_underlying(t, mr_argument_for(t, variable)));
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
