/* Times the winner of each family on each course: those of winners.txt, or of a new search. */
#include "race.h"

double race_error;

static const char *const FAMILY_NAMES[FAMILIES] = {
    "mrnprk multirate", "mrnprk single-rate", "mrnprk, published", "ARKODE IMEX",
    "ARKODE multirate", "ARKODE explicit",    "mrnprk untuned",    "ARKODE untuned"};
static const course COURSES[] = {
    {.name = "burgers-two-gaussians", .points = 300, .splitting = &burgers_splitting},
    {.name = "burgers-three-gaussians", .points = 300, .splitting = &burgers_splitting},
    {.name = "brusselator", .points = 200, .splitting = &brusselator_splitting},
    {.name = "radiation", .points = 200, .splitting = &radiation_splitting},
    {.name = "advection-diffusion",
     .points = 2000,
     .viscosity = 1e-3,
     .splitting = &advection_splitting},
    {.name = "burgers-two-gaussians", .points = 3000, .splitting = &burgers_splitting},
    {.name = "burgers-three-gaussians", .points = 3000, .splitting = &burgers_splitting},
    {.name = "exchange", .points = 2000, .error = 1e-4, .splitting = &exchange_splitting},
    {.name = "burgers-2d", .points = 128, .splitting = &plane_splitting}};

static void open_course(course *c) {
    double accuracy = 0;
    need(mrnprk_problem_load(c->name, &(mrnprk_problem_options){.points = c->points}, &c->problem,
                             &error));
    if (c->viscosity > 0)
        need(mrnprk_problem_set_viscosity(c->problem, c->viscosity, &error));
    c->reference = mr_alloc(2 * c->problem->system.size, sizeof(double));
    c->y = c->reference + c->problem->system.size;
    race_error = c->error > 0 ? c->error : 1e-6;
    printf("\n%s, %zu points, to an error of %g\n", c->name, c->points, race_error);
    if (!c->splitting->costly) {
        need(mrnprk_problem_reference(c->problem, &(mrnprk_run){.tolerance = 1e-10}, c->reference,
                                      &accuracy, &error));
        return;
    }
    /* The library's own reference takes minutes on this grid. This one is good to 1e-8. */
    mrnprk_plan *plan = plan_for("mrnprk4d-rk4-9x");
    mrnprk_problem exacting = *c->problem;
    exacting.newton.tolerance = 1e-9;
    need(mrnprk_problem_run(&exacting, plan, &(mrnprk_run){.steps = 256}, NULL, c->reference,
                            &(mrnprk_outcome){0}, &error));
    mrnprk_plan_free(plan);
}

/* "COURSE POINTS | FAMILY | ENTRANT | ", which the effort follows */
static char *key_of(const course *c, const entrant *e) {
    return mr_format("\n%s %zu | %s | %s | ", c->name, c->points, FAMILY_NAMES[e->family], e->name);
}

/* A winner that was recorded with another SUNDIALS may need a little more effort. One whose
 * tolerance is far from enough is given up. */
static void recall(const course *c, const char *record, entrant *entrants, size_t count,
                   result best[FAMILIES]) {
    for (size_t f = 0; f < FAMILIES; f++)
        best[f] = (result){.seconds = INFINITY};
    for (entrant *e = entrants; e != entrants + count; e++) {
        char *key = key_of(c, e);
        const char *line = strstr(record, key);
        heat h = {.entrant = e,
                  .course = c,
                  .effort = line ? strtod(line + strlen(key), NULL) : 0,
                  .deadline = INFINITY};
        free(key);
        for (size_t tries = 0; line && tries < 12 && isinf(best[e->family].seconds); tries++) {
            const result r = attempt(h);
            best[e->family] = r.error <= race_error ? r : best[e->family];
            if (e->adaptive && r.error > 10 * race_error)
                break;
            h.effort *= 1.07;
        }
    }
}

static void note_winners(const result best[FAMILIES], mr_text *record) {
    for (const result *r = best; r != best + FAMILIES; r++) {
        char *key = isfinite(r->seconds) ? key_of(r->heat.course, r->heat.entrant) : NULL;
        if (key)
            mr_printf(record, "%s%.17g", key, r->heat.effort);
        free(key);
    }
}

