/* Hands an implicit system to whichever callback can take it. */
#include "step/stepper.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 200 };

static mrnprk_stage_system describe(mrnprk_stepper *s, const mrnprk_program *p,
                                    const mrnprk_instruction *solve, double t, double h) {
    const mrnprk_equation *equations = &p->equations[solve->first];
    mrnprk_stage_system stages = {(size_t)solve->count, 0, s->unknowns, s->known, s->terms};
    for (size_t i = 0; i < stages.count; i++) {
        s->unknowns[i] = s->vectors[equations[i].target];
        s->known[i] = s->vectors[equations[i].known];
        for (int32_t n = 0; n < equations[i].count; n++) {
            const mrnprk_call *call = &p->calls[equations[i].first + n];
            mrnprk_implicit_term *term = &s->terms[stages.term_count++];
            *term = (mrnprk_implicit_term){
                .equation = i, .unknown = {MRNPRK_KNOWN, MRNPRK_KNOWN}, .g = h * call->weight};
            for (size_t r = 0; r < 2; r++) {
                term->value[r] = call->vector[r] < 0 ? NULL : s->vectors[call->vector[r]];
                term->time[r] = t + h * call->abscissa[r];
                for (size_t m = 0; m < stages.count; m++)
                    if (call->vector[r] == equations[m].target)
                        term->unknown[r] = m;
            }
        }
    }
    return stages;
}

static mrnprk_status solve_term(mrnprk_stepper *s, size_t argument,
                                const mrnprk_implicit_term *term, const double *r, double *out) {
    const mrnprk_system *system = &s->system;
    s->counters.solves++;
    const int code = argument == 0
                         ? system->solve_first(term->time[0], out, term->time[1], term->value[1],
                                               term->g, r, system->user)
                         : system->solve_second(term->time[0], term->value[0], term->time[1], out,
                                                term->g, r, system->user);
    return mr_step_outcome(s, code, "the solve failed");
}

static mrnprk_status add_term(mrnprk_stepper *s, const mrnprk_implicit_term *term, double g,
                              double *sum, double *slope) {
    const mrnprk_status status = mr_step_evaluate(s, term->time, term->value, true, slope);
    if (status == MRNPRK_OK)
        mr_step_combine(s->system.size, sum, 2, (const double[]){1, g},
                        (const double *const[]){sum, slope});
    return status;
}

/* U = r + sum g_l F_l(U), by U' = [r + sum g_l F_l(U) - G F_0(U)] + G F_0(U') with G = sum g_l.
   The terms differ only in their other argument, so the stiff part is inside the solve. */
static mrnprk_status iterate(mrnprk_stepper *s, size_t argument,
                             const mrnprk_stage_system *stages) {
    const size_t size = s->system.size;
    double *unknown = stages->unknowns[0];
    double *sum = s->iteration[0];
    double *slope = s->iteration[1];
    double *next = s->iteration[2];
    mrnprk_implicit_term leading = {0};
    size_t lead = 0;
    for (size_t n = stages->term_count; n-- > 0;)
        if (stages->terms[n].unknown[argument] == 0) {
            const double g = leading.g + stages->terms[n].g;
            leading = stages->terms[lead = n];
            leading.g = g;
        }
    memcpy(unknown, stages->known[0], size * sizeof *unknown);
    double previous = INFINITY;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        mrnprk_status status = MRNPRK_OK;
        memcpy(sum, stages->known[0], size * sizeof *sum);
        for (size_t n = 0; status == MRNPRK_OK && n < stages->term_count; n++) {
            const double g = stages->terms[n].g - (n == lead ? leading.g : 0);
            if (g != 0)
                status = add_term(s, &stages->terms[n], g, sum, slope);
        }
        if (status == MRNPRK_OK)
            status = solve_term(s, argument, &leading, sum, next);
        if (status != MRNPRK_OK)
            return status;
        mr_step_combine(size, slope, 2, (const double[]){1, -1},
                        (const double *const[]){next, unknown});
        memcpy(unknown, next, size * sizeof *unknown);
        const double change = mr_step_norm(s, slope);
        const double scale = mr_step_norm(s, unknown);
        const bool at_rounding = change >= previous && change <= 1e-10 * scale;
        if (change <= 4 * DBL_EPSILON * scale || at_rounding)
            return MRNPRK_OK;
        if (!isfinite(change))
            break;
        previous = change;
    }
    return mr_step_outcome(s, 1, "the iteration over the stage's implicit terms did not converge");
}

mrnprk_status mr_step_solve(mrnprk_stepper *s, const mrnprk_program *program,
                            const mrnprk_instruction *solve, double t, double h) {
    const mrnprk_stage_system stages = describe(s, program, solve, t, h);
    const mr_route route = mr_step_route(&s->system, program, solve);
    if (route == MR_SOLVE_FIRST || route == MR_SOLVE_SECOND)
        return solve_term(s, route == MR_SOLVE_SECOND, stages.terms, stages.known[0],
                          stages.unknowns[0]);
    if (route != MR_SOLVE_STAGES)
        return iterate(s, route == MR_ITERATE_SECOND, &stages);
    s->counters.solves++;
    return mr_step_outcome(s, s->system.solve_stages(&stages, s->system.solver),
                           "the solve failed");
}
