/* The race on the Burgers problems. */
#ifndef RACE_H
#define RACE_H

#include "bench.h"

typedef enum {
    MULTIRATE,
    SINGLE_RATE,
    EXPLICIT,
    ARKODE_IMEX,
    ARKODE_MULTIRATE,
    ARKODE_EXPLICIT,
    FAMILIES
} family;

typedef struct {
    char name[64];
    mrnprk_plan *plan; /* ours */
    family family;
    int order;
    int table, predictor, substeps, fast_order; /* ARKODE's, as is the next */
    bool one_iteration;
    bool adaptive;
} entrant;

/* One run. Its effort is the number of steps, or tolerance^(-1/order). */
typedef struct {
    const entrant *entrant;
    const mrnprk_problem *problem;
    double effort, target, *y;
    double deadline,
        started; /* it gives up once it is sure to take more seconds than the deadline */
    mrnprk_counters counters; /* of our entrants */
    bool finished, too_slow;
    bool packaged_vectors; /* SUNDIALS' own vector operations, in place of those of vectors.c */
} heat;

bool is_too_slow(heat *h, double t);

#ifdef HAVE_SUNDIALS
/* Returns how many it added. */
size_t list_arkode(entrant *entrants);
void run_arkode(heat *h);
#endif

#endif
