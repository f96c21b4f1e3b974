/* The race against ARKODE: who reaches a course's error soonest. */
#ifndef RACE_H
#define RACE_H

#include "bench.h"

extern double race_error; /* of the course that is being run */

/* The last two are given a tolerance and nothing else. */
typedef enum {
    MULTIRATE,
    SINGLE_RATE,
    PUBLISHED,
    ARKODE_IMEX,
    ARKODE_MULTIRATE,
    ARKODE_EXPLICIT,
    UNTUNED,
    ARKODE_UNTUNED,
    FAMILIES
} family;

static inline bool is_ours(family f) {
    return f == MULTIRATE || f == SINGLE_RATE || f == PUBLISHED || f == UNTUNED;
}

typedef struct {
    char name[112];
    char method[40];   /* ours, or ARKODE's fast one, in the catalogue */
    mrnprk_plan *plan; /* these two are made when they are first needed */
    mrnprk_ladder *ladder;
    family family;
    int32_t order;
    int32_t table, predictor, substeps; /* ARKODE's, as are the next two */
    bool one_iteration, keeps_matrix;
    bool adaptive, linearly_implicit;
} entrant;

/* kernels.c: a problem as ARKODE takes it. Without `factor`, ARKODE's own band solver is used. */
typedef struct {
    int (*explicit_part)(const mrnprk_problem *p, double t, const double *y, double *out);
    int (*implicit_part)(const mrnprk_problem *p, double t, const double *y, double *out);
    /* I - gamma J for the implicit part; with `reuse`, an earlier J will do. */
    bool (*factor)(const mrnprk_problem *p, const double *y, double gamma, bool reuse);
    void (*substitute)(const mrnprk_problem *p, double *x);
    bool linear; /* J is constant */
    bool costly; /* a factorisation is worth keeping */
} splitting;
extern const splitting burgers_splitting, advection_splitting, plane_splitting, radiation_splitting,
    brusselator_splitting, exchange_splitting;

typedef struct {
    const char *name;
    size_t points;
    double viscosity, error; /* the latter is 1e-6 unless it is given */
    const splitting *splitting;
    mrnprk_problem *problem;
    double *reference, *y;
} course;

/* `evaluations` are of F, or of ARKODE's explicit part. `solves` are linear ones. */
typedef struct {
    size_t evaluations, solves, factorisations;
    size_t residuals, vectors; /* ours: the evaluations within solves, and the work vectors */
} workload;

/* One run. Its effort is the number of steps, or tolerance^(-1/order). */
typedef struct {
    entrant *entrant;
    const course *course;
    double effort;
    double deadline,
        started; /* it gives up once it is sure to take more seconds than the deadline */
    workload work;
    bool finished, too_slow;
} heat;

typedef struct {
    heat heat;
    double seconds, error;
} result;

static inline double tolerance_of(const heat *h) {
    return pow(h->effort, -h->entrant->order);
}

/* entrants.c; the lists return how many they added. */
enum { MOST_ENTRANTS = 1024 };
size_t list_ours(entrant *entrants);
void release_entrant(entrant *e);
bool is_too_slow(heat *h, double t);
void run_heat(void *data);
result attempt(heat h);

/* search.c: replaces the best of each family by any that is better. None has infinite seconds. */
void search(const course *c, entrant *entrants, size_t count, result best[FAMILIES]);

/* bound.c: prints the share of our run that is not in its kernels */
void report_share(const heat *ours);

#ifdef HAVE_SUNDIALS
size_t list_arkode(entrant *entrants);
void run_arkode(heat *h);
const char *arkode_version(void);
#endif

#endif
