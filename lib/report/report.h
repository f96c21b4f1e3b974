#ifndef MR_REPORT_H
#define MR_REPORT_H

#include "support/support.h"

#include <jansson.h>
#include <mrnprk/report.h>
#include <mrnprk/slice.h>

typedef struct {
    mrnprk_measure real_interval, imaginary_interval, area;
} mr_slice_figures;

/* All that is known of one method. NULL and NaN stand for what was not computed. */
struct mrnprk_report {
    const mrnprk_tableau *tableau;
    mrnprk_questions asked;
    mrnprk_verdict verdict;
    mrnprk_measure error_norm, l_stable_z1, a_stable, l_stable;
    mrnprk_hypotheses hypotheses;
    mrnprk_measure real_interval, imaginary_interval, ssp_coefficient;
    char *stiff_limit;
    mrnprk_polynomial numerator, denominator;
    size_t bounds[2];
    mrnprk_tableau *underlying[2][2]; /* by argument, then unreduced and reduced */
    mrnprk_complex r;
    mrnprk_measure modulus;
    mr_slice_figures *slices;
    mrnprk_measure largest_step;
    size_t fewest_substeps; /* 0 if none will do */
};

/* The measures of a report, under their JSON keys. Returns how many. */
typedef struct {
    const char *key, *name;
    mrnprk_measure measure;
} mr_named_measure;
enum { MR_MOST_MEASURES = 16 };
size_t mr_list_measures(const mrnprk_report *f, mr_named_measure list[MR_MOST_MEASURES]);

/* A text being written, and what that needs meanwhile. */
typedef struct {
    mr_text text;
    mr_pool pool;
} mr_sheet;

/* To the digits that its radius leaves, and no more than `most`; "unbounded" if it is infinite. */
const char *mr_figure(mr_sheet *c, mrnprk_measure measure, int most);

/* details.c */
void mr_put_diagnosis(mr_sheet *c, const mrnprk_report *f);
void mr_put_conditions(mr_sheet *c, const mrnprk_report *f);
/* `remarks` has a text to end each row with, or is NULL. */
void mr_put_butcher_tableau(mr_sheet *c, const mrnprk_tableau *tableau, size_t digits,
                            const char *const *remarks);

/* null for NaN and the infinities */
static inline json_t *mr_json_real(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}
static inline json_t *mr_json_count(size_t value) {
    return json_integer((json_int_t)value);
}

#endif
