#ifndef RUN_H
#define RUN_H

#include "cli/cli.h"

typedef struct {
    const char *label;
    mrnprk_plan *plan;
    mrnprk_ladder *ladder; /* in place of the plan, if the stepper chooses the substeps */
} contender;

typedef struct {
    const char *name;
    mrnprk_problem *problem;
    mrnprk_problem *unsplit; /* which the methods run in its place, or NULL */
    double *reference;
    double *finest; /* for each method, the solution of its most accurate run; NaN if all blew up */
} course;

/* Every method runs every setting on every problem. */
typedef struct {
    contender *methods;
    course *problems;
    mrnprk_run *settings;
    size_t method_count, problem_count, setting_count;
    mrnprk_outcome *outcomes;
} race;

static inline mrnprk_outcome *outcomes_of(const race *r, size_t problem, size_t method) {
    return &r->outcomes[(problem * r->method_count + method) * r->setting_count];
}

/* table.c */
void put_heading(cli *c, const race *r, size_t problem);
/* `counts` has every kind of mrnprk_count. */
void put_row(cli *c, const race *r, size_t problem, size_t method, size_t setting,
             const size_t *counts);

/* plots.c */
void plot_errors(cli *c, const race *r, const char *path);
void plot_solutions(cli *c, const race *r, const char *path);

#endif
