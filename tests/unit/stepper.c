/* Plans, and the stepper's promises to its callbacks. */
#include "helpers.h"

#include "stability/stability.h"

enum { MOST_CALLS = 400 };

/* F(u, v) = -u v + cos(tu) sin(tv), which keeps a record and fails on request. */
typedef struct {
    size_t calls, prepared, observed, failing_call;
    int code;
    bool poison;
    double seen[MOST_CALLS][2], prepared_for, last_time;
} witness;

static int f(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    witness *w = user;
    memcpy(w->seen[w->calls++ % MOST_CALLS], (double[]){*u, *v}, sizeof *w->seen);
    if (w->prepared)
        CLOSE(w->prepared_for, *u, 0);
    *out = w->poison && w->calls == w->failing_call ? NAN : -*u * *v + cos(tu) * sin(tv);
    return w->calls == w->failing_call ? w->code : 0;
}

static int solve_first(double tu, double *u, double tv, const double *v, double g, const double *r,
                       void *user) {
    (void)user;
    *u = (*r + g * cos(tu) * sin(tv)) / (1 + g * *v);
    return 0;
}

static int solve_second(double tu, const double *u, double tv, double *v, double g, const double *r,
                        void *user) {
    return solve_first(tu, v, tv, u, g, r, user);
}

static int prepare(double tu, const double *u, void *user) {
    (void)tu;
    ((witness *)user)->prepared++;
    ((witness *)user)->prepared_for = *u;
    return 0;
}

static int observe(double t, const double *y, void *user) {
    witness *w = user;
    assert_true(t != w->last_time && isfinite(*y));
    w->last_time = t;
    w->observed++;
    return 0;
}

static mrnprk_system system_for(witness *w) {
    return (mrnprk_system){
        .size = 1, .user = w, .f = f, .solve_first = solve_first, .solve_second = solve_second};
}

static mrnprk_stepper *stepper_for(const mr_tableau *t, mrnprk_system system,
                                   const mrnprk_control *control) {
    return stepper_of(plan_of(t), system, NULL, control);
}

static mrnprk_counters one_step(const mr_tableau *t, mrnprk_system system, double *y) {
    mrnprk_stepper *stepper = stepper_for(t, system, NULL);
    double time = 0.3;
    *y = 0.8;
    SUCCEEDS(mrnprk_step(stepper, &time, 0.1, y, &error));
    CLOSE(time, 0.4, 1e-16);
    return mrnprk_stepper_counters(stepper);
}

/* Fixed-point iteration on the full tensor, with each argument at the time of its own stage. */
static double naive_step(const mr_tableau *t) {
    const mrnprk_tensor *a = tensor_of(t);
    double *stage = mr_pool_alloc(&kept, 3 * (t->stages + 2), sizeof *stage);
    double *next = stage + t->stages + 2;
    double *time = next + t->stages + 2;
    for (size_t n = 0; n < a->count; n++)
        time[a->entries[n].i] += 0.1 * mrnprk_number_double(a->entries[n].value);
    for (size_t iteration = 0; iteration < 100; iteration++) {
        for (size_t i = 0; i <= t->stages; i++)
            next[i] = 0.8;
        for (const mrnprk_entry *e = a->entries; e != a->entries + a->count; e++)
            next[e->i] +=
                0.1 * mrnprk_number_double(e->value) *
                (-stage[e->j] * stage[e->k] + cos(0.3 + time[e->j]) * sin(0.3 + time[e->k]));
        memcpy(stage, next, (t->stages + 1) * sizeof *stage);
    }
    return stage[t->stages];
}

