/* How a solve can be done with the callbacks at hand. */
#ifndef MR_ROUTE_H
#define MR_ROUTE_H

#include <mrnprk/step.h>

typedef enum {
    MR_SOLVE_FIRST,
    MR_SOLVE_SECOND,
    MR_SOLVE_STAGES,
    MR_ITERATE_FIRST,
    MR_ITERATE_SECOND,
    MR_UNSOLVABLE
} mr_route;

static inline mr_route mr_step_route(const mrnprk_system *system, const mrnprk_program *program,
                                     const mrnprk_instruction *solve) {
    const mrnprk_equation *equation = &program->equations[solve->first];
    bool implicit[2] = {false, false};
    for (int32_t n = 0; n < equation->count; n++)
        for (size_t r = 0; r < 2; r++)
            implicit[r] |= program->calls[equation->first + n].vector[r] == equation->target;
    const bool first = solve->count == 1 && implicit[0] && system->solve_first,
               second = solve->count == 1 && implicit[1] && system->solve_second;
    if (equation->count == 1 && implicit[0] != implicit[1] && (first || second))
        return first ? MR_SOLVE_FIRST : MR_SOLVE_SECOND;
    if (system->solve_stages)
        return MR_SOLVE_STAGES;
    return first ? MR_ITERATE_FIRST : second ? MR_ITERATE_SECOND : MR_UNSOLVABLE;
}

static inline int32_t mr_implicit_terms(const mrnprk_program *program,
                                        const mrnprk_instruction *solve) {
    const mrnprk_equation *first = &program->equations[solve->first];
    const mrnprk_equation *last = first + solve->count - 1;
    return last->first + last->count - first->first;
}

#endif
