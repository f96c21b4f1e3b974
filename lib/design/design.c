#include "design/criterion.h"

#include "read/reader.h"

enum {
    DEFAULT_DIGITS = 50,
    DEFAULT_STARTS = 64,
    DEFAULT_CONTINUATIONS = 16,
    MOST_PAIRS = 5000,
    BATCH = 8,
    RESISTING_SHOWN = 5
};

/* Larger coefficients than this amplify the rounding errors of a step. */
static const double DEFAULT_BOUND = 3;

/* A table to refine or embed need not say what order it has. */
static mrnprk_status settle_claims(mr_design *d, const char *text, const char *file,
                                   mrnprk_error *error) {
    d->claims = d->model->claims;
    if (d->goal.order)
        d->claims.order = d->goal.order;
    mr_tableau *t = NULL;
    if (mrnprk_tableau_parse(text, strlen(text), file, 0, &t, NULL) == MRNPRK_OK) {
        mrnprk_claims found;
        mr_as_judged(&d->pool, mr_pool_tableau(&d->pool, t), d->claims, &found);
        if (!d->claims.order)
            d->claims.order = mr_max(found.order, 1);
        if (!d->claims.embedded_order)
            d->claims.embedded_order = found.embedded_order;
    }
    if (!d->claims.order)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "%s: which order? Give --order, or a line 'order = ...'", file);
    if (!d->claims.embedded_order && d->model->embedded)
        d->claims.embedded_order = mr_max(d->claims.order - 1, 1);
    return MRNPRK_OK;
}

/* The equations, and then the user's inequalities. */
static size_t list_misses(mr_pool *pool, const mr_design *d, const double *x, mr_equation **list,
                          double **misses) {
    const mr_formulas *f = d->model->formulas;
    mr_double_tableau t = mr_double_tableau_new(pool, d);
    size_t count = d->equation_count;
    *list = mr_pool_alloc(pool, count + f->requirement_count, sizeof **list);
    *misses = mr_pool_alloc(pool, count + f->requirement_count, sizeof **misses);
    memcpy(*list, d->equations, count * sizeof **list);
    for (size_t n = 0; n < f->requirement_count; n++)
        if (!f->requirements[n].equality)
            (*list)[count++] = (mr_equation){MR_REQUIRED, 0, n};
    mr_double_tableau_set(&t, x);
    for (size_t n = 0; n < count; n++) {
        const double miss = mr_equation_residual(&t, &(*list)[n]);
        (*misses)[n] = n < d->equation_count ? miss : fmax(miss, 0);
    }
    return count;
}

/* The worst first, but a requirement of the user's before all else. */
static void put_resisting(mr_pool *pool, const mr_design *d, const mr_equation *list,
                          double *misses, size_t count, double least, mr_text *text) {
    for (size_t shown = 0; shown < RESISTING_SHOWN; shown++) {
        size_t worst = MR_NONE;
        for (size_t n = 0; n < count; n++) {
            const int ahead = worst == MR_NONE ? 1
                                               : (list[n].kind == MR_REQUIRED) -
                                                     (list[worst].kind == MR_REQUIRED);
            if (fabs(misses[n]) >= least &&
                (ahead > 0 || (ahead == 0 && fabs(misses[n]) > fabs(misses[worst]))))
                worst = n;
        }
        if (worst == MR_NONE)
            return;
        mr_printf(text, "%s\n  %-10.3g %s", shown ? "" : ". These resist:", misses[worst],
                  mr_pool_text(pool, mr_equation_name(d, &list[worst])));
        misses[worst] = 0;
    }
}

mrnprk_status mr_report_failure(const mr_design *d, const mr_candidate *best, mrnprk_error *error) {
    static const double SOLVED = 1e-12, NOTABLE = 1e-3;
    mr_pool pool = {0};
    mr_equation *list = NULL;
    double *misses = NULL, residual = best->residual;
    const size_t count = list_misses(&pool, d, best->x, &list, &misses);
    for (size_t n = 0; n < count; n++)
        residual = fmax(residual, fabs(misses[n]));
    mr_text text = {0};
    mr_printf(&text, "%s: no solution found; the best residual is %.3g", d->model->formulas->file,
              residual);
    if (d->objective && !best->solved)
        mr_puts(&text, ", with the demands of --maximise; try a larger --error-norm or --bound, or "
                       "more --starts");
    else if (residual <= SOLVED)
        mr_printf(&text, ", but %s",
                  d->goal.l_stable ? "that method is not A-stable in its first argument"
                                   : "it does not converge to more digits");
    put_resisting(&pool, d, list, misses, count, fmax(NOTABLE * residual, 2 * SOLVED), &text);
    if (d->model->typed_digits && !d->goal.refine && residual < NOTABLE)
        mr_puts(&text, "\nThe file has rounded literals; --refine lets them move.");
    mr_set_error(error, MRNPRK_FAILED, "%s", mr_pool_text(&pool, mr_text_take(&text)));
    mr_pool_clear(&pool);
    return MRNPRK_FAILED;
}

