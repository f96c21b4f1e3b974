/* One method with more and more substeps, for a stepper to choose among. */
#include "wrap/wrap.h"

#include "plan/plan.h"

enum { MOST_SUBSTEPS = 64, RUNG_DIGITS = 20 };

/* A ladder ends where no rung follows within this ratio of substeps. */
static const double WIDEST_GAP = 1.5;

/* The rung has no plan if the method has no error estimate with so many substeps. */
static mrnprk_status make_rung(const mr_tableau *family, const mr_tableau *base,
                               const mrnprk_wrapping *wrapping, mrnprk_rung *rung,
                               bool *past_ceiling, mrnprk_error *error) {
    char *text = NULL;
    mr_tableau *t = NULL;
    mrnprk_plan *plan = NULL;
    MR_TRY(mr_wrap_split_text(family, base, wrapping, &text, error));
    mrnprk_status status = mrnprk_tableau_parse(text, strlen(text), "<result>", 0, &t, error);
    if (status == MRNPRK_OK)
        status = mr_compile_plan(t, &plan, &rung->slow, error);
    if (status == MRNPRK_OK && past_ceiling)
        *past_ceiling = mr_is_past_ceiling(t);
    rung->substeps = (int32_t)wrapping->substeps;
    rung->plan = plan && plan->embedded_order > 0 ? plan : NULL;
    if (!rung->plan)
        mrnprk_plan_free(plan);
    mrnprk_tableau_free(t);
    free(text);
    return status;
}

/* Each rung has about a fifth more substeps than the last, and as many in flows of equal length. */
static mrnprk_status add_rungs(const mr_tableau *family, const mr_tableau *base,
                               mrnprk_wrapping wrapping, mrnprk_rung *rungs, int32_t *count,
                               mrnprk_error *error) {
    size_t unit = 1;
    const size_t fewest = mr_fewest_allowed(family, &wrapping, &unit);
    const size_t most = mr_max(wrapping.substeps ? wrapping.substeps : MOST_SUBSTEPS, fewest);
    /* The other methods have a ceiling of a few substeps, and are for where it does not bind. */
    const bool has_ceiling = !wrapping.substeps && (family || mr_is_interleaved(&wrapping) ||
                                                    wrapping.variant >= MR_FAMILY_VARIANTS);
    wrapping.digits = RUNG_DIGITS;
    for (size_t m = fewest; m <= most; m += unit * mr_max(m / unit / 4, 1)) {
        bool past_ceiling = false;
        wrapping.substeps = m;
        MR_TRY(make_rung(family, base, &wrapping, &rungs[*count],
                         has_ceiling && *count > 0 ? &past_ceiling : NULL, error));
        if (past_ceiling)
            mrnprk_plan_free((mrnprk_plan *)rungs[*count].plan);
        else
            *count += rungs[*count].plan != NULL;
        /* Substeps that the flows share unevenly can fall short below the ceiling too. */
        if (past_ceiling && (double)m >= WIDEST_GAP * rungs[*count - 1].substeps)
            break;
    }
    if (*count == 0)
        return MR_FAIL(error, MRNPRK_FAILED,
                       "the stepper chooses substeps by the error estimate, and this method has "
                       "none; wrap to order 2 or more");
    return MRNPRK_OK;
}

mrnprk_status mrnprk_ladder_alloc(const mrnprk_tableau *family, const mrnprk_tableau *base,
                                  const mrnprk_wrapping *wrapping, mrnprk_ladder **ladder,
                                  mrnprk_error *error) {
    enum { MOST_RUNGS = 64 }; /* the limit on stages comes first */
    mrnprk_rung *rungs = mr_alloc(MOST_RUNGS, sizeof *rungs);
    mrnprk_ladder *made = mr_alloc(1, sizeof *made);
    made->rungs = rungs;
    const mrnprk_status status = add_rungs(family, base, *wrapping, rungs, &made->count, error);
    if (status != MRNPRK_OK)
        mrnprk_ladder_free(made);
    *ladder = status == MRNPRK_OK ? made : NULL;
    return status;
}

const mrnprk_plan *mrnprk_ladder_plan(const mrnprk_ladder *ladder) {
    return ladder->rungs->plan;
}

void mrnprk_ladder_free(mrnprk_ladder *ladder) {
    if (!ladder)
        return;
    for (int32_t n = 0; n < ladder->count; n++)
        mrnprk_plan_free((mrnprk_plan *)ladder->rungs[n].plan);
    free((void *)ladder->rungs);
    free(ladder);
}
