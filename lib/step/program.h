/* Reading the calls of a program, whatever its number of arguments. */
#ifndef MR_STEP_PROGRAM_H
#define MR_STEP_PROGRAM_H

#include <mrnprk/program.h>
#include <stdbool.h>
#include <stddef.h>

static inline size_t mr_argument_count(const mrnprk_program *p) {
    size_t count = 2;
    if (p->instruction_count > 0 && p->instructions->kind == MRNPRK_TERMS)
        while (p->instructions->first >> count > 1)
            count++;
    return count;
}

static inline size_t mr_call_width(const mrnprk_program *p) {
    return (mr_argument_count(p) + 1) / 2;
}

static inline const mrnprk_call *mr_call_at(const mrnprk_program *p, int32_t n) {
    return p->calls + (size_t)n * mr_call_width(p);
}

static inline int32_t mr_call_vector(const mrnprk_call *call, size_t argument) {
    return call[argument / 2].vector[argument % 2];
}

static inline double mr_call_abscissa(const mrnprk_call *call, size_t argument) {
    return call[argument / 2].abscissa[argument % 2];
}

/* A bit for each argument that begins a term, and one after the last. */
static inline uint32_t mr_term_starts(const mrnprk_program *p) {
    enum { ONE_TERM = 5, TWO_TERMS = 7 };
    if (mr_argument_count(p) > 2)
        return (uint32_t)p->instructions->first;
    for (int32_t n = 0; n < 2 * p->call_count; n++)
        if (mr_call_vector(p->calls, (size_t)n) == MRNPRK_NO_VECTOR)
            return TWO_TERMS;
    return ONE_TERM;
}

static inline int32_t mr_first_implicit_call(const mrnprk_program *p,
                                             const mrnprk_instruction *solve) {
    return p->equations[solve->first].first;
}

static inline int32_t mr_implicit_terms(const mrnprk_program *p, const mrnprk_instruction *solve) {
    const mrnprk_equation *last = &p->equations[solve->first + solve->count - 1];
    return last->first + last->count - mr_first_implicit_call(p, solve);
}

static inline bool mr_writes(const mrnprk_program *p, const mrnprk_instruction *in,
                             int32_t vector) {
    for (int32_t n = 0; n < in->count && in->kind == MRNPRK_SOLVE; n++)
        if (p->equations[in->first + n].target == vector)
            return true;
    return in->kind < MRNPRK_SOLVE && in->target == vector;
}

/* A bit for each argument of a solve's call that is one of its unknowns. */
static inline uint32_t mr_unknown_arguments(const mrnprk_program *p,
                                            const mrnprk_instruction *solve, int32_t call) {
    uint32_t arguments = 0;
    for (size_t r = 0; r < mr_argument_count(p); r++)
        arguments |= (uint32_t)mr_writes(p, solve, mr_call_vector(mr_call_at(p, call), r)) << r;
    return arguments;
}

static inline size_t mr_lowest_argument(uint32_t arguments) {
    size_t r = 0;
    while (arguments >> r != 0 && !(arguments >> r & 1))
        r++;
    return r;
}

#endif
