/* The benchmarks. Things that are compared take turns within one run, and their medians are
 * reported. */
#ifndef BENCH_H
#define BENCH_H

#include "support/support.h"

#include <mrnprk.h>
#include <stdio.h>

#ifdef HAVE_TARGET_CLONES
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* With --quick everything runs, on sizes too small to mean anything. */
extern bool quick;
/* With --search the race looks for its winners again. */
extern bool searching;
extern mrnprk_error error;

double now(void);
double median(double *values, size_t count);
/* Exits unless the call succeeded. */
void need(mrnprk_status status);
mrnprk_plan *plan_for(const char *method);

typedef struct {
    void (*run)(void *);
    void *data;
    double seconds;
} timed;

void time_in_turns(timed *entries, size_t count, size_t repeats);

void bench_conditions(void);
void bench_growth(void);
void bench_verdicts(void);
void bench_raster(void);
void bench_stepper(void);
void bench_linear(void);
void bench_race(void);
/* Whether PYTHON names one with SciPy. If not, it says so. */
bool has_python(void);
/* One step on so many unknowns, for bench_growth to run as a process. */
void step_unknowns(size_t size);

#endif