TEST(a_step_equals_the_definition) {
    const char *const others[] = {"mrnprk3-2-bs3-3x", "mrnprk3-3-ssp3-3x", "mrnprk4-rk38-3x",
                                  "mrnprk1-lstable-4x", "tests/cases/stage-in-neither-set.tab"};
    for (size_t n = 0, other = 0; n < 140; n++) {
        const mr_tableau *t = mrnprk_catalogue_name(n) ? load(mrnprk_catalogue_name(n))
                              : other < MR_LENGTH(others)
                                  ? load(others[other++])
                                  : parse(random_entries(MRNPRK_NPRK, 2 + draw(4), false));
        double y = 0;
        if (mrnprk_tableau_kind(t) == MRNPRK_ADDITIVE)
            continue; /* this F is no sum; pairs step on Dahlquist's problem */
        one_step(t, system_for(&(witness){0}), &y);
        CLOSE(y, naive_step(t), 1e-14 * fmax(1, pow(largest_entry(t) / 20, 2)));
    }
}

/* F(u, v) = -u - v/2 in each of many unknowns, of which one may turn to NaN. */
typedef struct {
    size_t size, poisoned;
} decay;

static int decay_f(double tu UNUSED, const double *u, double tv UNUSED, const double *v,
                   double *out, void *user) {
    const decay *d = user;
    for (size_t i = 0; i < d->size; i++)
        out[i] = i == d->poisoned ? NAN : -u[i] - v[i] / 2;
    return 0;
}

static int decay_solve(double tu UNUSED, double *u, double tv UNUSED, const double *v, double g,
                       const double *r, void *user) {
    for (size_t i = 0; i < ((const decay *)user)->size; i++)
        u[i] = (r[i] - g * v[i] / 2) / (1 + g);
    return 0;
}

/* Long vectors are summed strip by strip, and the last strip is short. */
TEST(every_unknown_of_a_long_vector_gets_the_stability_function) {
    enum { SIZE = 1300 };
    static const char *const methods[] = {"mrnprk3-1-ssp3-4x", "mrnprk4-rk4-3x", "mrnprk4i-rk4-6x"};
    static const size_t poisoned[] = {SIZE, 0, 511, 512, SIZE - 1};
    for (size_t n = 0; n < MR_LENGTH(methods) * MR_LENGTH(poisoned); n++) {
        const mr_tableau *t = load(methods[n / MR_LENGTH(poisoned)]);
        decay d = {SIZE, poisoned[n % MR_LENGTH(poisoned)]};
        const mrnprk_system system = {
            .size = SIZE, .user = &d, .f = decay_f, .solve_first = decay_solve};
        double y[SIZE];
        double time = 0;
        for (size_t i = 0; i < SIZE; i++)
            y[i] = 1 + (double)i;
        mrnprk_complex r = {1, 0};
        const mrnprk_status status = mrnprk_step(stepper_for(t, system, NULL), &time, 1, y, &error);
        assert_int_equal(status == MRNPRK_OK, d.poisoned == SIZE);
        if (status == MRNPRK_OK)
            mrnprk_stability_values(stability_of(t), &(mrnprk_complex){-1, 0},
                                    &(mrnprk_complex){-0.5, 0}, (const size_t[]){0, 0}, 1, &r);
        for (size_t i = 0; i < SIZE; i++)
            CLOSE(y[i] / (1 + (double)i), creal(mr_complex(r)), 1e-12);
    }
}

TEST(a_stage_may_have_several_implicit_terms) {
    const mr_tableau *t = parse("Y1 = y\nY2 = y + h/2*F(Y1,Y1)\nY3 = y + h*(F(Y3,Y1)/4 + "
                                "F(Y3,Y2)/3 + F(Y2,Y3)/5)\nynext = Y3 + h/9*F(Y3,Y1)");
    double y = 0;
    one_step(t, system_for(&(witness){0}), &y);
    CLOSE(y, naive_step(t), 1e-14);
}

TEST(wrapped_steps_cost_what_they_should) {
    const struct {
        const char *method;
        size_t solves, evaluations;
    } rows[] = {{"mrnprk2-ssp2-16x", 2, 31},
                {"mrnprk3-1-ssp3-8x", 3, 24 + 3},
                {"mrnprk3-3-ssp3-8x", 3, 24 + 4},
                {"mrnprk4-rk4-6x", 5, 24 + 10},
                {"mrnprk4-rk4-60x", 5, 240 + 10},
                {"nprk3-54sa", 4, 0},
                {"dopri5", 0, 6}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        witness w = {0};
        double y = 0;
        const mrnprk_counters counters = one_step(load(rows[n].method), system_for(&w), &y);
        assert_int_equal(counters.solves, rows[n].solves);
        assert_int_equal(counters.evaluations, rows[n].evaluations);
        assert_int_equal(w.calls, rows[n].evaluations);
        for (size_t a = 0; a < w.calls; a++)
            for (size_t b = 0; b < a; b++)
                assert_true(w.seen[a][0] != w.seen[b][0] || w.seen[a][1] != w.seen[b][1]);
    }
}