static mrnprk_status conclude(mr_pool *pool, const mr_design *d, mr_number *x,
                              mrnprk_designed *designed, mrnprk_error *error) {
    double *radii = mr_pool_alloc(pool, d->unknowns, sizeof *radii);
    double *rounded = mr_pool_alloc(pool, d->unknowns, sizeof *rounded);
    /* At a multiple root the unknowns have only a part of the residual's digits, so try that first.
     */
    for (size_t share = 3; share > 0; share--) {
        for (size_t n = 0; n < d->unknowns; n++)
            radii[n] = -(double)(d->goal.digits + 8) / (double)share;
        if (mr_snap(d, x, radii))
            break;
    }
    *designed = (mrnprk_designed){.unknowns = d->unknowns};
    mr_number *move = mr_pool_numbers(pool, 1);
    for (size_t n = 0; n < d->unknowns; n++) {
        rounded[n] = mrnprk_number_double(&x[n]);
        if (!d->goal.refine || !d->guessed[n])
            continue;
        mr_sub(move, &x[n], &d->guesses[n]);
        designed->largest_move = fmax(designed->largest_move, fabs(mrnprk_number_double(move)));
    }
    designed->free_parameters =
        d->unknowns -
        mr_rank_unknowns(d, rounded, NULL, mr_pool_alloc(pool, d->unknowns, sizeof(size_t)));
    return mr_write_answer(d, x, designed, error);
}

mrnprk_status mr_finish_candidate(const mr_design *d, mr_candidate *c, bool pin,
                                  mrnprk_designed *designed, mrnprk_error *error) {
    mr_pool pool = {0};
    mr_number *x = mr_pool_numbers(&pool, d->unknowns);
    bool *pinned = mr_pool_alloc(&pool, d->unknowns, sizeof *pinned);
    mr_candidate moved = *c;
    moved.x = memcpy(mr_pool_alloc(&pool, d->unknowns, sizeof(double)), c->x,
                     d->unknowns * sizeof(double));
    if (pin)
        mr_pin(d, &moved, x, pinned);
    for (size_t n = 0; n < d->unknowns; n++)
        if (!pinned[n])
            mr_set_double(&x[n], moved.x[n], MRNPRK_DEFAULT_PRECISION);
    const mrnprk_status status = mr_polish(d, x, pinned) ? conclude(&pool, d, x, designed, error)
                                                         : mr_report_failure(d, c, error);
    mr_pool_clear(&pool);
    return status;
}

static const mr_criterion *criterion_for(const mrnprk_objective *objective) {
    const mr_criterion *const criteria[] = {&mr_joint_criterion, &mr_ssp_criterion,
                                            &mr_step_criterion};
    return objective ? criteria[objective->quantity] : NULL;
}

double mr_reach_of(const mrnprk_objective *objective, const mr_tableau *t) {
    mrnprk_stability *s = NULL;
    const double reach = mrnprk_stability_alloc(t, &s, NULL) == MRNPRK_OK
                             ? criterion_for(objective)->measure(s, objective)
                             : 0;
    mrnprk_stability_free(s);
    return reach;
}

/* The search only samples, so the candidates are measured in turn while one could still be better.
 */
