/* The library against the paper's pseudocode, written out for one method each, on the Burgers
 * kernels. */
#include "bench.h"

#define EACH_INDEX(size) _Pragma("omp simd") for (size_t i = 0; i < (size); i++)

typedef struct {
    const mrnprk_system *system;
    const double *initial;
    size_t steps, substeps, vectors;
    double h, *y, *work;
    void (*step)(const mrnprk_system *s, size_t substeps, double h, double *y, double *work);
    mrnprk_stepper *stepper;
} job;

static void f(const mrnprk_system *s, const double *u, const double *v, double *out) {
    s->f(0, u, 0, v, out, s->user);
}

static void solve(const mrnprk_system *s, double *u, const double *v, double g, const double *r) {
    s->solve_first(0, u, 0, v, g, r, s->user);
}

VECTORISED static void second_order(const mrnprk_system *s, size_t substeps, double h, double *y,
                                    double *work) {
    const size_t size = s->size;
    const double gamma = 1 - sqrt(0.5), tau = h / (double)substeps;
    double *y2 = work, *w = y2 + size, *last = w + size, *k = last + size;
    solve(s, y2, y, h * gamma, y);
    for (size_t n = 0; n < substeps; n++) {
        const double *start = n ? w : y, weight = tau / 2 - (n + 1 == substeps ? h * gamma : 0);
        f(s, y2, start, k);
        EACH_INDEX (size)
            last[i] = start[i] + tau * k[i];
        f(s, y2, last, k);
        EACH_INDEX (size)
            w[i] = (start[i] + last[i]) / 2 + weight * k[i];
    }
    solve(s, y, last, h * gamma, w);
}

VECTORISED static void third_order(const mrnprk_system *s, size_t substeps, double h, double *y,
                                   double *work) {
    const size_t size = s->size;
    const double lambda = 0.43586652150845899942;
    const double a322 = -0.25332980106158381961;
    const double eta = -2.1810410213404085674;
    const double first = -0.20902830449686624570;
    const double final = -0.64436317068446906975 - first;
    const double tau = h / (double)substeps;
    double *y2 = work;
    double *y3 = y2 + size;
    double *w = y3 + size;
    double *stage = w + size;
    double *last = stage + size;
    double *k = last + size;
    double *other = k + size;
    solve(s, y2, y, h * lambda, y);
    f(s, y2, y2, k);
    EACH_INDEX (size)
        w[i] = y[i] + ((1 - lambda) / 2 - a322) / lambda * (y2[i] - y[i]) + h * a322 * k[i];
    solve(s, y3, y2, h * lambda, w);
    for (size_t n = 0; n < substeps; n++) {
        const double *start = n ? w : y;
        f(s, y2, start, k);
        EACH_INDEX (size)
            stage[i] = start[i] + tau * k[i];
        f(s, y2, stage, k);
        EACH_INDEX (size)
            last[i] = 0.75 * start[i] + 0.25 * (stage[i] + tau * k[i]);
        if (n + 1 == substeps)
            break;
        f(s, y2, last, k);
        EACH_INDEX (size)
            w[i] = start[i] / 3 + 2.0 / 3 * (last[i] + tau * k[i]);
    }

    f(s, y3, stage, other);
    EACH_INDEX (size) {
        w[i] = w[i] / 3 + 2.0 / 3 * last[i];
        last[i] += h * eta * (other[i] - k[i]);
    }
    f(s, y2, last, k);
    f(s, y3, last, other);
    f(s, y3, y, stage);
    EACH_INDEX (size)
        w[i] += (2 * tau / 3 - h * (final + lambda)) * k[i] + h * final * other[i] +
                first * (h * stage[i] - (y2[i] - y[i]) / lambda);
    solve(s, y, last, h * lambda, w);
}

static void run(void *data) {
    const job *j = data;
    double t = 0;
    memcpy(j->y, j->initial, j->system->size * sizeof(double));
    if (j->stepper)
        need(mrnprk_step_fixed(j->stepper, &t, j->h * (double)j->steps, j->steps, j->y, &error));
    for (size_t n = 0; n < j->steps && !j->stepper; n++)
        j->step(j->system, j->substeps, j->h, j->y, j->work);
}

static mrnprk_problem *burgers(size_t size) {
    mrnprk_problem *p = NULL;
    need(mrnprk_problem_load("burgers-two-gaussians", &(mrnprk_problem_options){.points = size}, &p,
                             &error));
    return p;
}

static void compare(const char *method, job by_hand, size_t size) {
    mrnprk_problem *p = burgers(size);
    mrnprk_plan *plan = plan_for(method);
    double *memory = mr_alloc(2 + by_hand.vectors, size * sizeof(double));
    double difference = 0;
    by_hand.system = &p->system;
    by_hand.initial = p->initial;
    by_hand.steps = mr_max(60000 / size, 3);
    by_hand.h = 3 / (double)size;
    by_hand.y = memory;
    by_hand.work = memory + 2 * size;
    job library = by_hand;
    library.y = memory + size;
    need(mrnprk_stepper_alloc(plan, &p->system, NULL, &library.stepper, &error));
    timed times[] = {{run, &library, 0}, {run, &by_hand, 0}};
    time_in_turns(times, 2, size < 1000 ? 101 : 9);
    for (size_t i = 0; i < size; i++)
        difference += fabs(library.y[i] - by_hand.y[i]) / (double)size;
    if (!(difference < 1e-9))
        need(MR_FAIL(&error, MRNPRK_FAILED, "%s differs from its loop by %g", method, difference));
    printf("  %-18s %8zu unknowns: %.2f times the loop's time; %zu work vectors against %zu\n",
           method, size, times[0].seconds / times[1].seconds,
           mrnprk_stepper_counters(library.stepper).work_vectors, by_hand.vectors);
    mrnprk_stepper_free(library.stepper);
    mrnprk_plan_free(plan);
    mrnprk_problem_free(p);
    free(memory);
}

void bench_stepper(void) {
    puts("\nStepper against a loop written for the one method");
    for (size_t large = 0; large < 2; large++) {
        const size_t size = !large ? 300 : quick ? 3000 : 1000000;
        compare("mrnprk2-ssp2-16x", (job){.substeps = 16, .vectors = 4, .step = second_order},
                size);
        compare("mrnprk3-1-ssp3-8x", (job){.substeps = 8, .vectors = 7, .step = third_order}, size);
    }
}

void step_unknowns(size_t size) {
    mrnprk_problem *p = burgers(size);
    mrnprk_plan *plan = plan_for("mrnprk3-1-ssp3-8x");
    job j = {.system = &p->system,
             .initial = p->initial,
             .steps = 10,
             .h = 3 / (double)size,
             .y = mr_alloc(size, sizeof(double))};
    need(mrnprk_stepper_alloc(plan, &p->system, NULL, &j.stepper, &error));
    run(&j);
    mrnprk_stepper_free(j.stepper);
    mrnprk_plan_free(plan);
    mrnprk_problem_free(p);
    free(j.y);
}