TEST(storage_does_not_grow_with_the_substeps) {
    const char *const families[] = {"ssp3",           "mrnprk1-lstable", "mrnprk2-ssp2",
                                    "mrnprk3-1-ssp3", "mrnprk3-2-ssp3",  "mrnprk3-3-dopri5",
                                    "mrnprk4-rk4"};
    for (size_t n = 0; n < MR_LENGTH(families); n++) {
        int32_t vectors[2][4];
        for (size_t many = 0; many < 2; many++) {
            const mr_tableau *t = load(text_of("%s-%dx", families[n], many ? 40 : 8));
            mr_tableau *full = NULL;
            SUCCEEDS(mr_tableau_in_full(t, &full, &error));
            const mrnprk_plan *brief = plan_of(t);
            const mrnprk_plan *spelled = plan_of(mr_pool_tableau(&kept, full));
            memcpy(vectors[many],
                   (int32_t[]){brief->plain.vectors, brief->with_embedded.vectors,
                               spelled->plain.vectors, spelled->with_embedded.vectors},
                   sizeof *vectors);
        }
        for (size_t k = 0; k < 4; k++)
            REQUIRE(vectors[0][k] == vectors[1][k], "%s, form %zu: %d and %d vectors", families[n],
                    k, vectors[0][k], vectors[1][k]);
    }
    for (size_t option = 1; option <= 2; option++) {
        mrnprk_wrapping mixed = {
            .order = 3, .substeps = 100, .explicit_option = option, .output_option = 3};
        assert_true(plan_of(wrap(load("ssp3"), mixed)->tableau)->plain.vectors <= 12);
    }
}

TEST(a_frozen_argument_is_prepared_once) {
    witness w = {0};
    mrnprk_system system = system_for(&w);
    double y = 0;
    system.prepare = prepare;
    one_step(load("mrnprk2-ssp2-16x"), system, &y);
    assert_int_equal(w.prepared, 1);
    one_step(load("mrnprk4-rk4-4x"), system, &y);
}

static int nothing(double tu, const double *u, double tv, const double *v, double *out,
                   void *user) {
    (void)tu, (void)u, (void)tv, (void)v, (void)user;
    *out = 0;
    return 0;
}

static int copy(double tu, double *u, double tv, const double *v, double g, const double *r,
                void *user) {
    (void)tu, (void)tv, (void)v, (void)g, (void)user;
    *u = *r;
    return 0;
}

TEST(a_constant_solution_does_not_drift) {
    const char *const methods[] = {"mrnprk3-1-ssp3-1x", "mrnprk3-3-ssp3-2x", "nprk2-42b", "ssp104"};
    for (size_t n = 0; n < MR_LENGTH(methods); n++) {
        double t = 0, y = 1;
        SUCCEEDS(mrnprk_step_fixed(
            stepper_for(load(methods[n]),
                        (mrnprk_system){.size = 1, .f = nothing, .solve_first = copy}, NULL),
            &t, 1, 10000, &y, &error));
        CLOSE(y, 1, 1e-14);
    }
}

