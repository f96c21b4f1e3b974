/* Our entrants, and one run of any entrant. */
#include "race.h"

static heat *current; /* an observer's own pointer is the problem's */

static entrant *add(entrant *e, family f, const char *method, int32_t order) {
    const bool automatic = mrnprk_method_is_auto(method);
    for (int32_t adaptive = automatic || f == UNTUNED; adaptive < 2; adaptive++, e++) {
        *e = (entrant){.family = f, .order = order, .adaptive = adaptive};
        snprintf(e->method, sizeof e->method, "%s", method);
        snprintf(e->name, sizeof e->name, "%s%s", method, adaptive ? ", adaptive" : "");
    }
    return e;
}

static bool is_split(const char *method) {
    return strstr(method, "s-") || strstr(method, "q-");
}

size_t list_ours(entrant *entrants) {
    static const struct {
        const char *name;
        int32_t order;
        size_t substeps[5];
    } wrapped[] = {{"mrnprk4s-rk4", 4, {6, 12, 4, 18}},
                   {"mrnprk3s-rk4", 3, {6, 3, 9, 12, 18}},
                   {"mrnprk3q-rk4", 3, {7, 3, 5, 9, 14}},
                   {"mrnprk3q-merson", 3, {3, 5, 7, 9}},
                   {"mrnprk2s-rk4", 2, {3, 6, 12}},
                   {"mrnprk4s-merson", 4, {6, 12, 4}},
                   {"mrnprk3s-merson", 3, {3, 6, 9, 12}},
                   {"mrnprk2s-merson", 2, {3, 6, 12}},
                   {"mrnprk4f-rk4", 4, {6, 12}},
                   {"mrnprk4f-merson", 4, {6, 12, 18}},
                   {"mrnprk3f-merson", 3, {3, 6, 12}},
                   {"mrnprk4i-merson", 4, {3, 6, 18}},
                   {"mrnprk4d-rk4", 4, {9}},
                   {"mrnprk4d-merson", 4, {3}},
                   {"mrnprk3i-merson", 3, {4, 8}},
                   {"mrnprk4-rk4", 4, {2}},
                   {"mri-esdirk34a-rk4", 3, {3, 6}},
                   {"mri-esdirk34a-merson", 3, {3}},
                   {"mri-esdirk46a-rk4", 4, {5}},
                   {"mri-irk21a-merson", 2, {2}}};
    static const struct {
        const char *name;
        int32_t order;
    } single[] = {{"lifted-ark437", 4}, {"lifted-ark436", 4}, {"lifted-ark548b", 5},
                  {"lifted-ark548", 5}, {"lifted-ark324", 3}, {"nprk3-54sa", 3},
                  {"ark437", 4},        {"ark548b", 5},       {"bs3", 3}};
    entrant *e = entrants;
    /* One default of each kind, as ARKODE has an IMEX and a multirate one. */
    e = add(e, UNTUNED, "mrnprk4s-rk4-auto", 4);
    e = add(e, UNTUNED, "mrnprk4i-rk4-auto", 4);
    e = add(e, UNTUNED, "lifted-ark437", 4);
    for (size_t n = 0; n < MR_LENGTH(single); n++)
        e = add(e, SINGLE_RATE, single[n].name, single[n].order);
    for (size_t n = 0; n < MR_LENGTH(wrapped); n++) {
        char method[sizeof e->method];
        for (size_t k = 0; k < 5 && wrapped[n].substeps[k]; k++) {
            snprintf(method, sizeof method, "%s-%zux", wrapped[n].name, wrapped[n].substeps[k]);
            e = add(e, strncmp(method, "mri-", 4) != 0 ? MULTIRATE : PUBLISHED, method,
                    wrapped[n].order);
        }
        snprintf(method, sizeof method, "%s-auto", wrapped[n].name);
        if (is_split(method))
            e = add(e, MULTIRATE, method, wrapped[n].order);
    }
    for (const entrant *split = entrants, *end = e; split != end; split++)
        if (split->family == MULTIRATE && is_split(split->method) &&
            strstr(split->method, "-rk4-")) {
            *e = *split;
            e->linearly_implicit = true;
            snprintf(e->name, sizeof e->name, "%.80s, linearly implicit", split->name);
            e++;
        }
    return (size_t)(e - entrants);
}

void release_entrant(entrant *e) {
    mrnprk_plan_free(e->plan);
    mrnprk_ladder_free(e->ladder);
}

bool is_too_slow(heat *h, double t) {
    const double taken = now() - h->started;
    const double share = t / h->course->problem->end;
    h->too_slow |= taken > h->deadline ||
                   (taken > h->deadline / 3 && taken > 0.3 && taken > 2 * share * h->deadline);
    return h->too_slow;
}

static int observe(double t, const double *y, void *user) {
    (void)y, (void)user;
    return is_too_slow(current, t);
}

static void run_ours(heat *h) {
    const entrant *e = h->entrant;
    mrnprk_problem watched = *h->course->problem;
    mrnprk_outcome outcome = {0};
    size_t counts[MRNPRK_COUNT_KINDS] = {0};
    const mrnprk_run setting = {.steps = e->adaptive ? 0 : (size_t)h->effort,
                                .tolerance = tolerance_of(h)};
    current = h;
    /* Equal steps would solve to rounding; ARKODE's stop at about this too. */
    if (!e->adaptive && h->course->splitting->costly)
        watched.newton.tolerance = 10 * race_error;
    watched.system.observe = isfinite(h->deadline) ? observe : NULL;
    const mrnprk_status status =
        (e->linearly_implicit ? mrnprk_problem_run_linearly_implicit : mrnprk_problem_run_counted)(
            &watched, e->ladder ? mrnprk_ladder_plan(e->ladder) : e->plan, e->ladder, &setting,
            NULL, h->course->y, &outcome, counts, MRNPRK_COUNT_KINDS, NULL);
    h->finished = status == MRNPRK_OK && !outcome.blew_up;
    h->work =
        (workload){counts[MRNPRK_ALL_EVALUATIONS],
                   watched.system.solve_first ? outcome.counters.solves : counts[MRNPRK_ITERATIONS],
                   counts[MRNPRK_FACTORISATIONS],
                   counts[MRNPRK_ALL_EVALUATIONS] - outcome.counters.evaluations,
                   outcome.counters.work_vectors};
}

void run_heat(void *data) {
    heat *h = data;
    h->started = now();
    h->too_slow = false;
    h->work = (workload){0};
    if (is_ours(h->entrant->family))
        run_ours(h);
#ifdef HAVE_SUNDIALS
    else
        run_arkode(h);
#endif
}

result attempt(heat h) {
    entrant *e = h.entrant;
    const course *c = h.course;
    if (mrnprk_method_is_auto(e->method) && !e->ladder)
        need(mrnprk_ladder_load(e->method, &e->ladder, &error));
    else if (is_ours(e->family) && !e->ladder && !e->plan)
        e->plan = plan_for(e->method);
    run_heat(&h);
    result r = {h, now() - h.started, h.finished ? 0 : INFINITY};
    for (size_t i = 0; i < c->problem->system.size && h.finished; i++)
        r.error = isfinite(c->y[i]) ? fmax(r.error, fabs(c->y[i] - c->reference[i])) : INFINITY;
    return r;
}
