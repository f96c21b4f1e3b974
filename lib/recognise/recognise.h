/* From named values to tableaux. This knows the field's habits of naming, and nothing of syntax. */
#ifndef MR_RECOGNISE_H
#define MR_RECOGNISE_H

#include "source/values.h"

/* A coefficient with its indices. Of a coupling: array[k][row][j]. */
typedef struct {
    unsigned role; /* an mr_role, or in a coupling an mr_mri_array */
    size_t row, j, k, node, offset;
} mr_found_place;

/* A tableau that was found, in terms of the document's formulas; or one that had to be skipped. */
typedef struct {
    const char *name, *title; /* either may be NULL */
    size_t offset;
    const char *problem; /* why it is skipped, at `offset`; or NULL */
    bool suspected;      /* it is listed only because its arrays look like a table */
    mrnprk_kind kind;    /* MRNPRK_GENERAL for a coupling */
    mrnprk_claims claims;
    size_t stages;
    bool embedded;
    mr_found_place *places;
    size_t place_count;
    const char **notes;
    size_t note_count;
} mr_found;

/* `names` is NULL, or a list such as "A=p,b=r". The caller frees the tables with mr_found_free. */
mrnprk_status mr_recognise(mr_document *d, const char *names, mr_found **found, size_t *count,
                           mrnprk_error *error);
void mr_found_free(mr_found *found, size_t count);
bool mr_is_fractional(const mr_document *d, const mr_value *v);
/* A model with formulas of its own, for mr_finish_model. */
mrnprk_status mr_extract(const mr_document *d, const mr_found *found, int32_t precision,
                         mr_tableau **model, mrnprk_error *error);

#endif
