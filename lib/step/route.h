/* How a solve can be done with the callbacks at hand. */
#ifndef MR_ROUTE_H
#define MR_ROUTE_H

#include "step/binding.h"

typedef struct {
    enum { MR_OWN_SOLVE, MR_SOLVE_STAGES, MR_ITERATE, MR_UNSOLVABLE } way;
    size_t argument; /* that the system's own solve is for */
} mr_route;

static inline mr_route mr_step_route(const mr_context *c, const mrnprk_program *program,
                                     const mrnprk_instruction *solve) {
    const mrnprk_equation *equation = &program->equations[solve->first];
    uint32_t implicit = 0;
    for (int32_t n = 0; n < equation->count && solve->count == 1; n++)
        implicit |= mr_unknown_arguments(program, solve, equation->first + n);
    const uint32_t solvable = implicit & c->binding.solvable;
    const size_t argument = mr_lowest_argument(solvable);
    if (solvable && equation->count == 1 && implicit == 1U << argument)
        return (mr_route){MR_OWN_SOLVE, argument};
    return (mr_route){c->system.solve_stages ? MR_SOLVE_STAGES
                      : solvable             ? MR_ITERATE
                                             : MR_UNSOLVABLE,
                      argument};
}

/* An implicit term has two values. The first is argument 0. The second is whichever others are
   unknown; failing those, the one that the system's second argument gets. */
static inline uint32_t mr_second_arguments(const mr_binding *b, uint32_t unknown) {
    return unknown > 1 ? unknown & ~1U : 1U << (b->source[1] > 0 ? b->source[1] : b->last);
}

#endif
