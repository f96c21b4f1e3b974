/* For each family and error, finds the entrant and the effort that reach it soonest, and then times
   the winners in turns. */
#include "race.h"

enum { MOST_ENTRANTS = 192, TARGETS = 3, MOST_TRIES = 40 };
static const double ERRORS[TARGETS] = {1e-4, 1e-6, 1e-8}, LONGEST_RUN = 30;
/* On the fine grid, a run this many times slower than the best multirate one is not followed
 * further. */
static const double LAPPED = 10;
static const char *const FAMILY_NAMES[] = {"mrnprk multirate", "mrnprk single-rate",
                                           "mrnprk explicit",  "ARKODE IMEX",
                                           "ARKODE multirate", "ARKODE explicit"};

#ifdef HAVE_SUNDIALS
enum { ARKODE_RUNS = true };
#else
enum { ARKODE_RUNS = false };
#endif

typedef struct {
    heat heat;
    double seconds, error;
} result;

typedef struct {
    mrnprk_problem *problem;
    char title[64];
    double *reference, *y;
    result best[FAMILIES][TARGETS];
    double seconds[FAMILIES][TARGETS]; /* the medians, for the plot */
} course;

static heat *current; /* an observer's own pointer is the problem's */

bool is_too_slow(heat *h, double t) {
    const double taken = now() - h->started, share = t / h->problem->end;
    return h->too_slow |= taken > h->deadline || (taken > 0.3 && taken > 4 * share * h->deadline);
}

static int observe(double t, const double *y, void *user) {
    (void)y, (void)user;
    return is_too_slow(current, t);
}

static void run(void *data) {
    heat *h = current = data;
    const entrant *e = h->entrant;
    h->started = now();
    h->too_slow = false;
#ifdef HAVE_SUNDIALS
    if (!e->plan) {
        run_arkode(h);
        return;
    }
#endif
    mrnprk_problem watched = *h->problem;
    mrnprk_outcome outcome = {0};
    watched.system.observe = isfinite(h->deadline) ? observe : NULL;
    const mrnprk_run setting = {.steps = e->adaptive ? 0 : (size_t)h->effort,
                                .tolerance = pow(h->effort, -e->order)};
    h->finished =
        mrnprk_problem_run(&watched, e->plan, &setting, NULL, h->y, &outcome, NULL) == MRNPRK_OK &&
        !outcome.blew_up;
    h->counters = outcome.counters;
}

/* The callbacks of a run of ours, with no stepper between them: the least that run could cost. */
static void run_kernels(void *data) {
    const heat *h = data;
    const mrnprk_system *s = &h->problem->system;
    const double *y = h->problem->initial;
    for (size_t n = 0; n < h->counters.evaluations; n++)
        s->f(0, y, 0, y, h->y, s->user);
    for (size_t n = 0; n < h->counters.solves; n++)
        s->solve_first(0, h->y, 0, y, 1 / h->effort, y, s->user);
}

static heat heat_for(const course *c, const entrant *e, double effort, double target,
                     double deadline) {
    return (heat){.entrant = e,
                  .problem = c->problem,
                  .effort = effort,
                  .target = target,
                  .y = c->y,
                  .deadline = deadline};
}

static result attempt(const course *c, heat h) {
    run(&h);
    result r = {h, now() - h.started, h.finished ? 0 : INFINITY};
    for (size_t i = 0; i < c->problem->system.size && h.finished; i++)
        r.error = isfinite(c->y[i]) ? fmax(r.error, fabs(c->y[i] - c->reference[i])) : INFINITY;
    return r;
}

/* The least effort, to within a tenth, that meets the target within the deadline. `failing` is one
 * that does not. */
