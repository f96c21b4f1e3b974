/* For each family, finds the entrant and the effort that reach the error soonest. */
#include "race.h"

enum { MOST_TRIES = 30 };
/* A run this many times slower than the best of all is not followed further, unless it is short. */
static const double LAPPED = 8, SHORT_RUN = 0.5, LONGEST_RUN = 60;

/* The least effort, to within a tenth, that meets the error within the deadline. Below `doubtful` a
   run may be slow only because it is unstable. */
static result least_effort(heat h, double doubtful) {
    result found = {.seconds = INFINITY, .error = INFINITY};
    double failing = 0;
    for (size_t n = 0; n < MOST_TRIES; n++) {
        const result r = attempt(h);
        const bool passes = r.error <= race_error;
        if (passes)
            found = r;
        else if (r.heat.too_slow && h.effort >= doubtful)
            break;
        else
            failing = h.effort;
        const double passing = found.heat.entrant ? found.heat.effort : INFINITY;
        if (passing < 1.1 * failing || (passes && r.error > 0.75 * race_error))
            break;
        const double predicted =
            r.error < 1e-2
                ? fmin(fmax(pow(r.error / (0.87 * race_error), 1.0 / h.entrant->order), 0.5), 3)
                : 1.4;
        const double effort = h.effort * predicted;
        if (isinf(passing) && r.error < 1e-2 && r.seconds * predicted > 1.5 * h.deadline)
            break;
        h.effort = effort > 1.04 * failing && effort < passing / 1.04 ? effort
                   : isinf(passing)                                   ? 1.1 * h.effort
                                                                      : sqrt(failing * passing);
        if (h.effort < 1 ||
            (h.entrant->adaptive && (tolerance_of(&h) < 1e-13 || tolerance_of(&h) > 0.1)))
            break;
    }
    return found;
}

/* One timing of a short run is too noisy to settle a close call, so those are run again in turns.
 */
static bool beats(result challenger, result holder) {
    if (!(fabs(log(challenger.seconds / holder.seconds)) < log(1.5)) || holder.seconds > 0.5)
        return challenger.seconds < holder.seconds;
    timed times[] = {{run_heat, &challenger.heat, 0}, {run_heat, &holder.heat, 0}};
    challenger.heat.deadline = holder.heat.deadline = INFINITY;
    time_in_turns(times, 2, holder.seconds < 0.03 ? 9 : 3);
    return times[0].seconds < times[1].seconds;
}

/* ENTRANTS lists parts of names, between slashes. */
static bool is_asked_for(const entrant *e) {
    const char *wanted = getenv("ENTRANTS");
    char *list = mr_strdup(wanted ? wanted : "");
    char *rest = NULL;
    bool found = !*list;
    for (char *part = strtok_r(list, "/", &rest); part; part = strtok_r(NULL, "/", &rest))
        found |= strstr(e->name, part) != NULL;
    free(list);
    return found;
}

/* Where solves are costly, the base matters little. */
static bool is_worth_trying(const course *c, const entrant *e) {
    const char *side = getenv("SIDE");
    if (!is_asked_for(e) || (side && *side && is_ours(e->family) != !strcmp(side, "ours")))
        return false;
    if (!c->splitting->costly)
        return !e->keeps_matrix && !e->linearly_implicit &&
               (!c->splitting->linear || !e->one_iteration);
    if (e->family == MULTIRATE && !e->linearly_implicit)
        return false;
    if (e->family == ARKODE_MULTIRATE && !e->adaptive && strcmp(e->method, "rk4") != 0)
        return false;
    return e->order > 2;
}

void search(const course *c, entrant *entrants, size_t count, result best[FAMILIES]) {
    double fastest = INFINITY;
    for (size_t f = 0; f < FAMILIES; f++)
        fastest = fmin(fastest, best[f].seconds);
    for (entrant *e = entrants; e != entrants + count; e++) {
        if (!is_worth_trying(c, e))
            continue;
        const double patience = best[e->family].seconds < 0.03 ? 2 : 1.3;
        const double lapped = e->family >= UNTUNED
                                  ? LONGEST_RUN
                                  : fmin(fmax(LAPPED * fastest, SHORT_RUN), LONGEST_RUN);
        const double deadline = fmin(patience * best[e->family].seconds, lapped);
        const double start = e->adaptive ? pow(30 * race_error, -1.0 / e->order) : 20;
        const heat *holder = &best[e->family].heat;
        const bool alike =
            c->splitting->costly && holder->entrant && !holder->entrant->adaptive && !e->adaptive;
        const result r = least_effort((heat){.entrant = e,
                                             .course = c,
                                             .effort = alike ? holder->effort / 2 : start,
                                             .deadline = deadline},
                                      alike ? 0.9 * holder->effort : 0);
        if (beats(r, best[e->family])) {
            best[e->family] = r;
            fprintf(stderr, "    so far %.3g s: %s\n", r.seconds, e->name);
        }
        fastest = fmin(fastest, r.seconds);
    }
}
