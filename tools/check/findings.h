#ifndef FINDINGS_H
#define FINDINGS_H

#include "cli/cli.h"

typedef struct {
    double real_interval, imaginary_interval, area;
} slice_figures;

/* All that is known of one method. NULL and NaN stand for what was not computed. */
typedef struct {
    const mrnprk_tableau *tableau;
    mrnprk_verdict verdict;
    bool l_stable_z1, implicit_a_stable, implicit_l_stable;
    mrnprk_hypotheses hypotheses;
    double real_interval, imaginary_interval, ssp_coefficient;
    char *stiff_limit;
    mrnprk_polynomial numerator, denominator;
    size_t bounds[2];
    mrnprk_tableau *underlying[2][2]; /* by argument, then unreduced and reduced */
    mrnprk_complex r;
    slice_figures *slices;
    double largest_step;
    size_t fewest_substeps; /* 0 if none will do */
} findings;

/* What the flags ask for beyond the default report. */
typedef struct {
    bool verbose, stability, polynomials, underlying;
    mrnprk_complex *eval, *z1;
    size_t z1_count;
    mrnprk_eigenvalues *pairs;
    size_t pair_count;
    double step;
    size_t digits; /* to print */
} request;

void put_report(cli *c, const request *asked, const findings *f);
void put_json(cli *c, const request *asked, const findings *f);

/* details.c */
void put_diagnosis(cli *c, const findings *f);
void put_conditions(cli *c, const findings *f);
void put_butcher_tableau(cli *c, const mrnprk_tableau *tableau, size_t digits);

#endif
