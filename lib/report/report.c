/* Asks the questions of a report. */
#include "report/report.h"

#include "order/order.h"
#include "structure/structure.h"

#include <mrnprk/catalogue.h>

/* Up to this many stages, what --stability adds takes no time, and the report has it anyway. */
enum { SMALL_METHOD = 40, SMALL_BLOCK = 6, PRINTED_DIGITS = 12 };

static mrnprk_status find_fewest(mrnprk_report *f, mrnprk_error *error) {
    const mrnprk_questions *asked = &f->asked;
    mrnprk_wrapping wrapping;
    const char *name = asked->family ? mrnprk_catalogue_family(asked->family, &wrapping) : NULL;
    if (!name || !mr_asks_for_step(f))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "a step needs eigenvalues, and a name such as mrnprk2-ssp2-4x");
    mrnprk_tableau *base = NULL;
    MR_TRY(mrnprk_catalogue_load(name, 0, &base, error));
    const mrnprk_status status = mrnprk_fewest_substeps_for(
        NULL, base, &wrapping, asked->pairs, asked->pair_count, asked->tests, asked->test_count,
        asked->step, &f->fewest_substeps, error);
    mrnprk_tableau_free(base);
    return status == MRNPRK_FAILED ? MRNPRK_OK : status;
}

static mrnprk_status find_costly(const mrnprk_stability *s, mrnprk_report *f, mrnprk_error *error) {
    mrnprk_degree_bounds(f->tableau, &f->verdict.structure, f->bounds);
    f->ssp_coefficient = mrnprk_measure_ssp_coefficient(s);
    const mrnprk_status status =
        mrnprk_stability_function(s, &f->numerator, &f->denominator, error);
    if (status == MRNPRK_OK)
        f->stiff_limit =
            mrnprk_stiff_limit_of(s, &f->numerator, &f->denominator, f->asked.printed_digits);
    /* One limit need not hide the answer to another question. */
    return status == MRNPRK_LIMIT && !f->asked.polynomials ? MRNPRK_OK : status;
}

static mr_slice_figures figures_of(const mrnprk_stability *s, mrnprk_complex z1) {
    mr_slice_figures figures = {mrnprk_measure_real_interval(s, z1),
                                mrnprk_measure_imaginary_interval(s, z1),
                                {.value = mrnprk_slice_area(s, (mrnprk_slice){.z1 = z1})}};
    /* The area comes from a raster, and moves with the square of the slice's reach. */
    figures.area.radius = figures.area.value * fmax(5e-5, 2 * figures.real_interval.radius /
                                                              figures.real_interval.value);
    return figures;
}

static void find_partitioned(const mrnprk_stability *s, mrnprk_report *f) {
    const bool a_stable = f->a_stable.value != 0;
    for (size_t n = 0; n < 2; n++)
        f->first_intervals[n] =
            a_stable ? (mrnprk_measure){.value = INFINITY}
                     : mr_ray_exit(s, (mr_ray){.direction = {n ? I : -1, 0}}, INFINITY);
    mr_find_joint_intervals(s,
                            (const double[]){f->real_interval.value, f->imaginary_interval.value},
                            f->first_intervals[0], f->joint);
}

static mrnprk_status find_largest_step(const mrnprk_stability *s, mrnprk_report *f,
                                       mrnprk_error *error) {
    const mrnprk_questions *asked = &f->asked;
    mrnprk_measure on_matrices;
    f->largest_step = mrnprk_measure_largest_step(s, asked->pairs, asked->pair_count);
    if (asked->test_count == 0)
        return MRNPRK_OK;
    MR_TRY(mrnprk_measure_matrix_step(s, asked->tests, asked->test_count, &on_matrices, error));
    if (on_matrices.value < f->largest_step.value)
        f->largest_step = on_matrices;
    f->largest_step.certainty = MRNPRK_SAMPLED;
    return MRNPRK_OK;
}

static void find_relaxation(mrnprk_report *f) {
    f->relaxation_order = mrnprk_relaxation_order(f->verdict.judged, f->verdict.orders.main.order);
    if (f->relaxation_order == MRNPRK_NO_RELAXATION_ORDER && mr_solves_in(f, 0) && f->verdict.ok)
        MR_PUSH(f->verdict.warnings.lines, f->verdict.warnings.count,
                mr_strdup("it has no relaxation order: where a stiff variable follows a moving "
                          "equilibrium, the error grows with the stiffness"));
}

