#ifndef MR_REPORT_H
#define MR_REPORT_H

#include "properties/properties.h"

#include <jansson.h>
#include <mrnprk/report.h>
#include <mrnprk/slice.h>

typedef struct {
    mrnprk_measure real_interval, imaginary_interval, area;
} mr_slice_figures;

/* What the method is where the equation has only one of its arguments. */
typedef struct {
    size_t order;
    bool unconfirmed, reducible;
    mrnprk_stage_set stages, solves;
    mrnprk_tableau *underlying[2]; /* unreduced and reduced */
    mr_properties properties;
} mr_argument_report;

/* All that is known of one method. NULL and NaN stand for what was not computed. */
struct mrnprk_report {
    const mrnprk_tableau *tableau;
    mrnprk_questions asked;
    mrnprk_verdict verdict;
    bool has_stability; /* false where R has no closed form */
    mrnprk_measure error_norm, l_stable_z1, a_stable, l_stable;
    mrnprk_hypotheses hypotheses;
    mrnprk_measure real_interval, imaginary_interval, ssp_coefficient;
    /* Real and imaginary; not of a classical method. */
    mrnprk_measure first_intervals[2];
    mr_joint_interval joint[2];
    char *stiff_limit;
    mrnprk_polynomial numerator, denominator;
    size_t bounds[2];
    mr_argument_report arguments[MRNPRK_MAX_ARGUMENTS]; /* a sole one is there twice */
    size_t argument_count;
    int32_t relaxation_order;
    mrnprk_complex r;
    mrnprk_measure modulus;
    mr_slice_figures *slices;
    mrnprk_measure largest_step;
    size_t fewest_substeps; /* 0 if none will do */

    mr_embedded_properties embedded;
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

/* What follows a figure that is not proven. */
const char *mr_qualifier(mrnprk_measure measure);
/* The stages that are implicit in any argument. */
size_t mr_solve_count(const mrnprk_report *f);

static inline bool mr_solves_in(const mrnprk_report *f, size_t argument) {
    return f->arguments[argument].solves.count > 0;
}
/* The paper's criterion for L-stability is for such methods alone. */
static inline bool mr_is_imex(const mrnprk_report *f) {
    bool elsewhere = false;
    for (size_t r = 1; r < f->argument_count; r++)
        elsewhere |= mr_solves_in(f, r);
    return mr_solves_in(f, 0) && !elsewhere;
}
static inline bool mr_asks_for_step(const mrnprk_report *f) {
    return f->asked.pair_count + f->asked.test_count > 0;
}

/* properties.c: each is found at `offset` in the struct that its list is for. A list ends in NULL.
 */
typedef struct {
    const char *key, *name;
    enum { MR_FLAG, MR_COUNT, MR_FIGURE } kind;
    size_t offset;
    const char *infinite, *undefined; /* how to say that it is infinite, or NaN */
} mr_property;
extern const mr_property mr_method_properties[], mr_properties_of_embedded[];

static inline mrnprk_measure mr_property_of(const mr_property *property, const void *properties) {
    return *(const mrnprk_measure *)(const void *)((const char *)properties + property->offset);
}
const char *mr_property_text(mr_sheet *c, const mr_property *property, const void *properties);
void mr_put_properties(mr_sheet *c, const mrnprk_report *f);
void mr_add_properties(json_t *object, const mr_property *list, const void *properties);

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
