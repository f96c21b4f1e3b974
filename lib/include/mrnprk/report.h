/* All that mrnprk-check says of a method, as text or as JSON. */
#ifndef MRNPRK_REPORT_H
#define MRNPRK_REPORT_H

#include <mrnprk/check.h>
#include <mrnprk/stability.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The flags of mrnprk-check. Zero and NULL stand for the default throughout. */
typedef struct {
    size_t order; /* in place of the tableau's claim */
    mrnprk_judgement judgement;
    bool verbose, stability, polynomials, underlying, properties;
    const mrnprk_complex *eval; /* z1 and z2 */
    const mrnprk_complex *z1;
    size_t z1_count;
    const mrnprk_eigenvalues *pairs;
    size_t pair_count;
    double step;        /* to find the fewest substeps for; it needs pairs and ... */
    const char *family; /* ... a name such as mrnprk2-ssp2-4x */
    size_t printed_digits;
    const mrnprk_test_matrices *tests; /* beside the pairs, or in their place */
    size_t test_count;
    size_t reserved[10];
} mrnprk_questions;

typedef struct mrnprk_report mrnprk_report;

/* Answers the questions in a report, which the caller frees. The tableau and the questions' arrays
 * must outlive the report. `questions` may be NULL. */
mrnprk_status mrnprk_report_alloc(const mrnprk_tableau *tableau, const mrnprk_questions *questions,
                                  mrnprk_report **report, mrnprk_error *error);
/* Accepts NULL. */
void mrnprk_report_free(mrnprk_report *report);
/* Borrowed from the report. Its warnings include those on stability. */
const mrnprk_verdict *mrnprk_report_verdict(const mrnprk_report *report);
/* The report, for the caller to free. `colour` is for a terminal. */
char *mrnprk_report_text(const mrnprk_report *report, bool colour);
/* One line of JSON without its end, for the caller to free. */
char *mrnprk_report_json(const mrnprk_report *report);

typedef enum { MRNPRK_TEXT_TABLE, MRNPRK_CSV_TABLE, MRNPRK_LATEX_TABLE } mrnprk_table_format;
/* The reports side by side, for the caller to free. Without `labels`, the methods' names serve. */
char *mrnprk_report_table(const mrnprk_report *const *reports, const char *const *labels,
                          size_t count, mrnprk_table_format format);

/* The tableau as it was understood, with the lines that each row came from; the caller's to free.
 */
char *mrnprk_tableau_show(const mrnprk_tableau *tableau, size_t digits);

#ifdef __cplusplus
}
#endif

#endif
