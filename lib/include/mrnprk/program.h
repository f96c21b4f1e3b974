/* A plan: one step of a method as a straight-line program on vectors. mrnprk_plan_compile makes
   one from a tableau, and `mrnprk-emit --format c-plan` prints one as a header. */
#ifndef MRNPRK_PROGRAM_H
#define MRNPRK_PROGRAM_H

#include <stdint.h>

/* Vector 0 is y, which is only read. In a call of one term, this stands for the arguments of the
 * others. */
#define MRNPRK_NO_VECTOR (-1)

typedef struct {
    int32_t vector;
    int32_t times_h; /* 0 or 1 */
    double weight;
} mrnprk_term;

/* h weight F(vector[0], vector[1]), with the arguments at the times t + h abscissa[]. In a program
   with n > 2 arguments, each call takes (n + 1)/2 of these in a row, and the first has its weight.
 */
typedef struct {
    int32_t vector[2];
    double abscissa[2];
    double weight;
} mrnprk_call;

/* target = known + the calls from `first` on. A call's argument may be the target of this or of
   another equation of the same solve. */
typedef struct {
    int32_t target, known, first, count;
} mrnprk_equation;

enum {
    MRNPRK_COMBINE, /* target = the sum of `count` terms; only the first may be the target itself */
    MRNPRK_EVALUATE, /* target = F of one call, without its weight or h */
    MRNPRK_SOLVE,    /* `count` equations, together */
    MRNPRK_TERMS     /* opens a program with n > 2 arguments. `first` has bit n set, and bit r if
                        argument r begins a term */
};

typedef struct {
    int32_t kind;
    int32_t stage; /* that it works towards, from 1; one past the last for the outputs */
    int32_t target, first, count;
    int32_t
        new_argument; /* an evaluation whose first argument is not that of the one just before */
} mrnprk_instruction;

typedef struct {
    const mrnprk_instruction *instructions;
    const mrnprk_term *terms;
    const mrnprk_call *calls;
    const mrnprk_equation *equations;
    int32_t instruction_count, term_count, call_count, equation_count;
    int32_t vectors;          /* work vectors, numbered from 1 */
    int32_t output, embedded; /* where the results end up */
} mrnprk_program;

typedef struct {
    mrnprk_program plain;
    mrnprk_program with_embedded; /* no instructions if the method has no embedded output */
    int32_t order, embedded_order;
} mrnprk_plan;

/* One method with so many substeps. After plan->with_embedded has run, the vector `slow` holds the
   output plus the first argument's part of the error estimate. */
typedef struct {
    const mrnprk_plan *plan;
    int32_t substeps, slow;
} mrnprk_rung;

/* The same method with more and more substeps, among which a stepper can choose. */
typedef struct {
    const mrnprk_rung *rungs;
    int32_t count;
} mrnprk_ladder;

#endif