TEST(a_failure_leaves_the_last_good_step) {
    const witness failures[] = {{.failing_call = 10, .code = -1},
                                {.failing_call = 10, .code = 1},
                                {.failing_call = 10, .poison = true}};
    const mrnprk_status statuses[] = {MRNPRK_FATAL, MRNPRK_RECOVERABLE, MRNPRK_NOT_FINITE};
    double good = 1, t = 0;
    SUCCEEDS(mrnprk_step_fixed(stepper_for(load("rk4"), system_for(&(witness){0}), NULL), &t, 0.5,
                               2, &good, &error));
    for (size_t n = 0; n < MR_LENGTH(failures); n++) {
        witness w = failures[n];
        double y = 1;
        t = 0;
        assert_int_equal(
            mrnprk_step_fixed(stepper_for(load("rk4"), system_for(&w), NULL), &t, 1, 4, &y, &error),
            statuses[n]);
        assert_true(t == 0.5 && y == good && error.time == 0.5 && error.stage == 3);
        assert_non_null(strstr(error.message, "t = 0.5, stage 3"));
    }
}

TEST(adaptive_steps_meet_tolerances_and_recover) {
    const char *const methods[] = {"mrnprk3-1-ssp3-2x", "nprk3-54sa", "dopri5"};
    double exact = 1, t = 0;
    SUCCEEDS(mrnprk_step_fixed(stepper_for(load("dopri5"), system_for(&(witness){0}), NULL), &t, 3,
                               1000, &exact, &error));
    for (size_t n = 0; n < 2 * MR_LENGTH(methods); n++) {
        const double tolerance = n % 2 ? 1e-9 : 1e-5;
        witness w = {
            .failing_call = 20, .code = n % 2 ? 1 : 0, .poison = n % 2 == 0, .last_time = -1};
        mrnprk_system system = system_for(&w);
        system.observe = observe;
        mrnprk_stepper *stepper =
            stepper_for(load(methods[n / 2]), system,
                        &(mrnprk_control){.relative = tolerance, .absolute = tolerance});
        double y = 1;
        t = 0;
        SUCCEEDS(mrnprk_step_adaptive(stepper, &t, 3, &y, &error));
        CLOSE(y, exact, (n / 2 == 1 ? 100 : 10) * tolerance);
        assert_true(
            t == 3 && w.observed == mrnprk_stepper_counters(stepper).steps &&
            (w.calls < w.failing_call || mrnprk_stepper_counters(stepper).rejected_steps > 0));
    }
}

TEST(output_lands_on_the_times_asked_for_in_either_direction) {
    const double times[] = {0, 0.25, 1, 0.25, 0};
    for (size_t fixed = 0; fixed < 2; fixed++) {
        double t = 0, y = 1, outputs[MR_LENGTH(times)];
        mrnprk_stepper *stepper = stepper_for(load("mrnprk4-rk4-2x"), system_for(&(witness){0}),
                                              &(mrnprk_control){.relative = 1e-10});
        SUCCEEDS(mrnprk_step_through(stepper, &t, times, MR_LENGTH(times), fixed ? 0.004 : 0, &y,
                                     outputs, &error));
        assert_true(outputs[0] == 1 && outputs[1] < 0.9 && outputs[2] < outputs[1]);
        CLOSE(outputs[3], outputs[1], 1e-9);
        CLOSE(outputs[4], 1, 1e-9);
    }
}

TEST(a_missing_solve_is_refused_at_the_start) {
    mrnprk_stepper *stepper = NULL;
    assert_int_equal(mrnprk_stepper_alloc(plan_of(load("nprk1-21")),
                                          &(mrnprk_system){.size = 1, .f = f}, NULL, &stepper,
                                          &error),
                     MRNPRK_INVALID);
    assert_non_null(strstr(error.message, "stage 2"));
}

RUN_TESTS(CASE(a_step_equals_the_definition),
          CASE(every_unknown_of_a_long_vector_gets_the_stability_function),
          CASE(a_stage_may_have_several_implicit_terms), CASE(wrapped_steps_cost_what_they_should),
          CASE(storage_does_not_grow_with_the_substeps), CASE(a_frozen_argument_is_prepared_once),
          CASE(a_constant_solution_does_not_drift), CASE(a_failure_leaves_the_last_good_step),
          CASE(adaptive_steps_meet_tolerances_and_recover),
          CASE(output_lands_on_the_times_asked_for_in_either_direction),
          CASE(a_missing_solve_is_refused_at_the_start))