static void time_winners(result best[FAMILIES]) {
    timed times[FAMILIES];
    size_t count = 0;
    double longest = 0;
    for (result *r = best; r != best + FAMILIES; r++) {
        if (!isfinite(r->seconds))
            continue;
        r->heat.deadline = INFINITY;
        times[count++] = (timed){run_heat, &r->heat, 0};
        longest = fmax(longest, r->seconds);
    }
    time_in_turns(times, count, longest < 0.3 ? 15 : longest < 3 ? 5 : 3);
    for (size_t f = FAMILIES; f-- > 0;)
        best[f].seconds = isfinite(best[f].seconds) ? times[--count].seconds : INFINITY;
}

static void report_result(family f, const result *r) {
    const heat *h = &r->heat;
    if (isinf(r->seconds)) {
        printf("  %-19s    no entrant: too slow, too far off, or not in this SUNDIALS\n",
               FAMILY_NAMES[f]);
        return;
    }
    printf("  %-19s %9.2f ms  %.1e  %s, ", FAMILY_NAMES[f], 1e3 * r->seconds, r->error,
           h->entrant->name);
    if (h->entrant->adaptive)
        printf("tolerance %.1e", tolerance_of(h));
    else
        printf("%.0f steps", floor(h->effort));
    printf("; %zu evaluations", h->work.evaluations);
    if (h->work.solves > 0)
        printf(", %zu solves", h->work.solves);
    if (h->course->splitting->costly)
        printf(", %zu factorisations", h->work.factorisations);
    putchar('\n');
}

static void report(const result best[FAMILIES]) {
    const result *ours = &best[MULTIRATE];
    const result *rival = &best[ARKODE_IMEX];
    for (size_t f = 0; f < FAMILIES; f++) {
        const result **side = is_ours((family)f) ? &ours : &rival;
        if (best[f].seconds < (*side)->seconds)
            *side = &best[f];
        report_result((family)f, &best[f]);
    }
    if (!isfinite(ours->seconds + rival->seconds))
        return;
    printf("  the lead is %.2f with both tuned\n", rival->seconds / ours->seconds);
    report_share(&ours->heat);
    if (isfinite(best[ARKODE_UNTUNED].seconds + best[UNTUNED].seconds))
        printf("  the lead is %.2f with neither tuned\n",
               best[ARKODE_UNTUNED].seconds / best[UNTUNED].seconds);
}

void bench_race(void) {
    static entrant entrants[MOST_ENTRANTS];
    const char *only = getenv("COURSE");
    const char *points = getenv("POINTS");
    char *path = mr_format("%s/tests/bench/winners.txt", getenv("TOP") ? getenv("TOP") : ".");
    char *record = NULL;
    mr_text found = {0};
    size_t count = list_ours(entrants);
    need(mrnprk_read_text(path, &record, &error));
#ifdef HAVE_SUNDIALS
    count += list_arkode(entrants + count);
    printf("\nThe race against SUNDIALS %s\n", arkode_version());
#else
    puts("\nSUNDIALS is not installed, so ARKODE does not run");
#endif
    mr_puts(&found, "# The winners of the race, with their efforts; make bench BENCH='--search "
                    "race' writes this.");
    for (size_t n = 0; n < (quick ? 4 : MR_LENGTH(COURSES)); n++) {
        course c = COURSES[n];
        result best[FAMILIES];
        if (only && *only && strcmp(only, c.name) != 0)
            continue;
        if (points && *points)
            c.points = strtoull(points, NULL, 10);
        open_course(&c);
        recall(&c, record, entrants, count, best);
        if (searching)
            search(&c, entrants, count, best);
        note_winners(best, &found);
        time_winners(best);
        report(best);

        mrnprk_problem_free(c.problem);
        free(c.reference);
    }
    mr_puts(&found, "\n");
    if (searching)
        need(mrnprk_write_file("winners.txt", found.bytes, found.length, &error));
    for (size_t n = 0; n < count; n++)
        release_entrant(&entrants[n]);
    free(found.bytes);
    free(record);
    free(path);
}
