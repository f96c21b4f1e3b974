/* Multirate infinitesimal couplings in ARKODE's conventions: abscissae c, matrices W_k for the
   explicit slow term and G_k for the implicit one. Stages count from 0, the last is the output, and
   the row after it is the embedding. */
#ifndef MR_MRI_H
#define MR_MRI_H

#include "tableau/formulas.h"

typedef enum { MR_MRI_C, MR_MRI_W, MR_MRI_G, MR_MRI_GROUP, MR_MRI_ARRAYS } mr_mri_array;
typedef enum { MR_MRI_BY_VALUES, MR_MRI_GARK, MR_MRI_SR, MR_MERK } mr_mri_type;
enum { MR_MOST_MRI_STAGES = 32 };

/* c[i], W[k][i][j], G[k][i][j], or member j of group i. */
typedef struct {
    mr_mri_array array;
    size_t k, i, j, node, offset;
} mr_mri_entry;

/* MR_MRI_ARRAYS if the name is none of theirs. */
mr_mri_array mr_mri_array_named(const char *name);
/* Gives the model, whose formulas hold the entries' nodes, its terms, places and flows. Returns
   NULL, or what is wrong at *offset. */
const char *mr_build_coupling(mr_tableau *model, mr_mri_type type, const mr_mri_entry *entries,
                              size_t count, size_t *offset);

#endif