static mrnprk_status find_stability(mrnprk_report *f, mrnprk_error *error) {
    const mrnprk_questions *asked = &f->asked;
    const mrnprk_complex zero = {0, 0};
    mrnprk_stability *s = NULL;
    f->has_stability = mr_has_stability_function(f->tableau);
    if (!f->has_stability && !(asked->stability || asked->polynomials || asked->eval ||
                               asked->z1_count || mr_asks_for_step(f)))
        return MRNPRK_OK;
    MR_TRY(mrnprk_stability_alloc(f->verdict.judged, &s, error));
    if (mr_solves_in(f, 0) || asked->stability)
        find_relaxation(f);
    f->l_stable_z1 = mrnprk_measure_l_stability_z1(s);
    f->hypotheses = mrnprk_theorem_hypotheses(f->verdict.judged, &f->verdict.structure);
    f->real_interval = mrnprk_measure_real_interval(s, zero);
    f->imaginary_interval = mrnprk_measure_imaginary_interval(s, zero);
    f->l_stable = f->a_stable = mrnprk_measure_a_stability(s);
    if (f->a_stable.value != 0)
        f->l_stable = mrnprk_measure_l_stability(s);
    if (mr_is_partitioned(f->tableau))
        find_partitioned(s, f);
    if (asked->eval) {
        f->r = mrnprk_stability_at(s, asked->eval[0], asked->eval[1]);
        f->modulus = mrnprk_measure_modulus(s, asked->eval[0], asked->eval[1]);
    }
    mrnprk_status status = mr_asks_for_step(f) ? find_largest_step(s, f, error) : MRNPRK_OK;
    f->slices = mr_alloc(asked->z1_count, sizeof *f->slices);
    for (size_t n = 0; n < asked->z1_count; n++)
        f->slices[n] = figures_of(s, asked->z1[n]);
    const bool small =
        f->tableau->stages <= SMALL_METHOD && f->verdict.structure.largest_block <= SMALL_BLOCK;
    if (status == MRNPRK_OK &&
        (((small || asked->stability) && mr_is_rational(f->tableau)) || asked->polynomials))
        status = find_costly(s, f, error);
    mrnprk_stability_free(s);
    return status;
}

size_t mr_list_measures(const mrnprk_report *f, mr_named_measure list[MR_MOST_MEASURES]) {
    const bool classical = !mr_is_partitioned(f->tableau);
    const mr_named_measure all[] = {
        {"error_norm", "the error norm", f->error_norm},
        {"real_interval", "the real interval", f->real_interval},
        {"imaginary_interval", "the imaginary interval", f->imaginary_interval},
        {"ssp_coefficient", "the SSP coefficient", f->ssp_coefficient},
        {"implicit_a_stable", "A-stability", f->a_stable},
        {"implicit_l_stable", "L-stability", f->l_stable},
        {"l_stable_z1", classical ? NULL : "the stiff limit", f->l_stable_z1},
        {"first_real_interval", "the first argument's real interval", f->first_intervals[0]},
        {"first_imaginary_interval", "the first argument's imaginary interval",
         f->first_intervals[1]},
        {"joint_real_interval", NULL, f->joint[0].length},
        {"joint_imaginary_interval", NULL, f->joint[1].length},
        {"largest_step", "the largest step", f->largest_step},
        {"a_alpha", NULL, f->arguments->properties.a_alpha},
        {"internal_amplification", NULL, f->arguments->properties.internal_amplification},
        {"dispersion_order", "the dispersion order", f->arguments->properties.dispersion_order},
        {"dissipation_order", "the dissipation order", f->arguments->properties.dissipation_order}};
    memcpy(list, all, sizeof all);
    return MR_LENGTH(all);
}

static void warn_of_unsettled(mrnprk_report *f) {
    mr_named_measure list[MR_MOST_MEASURES];
    mr_text names = {0};
    for (size_t n = 0, count = mr_list_measures(f, list); n < count; n++)
        if (list[n].name && list[n].measure.certainty == MRNPRK_UNSETTLED)
            mr_printf(&names, "%s%s", names.length ? ", " : "", list[n].name);
    bool slices = false;
    for (size_t n = 0; n < f->asked.z1_count; n++)
        slices |= f->slices[n].real_interval.certainty == MRNPRK_UNSETTLED ||
                  f->slices[n].imaginary_interval.certainty == MRNPRK_UNSETTLED;
    if (slices)
        mr_printf(&names, "%sthe slices", names.length ? ", " : "");
    if (names.length > 0)
        MR_PUSH(f->verdict.warnings.lines, f->verdict.warnings.count,
                mr_format("its digits cannot settle %s; the report says what holds within them",
                          names.bytes));
    free(names.bytes);
}

static mrnprk_stage_set copy_of(mrnprk_stage_set set) {
    mrnprk_stage_set copy = {0};
    for (size_t n = 0; n < set.count; n++)
        MR_PUSH(copy.stages, copy.count, set.stages[n]);
    return copy;
}

