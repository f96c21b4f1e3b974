#include "structure/structure.h"

static mrnprk_status find_survivors(mr_pool *pool, const mr_tableau *t, bool **member,
                                    bool *reducible, mrnprk_error *error) {
    size_t *stand_in = NULL;
    MR_TRY(mr_reduce(pool, t, &stand_in, error));
    *member = mr_pool_alloc(pool, t->stages, sizeof **member);
    for (size_t i = 0; i < t->stages; i++) {
        (*member)[i] = stand_in[i] == i;
        *reducible |= stand_in[i] != i;
    }
    return MRNPRK_OK;
}

const bool *mr_stages_equal_to_output(mr_pool *pool, const mr_tableau *t) {
    mr_number *x = mr_pool_numbers(pool, t->evaluation_count);
    mr_number *sums = mr_pool_numbers(pool, t->stages + 1);
    bool *equal = mr_pool_alloc(pool, t->stages, sizeof *equal), possible = true;
    /* One probe settles it unless rounded literals blur it. */
    for (size_t round = 0; possible && round < (t->typed_digits ? 3U : 1U); round++) {
        for (size_t e = 0; e < t->evaluation_count; e++)
            mr_set_probe(&x[e], e, round);
        mr_forward(t, x, sums, t->stages + 1);
        possible = false;
        for (size_t i = 0; i < t->stages; i++) {
            equal[i] = (round == 0 || equal[i]) && mr_equal(&sums[i], &sums[t->stages]);
            possible |= equal[i];
        }
    }
    return equal;
}

bool mr_output_is_a_stage(mr_pool *pool, const mr_tableau *t) {
    return memchr(mr_stages_equal_to_output(pool, t), true, t->stages) != NULL;
}

mrnprk_stage_set mr_implicit_stages(const mr_tableau *t, const mr_blocks *blocks, size_t argument) {
    mrnprk_stage_set set = {0};
    for (size_t i = 0; i < t->stages; i++) {
        bool implicit = false;
        for (size_t n = 0; n < t->rows[i].beta_count; n++)
            implicit |=
                mr_in_block(blocks, t->evaluations[t->rows[i].beta[n].index].stage[argument],
                            blocks->block_of[i]);
        if (implicit)
            MR_PUSH(set.stages, set.count, i);
    }
    return set;
}

mrnprk_status mr_stage_set_of(mr_pool *pool, const mr_tableau *t, size_t argument, bool **member,
                              mrnprk_stage_set *set, bool *reducible, mrnprk_error *error) {
    if (!*member)
        MR_TRY(find_survivors(pool, mr_pool_tableau(pool, mr_underlying(t, argument)), member,
                              reducible, error));
    for (size_t i = 0; i < t->stages; i++)
        if ((*member)[i])
            MR_PUSH(set->stages, set->count, i);
    return MRNPRK_OK;
}

static mrnprk_status analyse(mr_pool *pool, const mr_tableau *t, mrnprk_structure *s,
                             mrnprk_error *error) {
    const mr_blocks blocks = mr_find_blocks(pool, t);
    bool *whole = NULL;
    MR_TRY(find_survivors(pool, t, &whole, &s->reducible, error));
    bool *member[2] = {NULL, NULL};
    for (size_t r = 0; r < 2; r++) {
        member[r] = mr_is_partitioned(t) ? NULL : whole;
        s->underlying_reducible[r] = member[r] && s->reducible;
        MR_TRY(mr_stage_set_of(pool, t, mr_argument_for(t, r), &member[r], &s->irreducible[r],
                               &s->underlying_reducible[r], error));
        s->implicit[r] = mr_implicit_stages(t, &blocks, mr_argument_for(t, r));
    }
    for (size_t i = 0; i < t->stages; i++)
        if (!member[0][i] && !member[1][i])
            MR_PUSH(s->neither.stages, s->neither.count, i);
    s->multirate = t->flow_count || s->irreducible[0].count != s->irreducible[1].count;
    s->stiffly_accurate = mr_output_is_a_stage(pool, t);
    s->largest_block = blocks.largest;
    /* The paper's classes are for two arguments, and a flow has no stages to sort into them. */
    if (t->terms.arguments <= 2 && t->flow_count)
        s->coupling = MRNPRK_FULLY_COUPLED;
    else if (t->terms.arguments <= 2)
        mr_find_coupling(t, member, s);
    return MRNPRK_OK;
}

mrnprk_status mrnprk_find_structure(const mrnprk_tableau *tableau, mrnprk_structure *structure,
                                    mrnprk_error *error) {
    mr_pool pool = {0};
    *structure = (mrnprk_structure){0};
    const mrnprk_status status = analyse(&pool, tableau, structure, error);
    mr_pool_clear(&pool);
    if (status != MRNPRK_OK)
        mrnprk_structure_clear(structure);
    return status;
}

void mrnprk_structure_clear(mrnprk_structure *structure) {
    for (size_t r = 0; r < 2; r++) {
        free(structure->irreducible[r].stages);
        free(structure->implicit[r].stages);
    }
    free(structure->neither.stages);
    free(structure->coupling_reason);
    *structure = (mrnprk_structure){0};
}

mrnprk_status mrnprk_underlying_method(const mrnprk_tableau *tableau, size_t argument, bool reduced,
                                       mrnprk_tableau **method, mrnprk_error *error) {
    *method = NULL;
    if (argument >= mr_variable_count(tableau))
        return MR_FAIL(error, MRNPRK_INVALID, "the arguments are 0 to %zu, not %zu",
                       mr_variable_count(tableau) - 1, argument);
    mr_tableau *unreduced = mr_underlying(tableau, argument);
    if (!reduced || unreduced->flow_count) {
        *method = unreduced;
        return MRNPRK_OK;
    }
    const mrnprk_status status = mr_reduced(unreduced, method, error);
    mrnprk_tableau_free(unreduced);
    return status;
}
