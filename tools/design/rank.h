/* Scores a family by runs on problems, for --rank. */
#ifndef RANK_H
#define RANK_H

#include "cli/cli.h"

typedef struct {
    const char *name;
    mrnprk_problem *problem;
    size_t steps, substeps;
    double wanted; /* error */
    double *reference, *y;
} trial_run;

typedef struct {
    trial_run *runs;
    size_t count;
    mrnprk_tableau *base;
} ranking;

ranking read_ranking(cli *c, size_t order);
/* With e for the logarithms of the errors over those wanted: the largest e, plus their mean. */
double score_by_runs(const mrnprk_tableau *family, void *user);
void ranking_clear(ranking *r);

#endif