/* The verdict has the first argument and the last. */
static mrnprk_status find_argument(mrnprk_report *f, size_t r, mrnprk_error *error) {
    const mrnprk_verdict *v = &f->verdict;
    mr_argument_report *a = &f->arguments[r];
    if (r == 0 || r + 1 == f->argument_count) {
        *a = (mr_argument_report){.order = v->orders.underlying_order[r > 0],
                                  .unconfirmed = v->judged->unconfirmed_alone[r > 0],
                                  .reducible = v->structure.underlying_reducible[r > 0],
                                  .stages = copy_of(v->structure.irreducible[r > 0]),
                                  .solves = copy_of(v->structure.implicit[r > 0])};
        return MRNPRK_OK;
    }
    mr_pool pool = {0};
    const mr_blocks blocks = mr_find_blocks(&pool, v->judged);
    const mrnprk_judgement judgement = {f->asked.judgement.has_tolerance,
                                        f->asked.judgement.tolerance, 0};
    a->order = mr_underlying_order(v->judged, r, judgement, v->orders.main.order, &a->unconfirmed);
    a->solves = mr_implicit_stages(v->judged, &blocks, r);
    const mrnprk_status status =
        mr_stage_set_of(&pool, v->judged, r, &(bool *){NULL}, &a->stages, &a->reducible, error);
    mr_pool_clear(&pool);
    return status;
}

static mrnprk_status find_properties(mrnprk_report *f, mrnprk_error *error) {
    const mr_tableau *t = f->verdict.judged;
    /* A demand for digits is on the order alone. */
    const mrnprk_judgement judgement = {f->asked.judgement.has_tolerance,
                                        f->asked.judgement.tolerance, 0};
    for (size_t r = 0; r < t->terms.arguments; r++)
        MR_TRY(mr_find_properties(t, r, judgement, &f->arguments[r].properties, error));
    return t->embedded ? mr_find_embedded_properties(t, f->verdict.orders.embedded.order,
                                                     &f->embedded, error)
                       : MRNPRK_OK;
}

size_t mr_solve_count(const mrnprk_report *f) {
    bool *solved = mr_alloc(f->tableau->stages, sizeof *solved);
    size_t count = 0;
    for (const mr_argument_report *a = f->arguments; a != f->arguments + f->argument_count; a++)
        for (size_t n = 0; n < a->solves.count; n++) {
            count += !solved[a->solves.stages[n]];
            solved[a->solves.stages[n]] = true;
        }
    free(solved);
    return count;
}

static mrnprk_status answer(mrnprk_report *f, mrnprk_error *error) {
    const mrnprk_questions *asked = &f->asked;
    mrnprk_claims claims = f->tableau->claims;
    if (asked->order)
        claims.order = asked->order;
    MR_TRY(mrnprk_check(f->tableau, claims, asked->judgement, &f->verdict, error));
    f->error_norm = (mrnprk_measure){.value = f->verdict.orders.main.error_norm,
                                     .radius = mrnprk_error_norm_radius(&f->verdict.orders)};
    for (size_t r = 0; r < f->argument_count; r++)
        MR_TRY(find_argument(f, r, error));
    if (asked->properties)
        MR_TRY(mr_require_no_flows(f->tableau, error));
    MR_TRY(find_stability(f, error));
    if (asked->properties)
        MR_TRY(find_properties(f, error));
    warn_of_unsettled(f);

    if (asked->step > 0)
        MR_TRY(find_fewest(f, error));
    for (size_t n = 0; n < 2 * f->argument_count && asked->underlying; n++)
        MR_TRY(mrnprk_underlying_method(f->verdict.judged, n / 2, n % 2,
                                        &f->arguments[n / 2].underlying[n % 2], error));
    return MRNPRK_OK;
}

mrnprk_status mrnprk_report_alloc(const mrnprk_tableau *tableau, const mrnprk_questions *questions,
                                  mrnprk_report **report, mrnprk_error *error) {
    mrnprk_report *f = mr_alloc(1, sizeof *f);
    *f = (mrnprk_report){.tableau = tableau,
                         .asked = questions ? *questions : (mrnprk_questions){0},
                         .argument_count = mr_variable_count(tableau),
                         .relaxation_order = MRNPRK_RELAXATION_UNDEFINED,
                         .ssp_coefficient = {.value = NAN}};
    f->asked.printed_digits = mr_max(f->asked.printed_digits, PRINTED_DIGITS);
    const mrnprk_status status = answer(f, error);
    if (status != MRNPRK_OK)
        mrnprk_report_free(f);
    *report = status == MRNPRK_OK ? f : NULL;
    return status;
}

void mrnprk_report_free(mrnprk_report *report) {
    if (!report)
        return;
    for (mr_argument_report *a = report->arguments; a != report->arguments + report->argument_count;
         a++) {
        mrnprk_tableau_free(a->underlying[0]);
        mrnprk_tableau_free(a->underlying[1]);
        free(a->stages.stages);
        free(a->solves.stages);
    }
    free(report->slices);
    free(report->stiff_limit);
    mrnprk_polynomial_clear(&report->numerator);
    mrnprk_polynomial_clear(&report->denominator);
    mrnprk_verdict_clear(&report->verdict);
    free(report);
}

const mrnprk_verdict *mrnprk_report_verdict(const mrnprk_report *report) {
    return &report->verdict;
}