static result least_effort(const course *c, heat h, double *failing) {
    result found = {.seconds = INFINITY, .error = INFINITY};
    for (size_t n = 0; n < MOST_TRIES; n++) {
        const result r = attempt(c, h);
        if (r.error <= h.target)
            found = r;
        else if (r.heat.too_slow)
            break;
        else
            *failing = h.effort;
        const double passing = found.heat.entrant ? found.heat.effort : INFINITY;
        if (passing < 1.1 * *failing || (r.error <= h.target && r.error > 0.75 * h.target))
            break;
        const double predicted =
            r.error < 1e-2
                ? fmin(fmax(pow(r.error / (0.87 * h.target), 1.0 / h.entrant->order), 0.5), 3)
                : 1.4;
        const double effort = h.effort * predicted;
        if (isinf(passing) && r.error < 1e-2 && r.seconds * predicted > 1.5 * h.deadline)
            break;
        h.effort = effort > 1.04 * *failing && effort < passing / 1.04 ? effort
                   : isinf(passing)                                    ? 1.1 * h.effort
                                                                       : sqrt(*failing * passing);
        if (h.entrant->adaptive && pow(h.effort, -h.entrant->order) < 1e-14)
            break;
    }
    return found;
}

/* One timing is too noisy to settle a close call, so those are run again in turns. */
static bool beats(result challenger, result holder, size_t repeats) {
    if (!(fabs(log(challenger.seconds / holder.seconds)) < log(1.5)))
        return challenger.seconds < holder.seconds;
    timed times[] = {{run, &challenger.heat, 0}, {run, &holder.heat, 0}};
    challenger.heat.deadline = holder.heat.deadline = INFINITY;
    time_in_turns(times, 2, repeats);
    return times[0].seconds < times[1].seconds;
}

/* Returns whether it came within 1.5 times of its family's best for some target. */
static bool enter(course *c, const entrant *e) {
    const bool small = c->problem->system.size < 1000;
    double failing = e->adaptive ? pow(10, 1.0 / e->order) : (double)c->problem->system.size / 30;
    bool close = false;
    result r = {.error = INFINITY};
    for (size_t target = 0; target < (quick ? 1 : TARGETS); target++) {
        result *best = &c->best[e->family][target];
        const double deadline =
            fmin((small ? 2 : 1.3) * best->seconds,
                 small ? 2 : fmin(LAPPED * c->best[MULTIRATE][target].seconds, LONGEST_RUN));
        const double start =
            fmax(1.3 * failing, e->adaptive ? pow(10 * ERRORS[target], -1.0 / e->order) : 0);
        if (!(r.error <= ERRORS[target]))
            r = least_effort(c, heat_for(c, e, start, ERRORS[target], deadline), &failing);
        close |= r.seconds < 1.5 * best->seconds;
        if (beats(r, *best, small ? 9 : 3))
            *best = r;
    }
    return close;
}

static size_t list_ours(entrant *entrants) {
    static const struct {
        family family;
        const char *name;
        size_t fewest, most;
    } methods[] = {{MULTIRATE, "mrnprk4-rk4", 4, 64},
                   {MULTIRATE, "mrnprk4-dopri5", 2, 32},
                   {MULTIRATE, "mrnprk3-3-rk4", 2, 32},
                   {MULTIRATE, "mrnprk3-3-dopri5", 2, 32},
                   {MULTIRATE, "mrnprk3-3-ssp3", 2, 32},
                   {MULTIRATE, "mrnprk3-1-ssp3", 2, 8},
                   {MULTIRATE, "mrnprk2-rk4", 4, 64},
                   {MULTIRATE, "mrnprk2-ssp2", 4, 16},
                   {SINGLE_RATE, "nprk3-54sa", 0, 0},
                   {SINGLE_RATE, "nprk2-42b", 0, 0},
                   {EXPLICIT, "rk4", 0, 0},
                   {EXPLICIT, "ssp104", 0, 0},
                   {EXPLICIT, "bs3", 0, 0}};
    size_t count = 0;
    for (size_t n = 0; n < MR_LENGTH(methods); n++)
        for (size_t m = methods[n].fewest; m <= methods[n].most; m += mr_max(m, 1))
            for (size_t adaptive = 0; adaptive < 2; adaptive++) {
                entrant *e = &entrants[count++];
                snprintf(e->name, sizeof e->name, m ? "%s-%zux" : "%s", methods[n].name, m);
                e->plan = plan_for(e->name);
                e->family = methods[n].family;
                e->order = e->plan->order;
                e->adaptive = adaptive;
            }
    return count;
}

