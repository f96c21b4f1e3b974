/* The fewest substeps that make a step stable. */
#include "wrap/wrap.h"

#include "stability/stability.h"

enum { ALL_TRIED = 32, MOST_SUBSTEPS = 4096 };

typedef struct {
    const mr_tableau *family, *base;
    mrnprk_wrapping wrapping;
    const mrnprk_eigenvalues *pairs;
    size_t count;
    const mrnprk_test_matrices *tests;
    size_t test_count;
    double h;
} question;

static mrnprk_status is_stable(question *q, size_t substeps, bool *stable, mrnprk_error *error) {
    char *text = NULL;
    mr_tableau *t = NULL;
    mrnprk_stability *s = NULL;
    q->wrapping.substeps = substeps;
    mrnprk_status status = mr_wrap_text(q->family, q->base, &q->wrapping, &text, NULL, error);
    if (status == MRNPRK_OK)
        status = mrnprk_tableau_parse(text, strlen(text), "<result>", 0, &t, error);
    if (status == MRNPRK_OK)
        status = mrnprk_stability_alloc(t, &s, error);
    *stable = status == MRNPRK_OK;
    for (size_t n = 0; n < q->count && *stable; n++)
        *stable = (mr_complex(q->pairs[n].lambda1) == 0 && mr_complex(q->pairs[n].lambda2) == 0) ||
                  mr_sample_exit(s,
                                 (mr_ray){.direction = {mr_complex(q->pairs[n].lambda1),
                                                        mr_complex(q->pairs[n].lambda2)}},
                                 q->h)
                          .value >= q->h;
    mrnprk_measure step = {.value = INFINITY};
    if (*stable)
        status = mrnprk_measure_matrix_step(s, q->tests, q->test_count, &step, error);
    *stable &= step.value >= q->h;
    mrnprk_stability_free(s);
    mrnprk_tableau_free(t);
    free(text);
    return status;
}

mrnprk_status mrnprk_fewest_substeps_for(const mrnprk_tableau *family, const mrnprk_tableau *base,
                                         const mrnprk_wrapping *wrapping,
                                         const mrnprk_eigenvalues *pairs, size_t count,
                                         const mrnprk_test_matrices *tests, size_t test_count,
                                         double h, size_t *substeps, mrnprk_error *error) {
    question q = {family, base, *wrapping, pairs, count, tests, test_count, h};
    size_t too_few = mr_fewest_allowed(family, wrapping, NULL) - 1, enough = 0;
    while (enough != too_few + 1) {
        const size_t m = enough                ? (too_few + enough) / 2
                         : too_few < ALL_TRIED ? too_few + 1
                                               : 2 * too_few;
        bool stable = false;
        if (m > MOST_SUBSTEPS)
            return MR_FAIL(error, MRNPRK_FAILED,
                           "no number of substeps up to %d makes the step %g stable", MOST_SUBSTEPS,
                           h);
        MR_TRY(is_stable(&q, m, &stable, error));
        *(stable ? &enough : &too_few) = m;
    }
    *substeps = enough;
    return MRNPRK_OK;
}

mrnprk_status mrnprk_fewest_substeps_with(const mrnprk_tableau *family, const mrnprk_tableau *base,
                                          const mrnprk_wrapping *wrapping,
                                          const mrnprk_eigenvalues *pairs, size_t count, double h,
                                          size_t *substeps, mrnprk_error *error) {
    return mrnprk_fewest_substeps_for(family, base, wrapping, pairs, count, NULL, 0, h, substeps,
                                      error);
}

mrnprk_status mrnprk_fewest_substeps(const mrnprk_tableau *base, const mrnprk_wrapping *wrapping,
                                     const mrnprk_eigenvalues *pairs, size_t count, double h,
                                     size_t *substeps, mrnprk_error *error) {
    return mrnprk_fewest_substeps_with(NULL, base, wrapping, pairs, count, h, substeps, error);
}
