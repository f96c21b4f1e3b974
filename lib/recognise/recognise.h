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
    bool suspected;       /* it is listed only because its arrays look like a table */
    bool doubtful;        /* nothing but the names says that it is a Runge-Kutta method */
    bool unusual;         /* neither its matrix nor its weights have the usual name */
    const char *owner;    /* the struct that holds it, or "" */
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
void mr_found_clear(mr_found *found);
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
    MR_2N_MINUS_A,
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
    MR_STEM_OTHER,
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
mr_stem mr_stem_of(const char *name);
/* registers.c: in how many ways these vectors of one length reach their best order, if that is 2 or
 * more */
enum { MR_MOST_REGISTERS = 6 };
size_t mr_search_registers(mr_document *d, const mr_part *vectors, size_t count,
                           mr_registers *found);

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
double mr_sum_of(const mr_document *d, const mr_value *v, size_t first, size_t count);
static inline double mr_total_of(const mr_document *d, const mr_value *v) {
    return mr_sum_of(d, v, 0, mr_element_count(v));
}
/* Whether the entries above the diagonal are all zero, or with `strictly` those on it too. */
bool mr_is_lower(const mr_document *d, const mr_value *m, bool strictly);
/* How many rows start with the sum of their other entries. */
size_t mr_rows_led_by_sums(const mr_document *d, const mr_value *m);

/* Arrays in their roles, and the table that they make. */
typedef struct {
    const mr_group *group;
    mr_family family; /* without an owner for a coupling */
    bool alone;       /* so that the group's name and claims are its own */
    bool settled, dropped;
    bool by_values;      /* no name vouches for its weights */
    const char *assumed; /* the roles that only the values gave; or NULL */
    mr_found found;
} mr_reading;

/* tables.c. The first is false if the arrays are neither a table nor one to skip. */
bool mr_read_table(mr_document *d, mr_reading *r);
bool mr_read_coupling(const mr_group *group, mr_document *d, mr_found *found);
void mr_name_table(mr_document *d, const mr_group *group, const mr_family *family, bool alone,
                   mr_found *found);

typedef struct {
    mr_document *d;
    mr_reading *readings;
    size_t count;
    mr_map used_nodes, used_offsets; /* of what has gone into tables */
    size_t strays, first_stray;      /* the blocks with coefficients and no table; and an offset */
} mr_recogniser;

typedef struct {
    mr_part part;
    const char *owner;
    mr_stem hint;
    bool is_row; /* of the matrix before it */
} mr_neighbour;

/* All that one group has. The caller frees the three lists. */
typedef struct {
    const mr_group *group;
    mr_family *families;
    mr_neighbour *arrays;
    size_t *readings;
    size_t family_count, array_count, reading_count;
} mr_neighbours;

/* evidence.c. A condition that holds to this is no accident, even in single precision. */
#define MR_NEARLY 1e-5
enum { MR_FEW_STAGES = 64 };
/* These two take a small Butcher table, and give false and 0 for any other. Output 1 is the
   embedded one. */
bool mr_row_sums_of(const mr_document *d, const mr_found *t, double c[MR_FEW_STAGES + 2]);
size_t mr_order_in_doubles(const mr_document *d, const mr_found *t, size_t output,
                           double tolerance);
bool mr_is_fractional(const mr_document *d, const mr_value *v);
bool mr_has_fractions(const mr_document *d, const mr_reading *r);
void mr_use_arrays(mr_recogniser *x, const mr_found *t);
bool mr_is_used(const mr_recogniser *x, const mr_value *v);
bool mr_is_part_of(const mr_family *family, const mr_value *v);
/* Used, or a part of some reading of the group. */
bool mr_is_claimed(const mr_recogniser *x, const mr_neighbours *near, const mr_value *v);
void mr_drop_ingredients(mr_recogniser *x);
mr_neighbours mr_neighbours_of(mr_recogniser *x, const mr_group *group);

/* The passes over each group: search.c, leftovers.c and missed.c. */
void mr_search_by_values(mr_recogniser *x, const mr_neighbours *near);
void mr_adopt_rows(mr_recogniser *x, const mr_neighbours *near);
void mr_judge_leftovers(mr_recogniser *x, const mr_neighbours *near);
void mr_list_missed(mr_recogniser *x, const mr_neighbours *near);
void mr_list_namesakes(mr_recogniser *x, const mr_neighbours *near);
void mr_count_strays(mr_recogniser *x, const mr_neighbours *near);
/* Skips a table whose second weights are named after a second matrix. */
void mr_doubt_second_weights(mr_document *d, mr_reading *r);

#endif