static mrnprk_status finish_best(const mr_design *d, mr_candidate *candidates,
                                 mrnprk_designed *designed, mrnprk_error *error) {
    mrnprk_status status =
        candidates->solved ? MRNPRK_FAILED : mr_report_failure(d, candidates, error);
    double best = 0;
    for (size_t n = 0;
         n < d->goal.starts && candidates[n].solved && candidates[n].reach * 0.999 > best; n++) {
        mrnprk_designed next = {0};
        const mrnprk_status found = mr_finish_candidate(d, &candidates[n], false, &next,
                                                        status == MRNPRK_OK ? NULL : error);
        const double reach = found == MRNPRK_OK ? mr_reach_of(d->objective, next.tableau) : 0;
        if (found != MRNPRK_OK || (status == MRNPRK_OK && !(reach > best))) {
            mrnprk_designed_clear(&next);
            continue;
        }
        mrnprk_designed_clear(designed);
        *designed = next;
        best = reach;
        status = MRNPRK_OK;
    }
    return status;
}

/* Whether the other unknowns come out as fractions depends on which ones are set, and so on the
 * start. */
static void prefer_fractions(const mr_design *d, mrnprk_designed *designed) {
    enum { MOST_UNKNOWNS = 20 }; /* beyond which that is too rare to wait for */
    const bool open = designed->free_parameters > 0 && d->unknowns <= MOST_UNKNOWNS &&
                      !d->goal.minimise_error && !d->goal.refine && !d->goal.l_stable &&
                      !d->guessed[0];
    double x[MOST_UNKNOWNS];
    for (size_t start = 0;
         open && start < mr_min(d->goal.starts, DEFAULT_STARTS) && !mr_is_exact(designed->tableau);
         start++) {
        mrnprk_designed other = {0};
        mr_candidate c = {.x = x};
        mr_draw_start(d, start, x);
        mr_fit(d, NULL, true, &c);
        if (c.solved && mr_finish_candidate(d, &c, true, &other, NULL) == MRNPRK_OK &&
            mr_is_exact(other.tableau)) {
            mrnprk_designed_clear(designed);
            *designed = other;
        } else
            mrnprk_designed_clear(&other);
    }
}

static mrnprk_status search(mr_design *d, mrnprk_designed *designed, mrnprk_error *error) {
    const size_t starts = d->goal.starts, batch = d->goal.minimise_error ? starts : BATCH;
    mr_candidate *candidates = mr_pool_alloc(&d->pool, starts, sizeof *candidates);
    mr_candidate *best = candidates;
    double *x = mr_pool_alloc(&d->pool, starts * d->unknowns, sizeof *x);
    for (size_t n = 0; n < starts; n++)
        candidates[n].x = x + n * d->unknowns;
    if (d->objective) {
        if (d->objective->quantity == MRNPRK_STABLE_STEP)
            mr_find_polynomial(d);
        if (d->polynomial_step > 0)
            mr_search(d, 0, starts, candidates);
        /* The shape may not allow the best polynomial. */
        d->polynomial = NULL;
        if (!candidates->solved)
            mr_search(d, 0, starts, candidates);
        return finish_best(d, candidates, designed, error);
    }
    size_t tried = 0;
    for (size_t first = 0; first < starts && tried < 2 * (size_t)BATCH; first += batch) {
        const size_t count = mr_min(batch, starts - first);
        mr_search(d, first, count, candidates + first);
        if (candidates[first].residual < best->residual)
            best = &candidates[first];
        for (size_t n = 0;
             n < 2 * count && candidates[first + n / 2].solved && tried < 2 * (size_t)BATCH;
             n++, tried++) {
            const mrnprk_status status = mr_finish_candidate(
                d, &candidates[first + n / 2], n % 2 == 0 && !d->goal.refine, designed, error);
            if (status == MRNPRK_OK)
                prefer_fractions(d, designed);
            if (status != MRNPRK_FAILED)
                return status;
        }
    }
    return tried > 0 ? MRNPRK_FAILED : mr_report_failure(d, best, error);
}

/* Fractions that were printed as decimals come back as fractions. */
static mrnprk_status refine(mr_design *d, mrnprk_designed *designed, mrnprk_error *error) {
    mr_number *x = mr_pool_numbers(&d->pool, d->unknowns);
    double *radii = mr_pool_alloc(&d->pool, d->unknowns, sizeof *radii);
    mr_candidate c = {.x = mr_pool_alloc(&d->pool, d->unknowns, sizeof(double))};
    for (size_t n = 0; n < d->unknowns; n++) {
        mr_set_midpoint(&x[n], &d->guesses[n], d->model->precision);
        radii[n] = mr_log_radius(&d->guesses[n]);
        c.x[n] = mrnprk_number_double(&x[n]);
    }
    if (d->unknowns == 0 || mr_snap(d, x, radii) ||
        mr_polish(d, x, mr_pool_alloc(&d->pool, d->unknowns, sizeof(bool))))
        return conclude(&d->pool, d, x, designed, error);
    mr_fit(d, NULL, false, &c);
    return c.solved ? mr_finish_candidate(d, &c, false, designed, error)
                    : mr_report_failure(d, &c, error);
}