static void report(course *c, size_t target) {
    if (isinf(c->best[MULTIRATE][target].seconds))
        need(MR_FAIL(&error, MRNPRK_FAILED, "no multirate method reaches %g in time",
                     ERRORS[target]));
    timed times[2 * FAMILIES];
    heat packaged[FAMILIES];
    size_t slot[FAMILIES], count = 0;
    double longest = 0, arkode[2] = {INFINITY, INFINITY};
    for (family f = MULTIRATE; f < FAMILIES; f++) {
        result *r = &c->best[f][target];
        slot[f] = isinf(r->seconds) ? MR_NONE : count;
        if (slot[f] == MR_NONE)
            continue;
        r->heat.deadline = INFINITY;
        times[count++] = (timed){run, &r->heat, 0};
        packaged[f] = r->heat;
        packaged[f].packaged_vectors = true;
        if (f >= ARKODE_IMEX)
            times[count++] = (timed){run, &packaged[f], 0};
        longest = fmax(longest, r->seconds);
    }

    times[count] = (timed){run_kernels, &c->best[MULTIRATE][target].heat, 0};
    time_in_turns(times, count + 1, longest < 0.3 ? 15 : 5);
    printf("  error %.0e\n", ERRORS[target]);
    for (family f = MULTIRATE; f < FAMILIES; f++) {
        const result *r = &c->best[f][target];
        const entrant *e = r->heat.entrant;
        c->seconds[f][target] = slot[f] == MR_NONE ? NAN : times[slot[f]].seconds;
        for (size_t n = 0; n < 2 && f >= ARKODE_IMEX && slot[f] != MR_NONE; n++)
            arkode[n] = fmin(arkode[n], times[slot[f] + n].seconds);
        if (slot[f] == MR_NONE && f >= ARKODE_IMEX && !ARKODE_RUNS)
            continue;
        if (slot[f] == MR_NONE)
            printf("    %-19s      more than %g times as long\n", FAMILY_NAMES[f], LAPPED);
        else
            printf(e->adaptive ? "    %-19s %9.2f ms  %.1e  %s, tolerance %.1e\n"
                               : "    %-19s %9.2f ms  %.1e  %s, %.0f steps\n",
                   FAMILY_NAMES[f], 1e3 * c->seconds[f][target], r->error, e->name,
                   e->adaptive ? pow(r->heat.effort, -e->order) : floor(r->heat.effort));
    }
    printf("    the kernels alone take %.0f%% of our multirate time\n",
           100 * times[count].seconds / c->seconds[MULTIRATE][target]);
    if (isfinite(arkode[0]))
        printf("    ARKODE's best takes %.1f times as long as our multirate one; %.1f with its "
               "packaged vectors\n",
               arkode[0] / c->seconds[MULTIRATE][target],
               arkode[1] / c->seconds[MULTIRATE][target]);
}

