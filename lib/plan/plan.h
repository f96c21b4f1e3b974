/* The compiler: shorten the rows, schedule them with a new value for every result, and then let
   values share a vector once they are dead. */
#ifndef MR_PLAN_H
#define MR_PLAN_H

#include "tableau/tableau.h"

#include <mrnprk/plan.h>

/* A program under construction, in which a "vector" is still a value assigned once. */
typedef struct {
    mrnprk_instruction *instructions;
    mrnprk_term *terms;
    mrnprk_call *calls;
    mrnprk_equation *equations;
    size_t instruction_count, term_count, call_count, equation_count;
    size_t width; /* of a call, in `calls` */
    int32_t values, output, embedded;
    int32_t kept; /* the outline's kept stage, or y; its vector once those are assigned */
} mr_draft;

/* A tableau made ready to schedule. */
typedef struct {
    mr_tableau *t;
    mr_blocks blocks;
    bool *needed;    /* the rows that the outputs depend on */
    bool *increment; /* the rows whose value is Y - y */
    size_t kept;     /* a stage that must outlast the program, or MR_NONE */
} mr_outline;

mrnprk_status mr_outline_new(mr_pool *pool, const mr_tableau *t, bool embedded, size_t kept,
                             mr_outline *outline, mrnprk_error *error);
/* Rows marked `eager` add up their terms as these appear, instead of keeping them until the end. */
mr_draft mr_schedule(const mr_outline *outline, const bool *eager);
/* Takes over the draft. */
mrnprk_program mr_assign_vectors(mr_draft *draft);

mrnprk_status mr_compile(const mr_tableau *t, bool embedded, mrnprk_program *program,
                         mrnprk_error *error);
/* With `kept`, the program for the embedded output leaves the last stage in the vector *kept. */
mrnprk_status mr_compile_plan(const mr_tableau *t, mrnprk_plan **plan, int32_t *kept,
                              mrnprk_error *error);
void mr_program_clear(mrnprk_program *program);

#endif