static void fill_in_defaults(mr_design *d) {
    d->criterion = criterion_for(d->objective);
    d->goal.l_stable |= d->criterion == &mr_joint_criterion;
    if (!d->goal.digits)
        d->goal.digits = DEFAULT_DIGITS;
    if (!d->goal.starts)
        d->goal.starts = d->objective ? DEFAULT_CONTINUATIONS : DEFAULT_STARTS;
    if (!(d->goal.bound > 0))
        d->goal.bound = DEFAULT_BOUND;
}

mrnprk_status mr_design_open(mr_design *d, const char *text, const char *file,
                             mrnprk_error *error) {
    const mrnprk_design_goal *g = &d->goal;
    fill_in_defaults(d);
    if (g->digits > MRNPRK_MAX_DESIGN_DIGITS || g->starts > MRNPRK_MAX_STARTS ||
        g->order > MRNPRK_MAX_ORDER)
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "a design has limits of %d digits, %d starts and order %d",
                       MRNPRK_MAX_DESIGN_DIGITS, MRNPRK_MAX_STARTS, MRNPRK_MAX_ORDER);
    if (g->refine && g->minimise_error)
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "refining moves a table as little as it can, so it cannot also minimise the error");
    if (g->stable_count > 0 && !g->minimise_error)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "points to keep stable are part of the cost, so they need --minimise error");
    MR_TRY(mr_read_formulas(text, strlen(text), file, mrnprk_precision_for(g->digits), &d->model,
                            error));
    mr_pool_tableau(&d->pool, d->model);
    MR_TRY(settle_claims(d, text, file, error));
    if (d->objective &&
        (d->objective->quantity == MRNPRK_JOINT_INTERVALS) == (!mr_is_partitioned(d->model)))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "%s: the joint intervals are for partitioned methods; the SSP coefficient "
                       "and the step are for classical ones",
                       file);
    if (d->objective && d->criterion != &mr_joint_criterion &&
        (d->objective->test_count || d->objective->relaxation_order))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "test matrices and a relaxation order go with the joint intervals");
    if (d->objective)
        MR_TRY(mr_require_fitting_tests(d->model, d->objective->tests, d->objective->test_count,
                                        error));
    return mr_find_unknowns(d, error);
}

void mr_design_close(mr_design *d) {
    mrnprk_forest_free(d->forest);
    free(d->equations);
    mr_pool_clear(&d->pool);
}

static mrnprk_status run(mr_design *d, const char *text, const char *file,
                         mrnprk_designed *designed, mrnprk_error *error) {
    const mrnprk_design_goal *g = &d->goal;
    MR_TRY(mr_design_open(d, text, file, error));
    if (d->unknowns == 0 && !g->embed && !g->refine)
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "%s: nothing is unknown; write ? for a coefficient, or use --refine or --embed", file);
    bool guessed = true;
    for (size_t n = 0; n < d->unknowns; n++)
        guessed &= d->guessed[n];
    return d->unknowns == 0 || (g->refine && guessed) ? refine(d, designed, error)
                                                      : search(d, designed, error);
}

/* An explicit method of s stages and order p has an SSP coefficient of at most s - p + 1. */
static double known_bound(const mr_design *d) {
    if (d->objective->quantity == MRNPRK_SSP_COEFFICIENT && !mr_is_implicit(d->shape, &d->blocks))
        return (double)(d->shape->stages + 1 - d->claims.order);
    return d->polynomial_step > 0 && !(d->objective->enough > 0) ? d->polynomial_step : INFINITY;
}

static mrnprk_status attempt(const char *text, const char *file, const mrnprk_design_goal *goal,
                             const mrnprk_objective *objective, mrnprk_designed *designed,
                             double *bound, mrnprk_error *error) {
    mr_design d = {.goal = *goal, .objective = objective};
    *designed = (mrnprk_designed){0};
    const mrnprk_status status = run(&d, text, file, designed, error);
    *bound = status == MRNPRK_OK && objective ? known_bound(&d) : INFINITY;
    mr_design_close(&d);
    return status;
}