/* The paper's claim, on its own methods: any stable solution will do. */
static void report_first_stable(const course *c, const entrant *entrants, size_t count) {
    result first[2] = {{.seconds = INFINITY}, {.seconds = INFINITY}};
    for (const entrant *e = entrants; e != entrants + count; e++) {
        if (e->adaptive || e->family > SINGLE_RATE ||
            !(e->family == SINGLE_RATE ||
              !strncmp(e->name, "mrnprk2-ssp2", strlen("mrnprk2-ssp2")) || strstr(e->name, "3-1-")))
            continue;
        const result r = least_effort(c, heat_for(c, e, 12, 1e-2, LONGEST_RUN), &(double){10});
        if (r.seconds < first[e->family].seconds)
            first[e->family] = r;
    }
    timed times[] = {{run, &first[0].heat, 0}, {run, &first[1].heat, 0}};
    if (!first[0].heat.entrant || !first[1].heat.entrant)
        return;
    first[0].heat.deadline = first[1].heat.deadline = INFINITY;
    time_in_turns(times, 2, 15);
    printf("  first stable solution: %s in %.0f steps, %.2f ms; %s in %.0f, %.2f ms; %.1f times "
           "sooner\n",
           first[0].heat.entrant->name, floor(first[0].heat.effort), 1e3 * times[0].seconds,
           first[1].heat.entrant->name, floor(first[1].heat.effort), 1e3 * times[1].seconds,
           times[1].seconds / times[0].seconds);
}

static void race(course *c, const char *name, size_t points, const entrant *entrants, size_t count,
                 bool *qualified) {
    double accuracy = 0;
    need(mrnprk_problem_load(name, &(mrnprk_problem_options){.points = points}, &c->problem,
                             &error));
    snprintf(c->title, sizeof c->title, "%s, %zu points", name, points);
    c->reference = mr_alloc(2 * points, sizeof(double));
    c->y = c->reference + points;
    need(mrnprk_problem_reference(c->problem, &(mrnprk_run){.tolerance = 1e-10}, c->reference,
                                  &accuracy, &error));
    const double began = now();
    printf("\n%s (reference good to %.0e; target: 5 times at 1e-06)\n", c->title, accuracy);
    for (size_t n = 0; n < (size_t)FAMILIES * TARGETS; n++)
        c->best[n / TARGETS][n % TARGETS].seconds = INFINITY;
    /* The best number of substeps changes with the grid, so multirate entrants always qualify. */
    for (size_t n = 0; n < count; n++)
        if (points < 1000 || qualified[n])
            qualified[n] = enter(c, &entrants[n]) || entrants[n].family == MULTIRATE ||
                           entrants[n].family == ARKODE_MULTIRATE;
    printf("  the search took %.0f s\n", now() - began);
    for (size_t target = 0; target < (quick ? 1 : TARGETS); target++)
        report(c, target);
    report_first_stable(c, entrants, count);
    mrnprk_problem_free(c->problem);
    free(c->reference);
}

static void plot(const course *courses, size_t count) {
    mrnprk_series series[4][FAMILIES];
    mrnprk_chart charts[4];
    mrnprk_picture picture;
    for (size_t n = 0; n < count; n++) {
        for (family f = MULTIRATE; f < FAMILIES; f++)
            series[n][f] = (mrnprk_series){FAMILY_NAMES[f], courses[n].seconds[f], ERRORS, TARGETS};
        charts[n] =
            (mrnprk_chart){courses[n].title, "time (s)", "error", true, series[n], FAMILIES};
    }
    need(mrnprk_draw_charts(charts, count, &(mrnprk_page){.columns = 2}, &picture, &error));
    need(mrnprk_write_file("race.png", picture.bytes, picture.size, &error));
    puts("\nThe work-precision plot is race.png");
    mrnprk_picture_clear(&picture);
}

void bench_race(void) {
    static entrant entrants[MOST_ENTRANTS];
    static course courses[4];
    bool qualified[MOST_ENTRANTS] = {false};
    size_t count = list_ours(entrants), done = 0;
#ifdef HAVE_SUNDIALS
    count += list_arkode(entrants + count);
#else
    puts("\nSUNDIALS is not installed, so ARKODE does not run");
#endif
    for (size_t problem = 0; problem < (quick ? 1 : 2); problem++)
        for (size_t points = 300; points <= (quick ? 300 : 3000); points *= 10)
            race(&courses[done++], mrnprk_problem_name(problem), points, entrants, count,
                 qualified);
    plot(courses, done);
    for (size_t n = 0; n < count; n++)
        mrnprk_plan_free(entrants[n].plan);
}
