/* From named values to tableaux. This knows the field's habits of naming, and nothing of syntax. */
#ifndef MR_RECOGNISE_H
#define MR_RECOGNISE_H

#include "source/values.h"
#include "tableau/mri.h"

/* A coefficient with its indices. Of a coupling: array[k][row][j]. */
typedef struct {
    unsigned role; /* an mr_role, or in a coupling an mr_mri_array */
    size_t row, j, k, node, offset;
} mr_found_place;

/* A tableau that was found, in terms of the document's formulas; or one that had to be skipped. */
typedef struct {
    const char *name, *title; /* either may be NULL */
    size_t offset;
    const char *problem;  /* why it is skipped, at `offset`; or NULL */
    bool doubtful;        /* nothing but the names says that it is a Runge-Kutta method */
    size_t sample;        /* of a matrix without weights: one of its nodes, plus one */
    bool without_weights; /* the last row of its matrix stands in for them */
    mrnprk_kind kind;     /* MRNPRK_GENERAL for a coupling */
    mrnprk_claims claims;
    size_t stages;
    bool embedded;
    mr_found_place *places;
    size_t place_count;
    const char **notes;
    size_t note_count;
} mr_found;

/* Appends to a list that the caller frees with mr_found_free. */
void mr_recognise(mr_document *d, mr_found **found, size_t *count);
void mr_found_free(mr_found *found, size_t count);
/* A model with formulas of its own, for mr_finish_model. */
mrnprk_status mr_extract(const mr_document *d, const mr_found *found, int32_t precision,
                         mr_tableau **model, mrnprk_error *error);

/* The nodes that the places depend on, in their order, for the caller to free. They join `listed`.
 */
size_t mr_list_nodes(const mr_formulas *f, const mr_found *found, mr_map *listed, size_t **nodes);
/* roles.c: `names` is a list such as "A=p,b=r". */
mrnprk_status mr_apply_names(mr_document *d, const char *names, mrnprk_error *error);

/* The vectors of a low-storage method; NULL for those that its form lacks. */
enum {
    MR_2N_A,
    MR_2N_B,
    MR_GAMMA1,
    MR_GAMMA2,
    MR_GAMMA3,
    MR_DELTA,
    MR_REGISTER_BETA,
    MR_REGISTER_ROLES
};
typedef struct {
    const mr_value *vectors[MR_REGISTER_ROLES];
    const char *names[MR_REGISTER_ROLES];
} mr_registers;
/* A above b; or unread, with the reason. */
mr_value mr_rows_of_registers(mr_document *d, const mr_registers *given, size_t offset);
/* How many ways there are to read the vectors as long as value `first`, from there on, as a method
 * of order 2. */
size_t mr_search_registers(mr_document *d, const mr_group *group, size_t first,
                           mr_registers *found);
/* As --names would say it, for the caller to free. */
char *mr_names_of_registers(const mr_registers *registers);

/* What a name is usually given to. Several have two meanings, which the values then decide. */
typedef enum {
    MR_STEM_A,
    MR_STEM_B,
    MR_STEM_C,
    MR_STEM_ALPHA,
    MR_STEM_BETA,
    MR_STEM_GAMMA,
    MR_STEM_DIAGONAL,
    MR_STEM_NODES,
    MR_STEM_WEIGHTS,
    MR_STEM_BHAT,
    MR_STEM_ERROR,
    MR_STEM_SECOND,
    MR_STEM_D,
    MR_STEM_COUNT
} mr_stem;
enum { MR_EITHER_SIDE, MR_IMPLICIT_SIDE, MR_EXPLICIT_SIDE, MR_SIDES };

/* An array of a table, which may have been put together from scalars such as a21. */
typedef struct {
    const char *name; /* NULL if there is none */
    mr_value value;
    bool spelled;    /* from scalars */
    bool from_block; /* unread, but only because an inner block has a table of its own */
} mr_part;

/* The arrays of one group that share an owner, a prefix and a suffix. */
typedef struct {
    const char *owner, *family;
    mr_part parts[MR_SIDES][MR_STEM_COUNT];
} mr_family;

/* names.c: returns a list for the caller to free */
size_t mr_find_families(mr_document *d, const mr_group *group, mr_family **families);

/* One Butcher tableau, as elements. Rows `stages` and `stages` + 1 of `a` are the outputs. */
typedef struct {
    mr_document *d;
    mr_found *found;
    size_t stages;
    mr_value a, alpha, c; /* the last two are unread unless they were given */
    bool embedded;
} mr_butcher;

bool mr_skip_table(mr_found *found, size_t offset, const char *problem);
void mr_note(mr_document *d, mr_found *found, const char *format, ...) MR_PRINTF(3, 4);
/* butcher.c: from one side's parts. False if they are no table; with a problem, if they are one to
 * skip. */
bool mr_read_butcher(mr_butcher *t, mr_part *parts, bool labelled);
/* The part that is the matrix, or NULL. */
mr_part *mr_matrix_of(mr_part *parts);
/* forms.c: other forms of a method, which are turned into the parts A and b */
void mr_convert_forms(mr_document *d, mr_found *found, mr_part *parts);
/* Skips the table, notes what it leaves out, or puts one more array into `parts` and returns true.
 */
bool mr_judge_leftovers(mr_document *d, const mr_group *group, const char *owner,
                        const char *matrix, mr_found *found, mr_part *parts);
double mr_sum_of(const mr_document *d, const mr_value *v, size_t first, size_t count);

#endif