static double largest_entry(const mr_tableau *t) {
    double largest = 0;
    for (size_t i = 0; i < mr_row_count(t); i++)
        for (size_t n = 0; n < mr_row_length(&t->rows[i]); n++)
            largest =
                fmax(largest, fabs(mrnprk_number_double(&mr_row_term(&t->rows[i], n)->value)));
    return largest;
}

/* An objective must lose no solution. Where it finds none, the plain solve shows what bound the
   coefficients need, and is the answer if that does not help. Only the user's own demands on a
   maximum can rule it out. */
static mrnprk_status design(const char *text, const char *file, const mrnprk_design_goal *goal,
                            const mrnprk_objective *objective, mrnprk_designed *designed,
                            double *bound, mrnprk_error *error) {
    const mrnprk_status status = attempt(text, file, goal, objective, designed, bound, error);
    const bool demanded =
        objective && (goal->bound > 0 || objective->error_norm > 0 || objective->test_count > 0 ||
                      objective->relaxation_order > 0);
    if (status != MRNPRK_FAILED || !(objective || goal->minimise_error) || demanded)
        return status;

    mrnprk_design_goal relaxed = *goal;
    relaxed.minimise_error = false;
    relaxed.stable_count = 0;
    relaxed.starts = mr_max(goal->starts, DEFAULT_STARTS);
    relaxed.l_stable |= objective && objective->quantity == MRNPRK_JOINT_INTERVALS;
    mrnprk_designed plain;
    if (attempt(text, file, &relaxed, NULL, &plain, bound, NULL) != MRNPRK_OK)
        return status;

    relaxed = *goal;
    relaxed.bound = ceil(2 * largest_entry(plain.tableau));
    if (!(goal->bound > 0) && relaxed.bound > DEFAULT_BOUND &&
        attempt(text, file, &relaxed, objective, designed, bound, NULL) == MRNPRK_OK) {
        mrnprk_designed_clear(&plain);
        return MRNPRK_OK;
    }
    *designed = plain;
    designed->text = mr_format(
        "# Not optimised: with the objective, no start led to a solution.\n%s", plain.text);
    free(plain.text);
    return MRNPRK_OK;
}

mrnprk_status mrnprk_design(const char *text, const char *file, const mrnprk_design_goal *goal,
                            mrnprk_designed *designed, mrnprk_error *error) {
    return design(text, file, goal, NULL, designed, &(double){0}, error);
}

mrnprk_status mrnprk_design_maximise(const char *text, const char *file,
                                     const mrnprk_design_goal *goal,
                                     const mrnprk_objective *objective, mrnprk_designed *designed,
                                     double *reached, bool *optimal, mrnprk_error *error) {
    *designed = (mrnprk_designed){0};
    if (objective->quantity > MRNPRK_STABLE_STEP || goal->refine || goal->minimise_error)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "maximising takes one of its three quantities, and goes with neither "
                       "refining nor minimising");
    if (objective->pair_count > MOST_PAIRS)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu eigenvalues are past the limit of %d for a design",
                       objective->pair_count, MOST_PAIRS);
    mrnprk_objective own = *objective;
    mrnprk_eigenvalues *rays = mr_alloc(objective->pair_count, sizeof *rays);
    double bound = INFINITY;
    own.pairs = rays;
    own.pair_count = mr_distinct_rays(objective, rays);
    const bool aimless = own.quantity == MRNPRK_STABLE_STEP && own.pair_count == 0;
    mrnprk_status status = MRNPRK_INVALID;
    if (aimless)
        mr_set_error(error, status, "the stable step needs eigenvalues other than 0");
    else
        status = design(text, file, goal, &own, designed, &bound, error);
    *reached = status == MRNPRK_OK ? mr_reach_of(&own, designed->tableau) : 0;
    *optimal = status == MRNPRK_OK && *reached >= 0.999 * bound;
    free(rays);
    return status;
}

void mrnprk_designed_clear(mrnprk_designed *designed) {
    free(designed->text);
    mrnprk_tableau_free(designed->tableau);
    *designed = (mrnprk_designed){0};
}
