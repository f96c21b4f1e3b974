/* From named values to tableaux. This knows the field's habits of naming, and nothing of syntax. A
   part is an array with what its name says, and a reading puts parts in the roles of a Butcher
   table. The less the names say, the higher an order the reading has to show. */
#ifndef MR_RECOGNISE_H
#define MR_RECOGNISE_H

#include "source/values.h"
#include "tableau/mri.h"

/* A condition that holds to this is no accident, even in single precision. */
#define MR_NEARLY 1e-5
/* Wide enough for three decimals, and for a mistake in a late digit. */
#define MR_ROUGHLY 5e-3
/* Weights with one such mistake still come this close to a sum of 1. */
#define MR_MISTYPED 0.02
/* Weights that miss 1 by this have lost more than one entry of an ordinary size. */
#define MR_FAR 0.4

/* The order that a reading has to show. Order 2 is one condition more than the sum of the weights,
   and simple fractions meet that by chance where there are several ways to try. */
enum { MR_TRUSTED = 0, MR_UNNAMED = 2, MR_UNUSUAL = 3 };
/* The readings with the best evidence choose their arrays first. */
typedef enum { MR_BY_NAMES, MR_OF_ORDER_3, MR_OF_ORDER_2, MR_OF_VECTORS, MR_LAST_RESORT } mr_round;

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
    MR_STEM_OTHER
} mr_stem;
enum { MR_EITHER_SIDE, MR_IMPLICIT_SIDE, MR_EXPLICIT_SIDE, MR_SIDES };

typedef struct {
    double total;
    size_t columns; /* up to the last that is not all zeros */
    size_t nonzeros;
    bool fractional, lower, strictly_lower;
} mr_facts;

/* The parts of one group, among those of the file. */
typedef struct {
    const mr_group *group;
    size_t first, end, tables;
} mr_block;

typedef struct {
    const char *name, *owner;
    const char *alias;  /* the name that it is understood by: its own, or a usual one of its role */
    const char *role;   /* that --names gives it; or else its name */
    const char *family; /* the words of its alias besides the stem, the side and the indices */
    mr_stem stem;
    size_t side, number, pair[2]; /* its digits as one index, and as two; or MR_NONE */
    mr_value value;
    mr_facts facts;
    mr_block *block;
    size_t first_kin, next_kin; /* a list of the parts with its block, owner and family */
    size_t spelled;             /* how many scalars such as a21 it is put together from */
    bool from_block;            /* unread, but only because an inner block has a table of its own */
    bool taken;
} mr_part;

/* A view of a part, and the place in the table of its first element. A vector is one column. */
typedef struct {
    mr_part *part; /* NULL if the role is not filled */
    mr_value value;
    ptrdiff_t row, column;
    bool named; /* its name alone gives it the role */
} mr_layout;

typedef struct {
    mr_layout matrix, alpha, diagonal, weights, second, abscissae;
    size_t own, stages; /* the latter with a stage that is the output, if `second` weighs one */
    int32_t sign;       /* the embedded weights are b + sign * second; or if 0, second itself */
    bool proved;        /* it was accepted for its order */
    bool inverted;      /* transposed, or with the other sign */
    bool supplied;      /* a21 is left to its abscissa */
    const char *form;   /* what is unusual about the matrix, for a warning; or NULL */
} mr_reading;

/* A tableau that was found, or one that had to be skipped. */
typedef struct {
    size_t offset; /* first, since tables are sorted by it */
    mr_part *first;
    const char *name, *title; /* either may be NULL */
    const char *names;        /* the --names of a low-storage form */
    const char *problem;      /* why it is skipped, at `offset`; or NULL */
    bool suspected;           /* it is listed only because its arrays look like a table */
    mrnprk_kind kind;         /* MRNPRK_GENERAL for a coupling */
    mrnprk_claims claims;
    mr_reading halves[2];                 /* the second is that of an explicit term */
    const mr_part *arrays[MR_MRI_ARRAYS]; /* of a coupling; or a tensor and its outputs */
    const char **notes;
    size_t note_count;
} mr_found;

typedef struct {
    const char *role, *array;
} mr_role_name;

typedef struct {
    mr_document *d;
    mr_role_name *roles; /* that --names gives */
    mr_part *parts;
    mr_found *tables;
    size_t role_count, part_count, count;
    mr_map used_nodes, used_offsets; /* of what has gone into tables */
} mr_recogniser;

/* The entries of a vector that are row sums, and those that are not. Zeros say nothing. */
typedef struct {
    mr_layout layout;
    ptrdiff_t matches, misses;
} mr_tally;

#define MR_EACH_PART(part, x, block)                                                               \
    for (mr_part * (part) = (x)->parts + (block)->first; (part) != (x)->parts + (block)->end;      \
         (part)++)
#define MR_EACH_KIN(part, x, of)                                                                   \
    for (mr_part * (part) = (x)->parts + (of)->first_kin; (part);                                  \
         (part) = (part)->next_kin ? (x)->parts + (part)->next_kin : NULL)
#define MR_NOTE(d, t, ...)                                                                         \
    MR_PUSH((t)->notes, (t)->note_count, MR_POOL_FORMAT(&(d)->pool, __VA_ARGS__))

static inline bool mr_is_unread(const mr_part *part) {
    return part && part->value.kind != MR_NUMBERS;
}
static inline const char *mr_why_unread(const mr_part *part) {
    return part->value.kind == MR_WORD ? "is text" : part->value.text;
}
static inline bool mr_is_named_as_weights(const mr_part *part) {
    return part->stem == MR_STEM_B || part->stem == MR_STEM_BETA || part->stem == MR_STEM_WEIGHTS;
}
static inline size_t mr_common_start(const char *a, const char *b) {
    size_t length = 0;
    while (a[length] && a[length] == b[length])
        length++;
    return length;
}

/* `names` is NULL, or a list such as "A=p,b=r". The tables live in the document's pool. */
mrnprk_status mr_recognise(mr_document *d, const char *names, mr_found **found, size_t *count,
                           mrnprk_error *error);
/* A model with formulas of its own, for mr_finish_model. */
mrnprk_status mr_extract(const mr_document *d, const mr_found *t, int32_t precision,
                         mr_tableau **model, mrnprk_error *error);
/* Appends the nodes that this one depends on and that `listed` lacks, which they join. */
size_t *mr_list_nodes(const mr_formulas *f, size_t node, mr_map *listed, size_t *count);

/* names.c: fills in what the alias says */
void mr_read_name(mr_document *d, mr_part *part);
/* roles.c. The second is false unless the part has this role; it then sets its alias. */
mrnprk_status mr_read_roles(mr_recogniser *x, const char *names, mrnprk_error *error);
bool mr_give_role(mr_document *d, const mr_role_name *given, mr_part *part);
/* parts.c */
void mr_gather_parts(mr_recogniser *x, mr_block *block);

/* kin.c. The first three take NULL. */
bool mr_is_list(const mr_part *part);
bool mr_is_table(const mr_part *part);
void mr_take_part(mr_recogniser *x, mr_part *part);
/* Also if only its values have gone into a table, under another name. */
bool mr_is_taken(const mr_recogniser *x, const mr_part *part);
/* Whether it has entries that a table could use, whatever its name. */
bool mr_has_entries(const mr_part *part);
/* Those of these parts that are near one of them. */
mr_block mr_near(const mr_recogniser *x, const mr_part *part, size_t first, size_t end);
/* The part with this stem in the family of another; or NULL. */
mr_part *mr_kin(const mr_recogniser *x, const mr_part *of, mr_stem stem, const mr_part *except);
/* The part that the names of this family and side make the matrix; or NULL. */
mr_part *mr_usual_matrix(const mr_recogniser *x, const mr_part *of);
/* The parts that may belong to a table, and whether one that no name ties to any stands by it. */
mr_block mr_surroundings(const mr_recogniser *x, const mr_found *t);
bool mr_is_beside(const mr_recogniser *x, const mr_found *t, const mr_part *part);

/* evidence.c */
mr_facts mr_facts_of(mr_value v);
/* How many rows start with the sum of their other entries. */
size_t mr_rows_led_by_sums(const mr_value *m);
/* Whether it is given entry by entry, and none has the index 0 that its language allows. */
bool mr_counts_from_1(const mr_value *v);
/* A vector of this part, with the origin that its indices and those of the reading suggest. */
mr_layout mr_lay_out(const mr_reading *r, mr_part *part, mr_value v);
size_t mr_length_of(const mr_layout *l);
const mr_element *mr_placed(const mr_layout *l, size_t i, size_t j);
/* Rows `stages` and `stages` + 1 are the weights and the second ones. */
const mr_element *mr_entry(const mr_reading *r, size_t i, size_t j);
double mr_row_sum(const mr_reading *r, size_t i);
/* Output 1 is the embedded one. */
size_t mr_order_of_output(mr_document *d, const mr_reading *r, size_t output, double tolerance);
/* 1/(power + 1) - b.c^power */
double mr_quadrature_error(const mr_reading *r, size_t output, size_t power);
/* Whether one other entry would give the embedded quadrature this order, of at most 3. */
bool mr_second_is_mistyped(const mr_reading *r, size_t order, double tolerance);
/* It grows with the order, and is higher if that holds to the last digits. */
size_t mr_merit_of_output(mr_document *d, const mr_reading *r, size_t output);
/* With `nystrom` the rows are to sum to c^2/2, as they do in a method for y'' = f. */
mr_tally mr_tally_abscissae(mr_document *d, const mr_reading *r, mr_part *part, bool nystrom);

/* choose.c: the matrix and the weights. Each returns a reading without stages if it finds none.
   Without a part for the weights, they stand below the matrix. */
mr_reading mr_read_by_names(mr_recogniser *x, mr_part *matrix, mr_layout weights);
mr_reading mr_read_to_last_stage(mr_recogniser *x, mr_part *matrix);
mr_reading mr_read_by_values(mr_recogniser *x, mr_part *matrix, size_t order);
/* halves.c and registers.c: false if the first part starts no such method, as far as this shows */
bool mr_read_halves(mr_recogniser *x, mr_found *t, mr_round round);
bool mr_read_registers(mr_recogniser *x, mr_found *t, bool by_names);
/* complete.c: the other roles */
mr_part *mr_named_second(const mr_recogniser *x, const mr_part *matrix, const mr_part *weights);
void mr_complete(mr_recogniser *x, mr_found *t, mr_reading *r);

/* tables.c */
void mr_skip_for(mr_found *t, size_t offset, const char *problem);
#define MR_SKIP(d, t, offset, ...) mr_skip_for(t, offset, MR_POOL_FORMAT(&(d)->pool, __VA_ARGS__))
/* Does nothing if the part is NULL or has been read. */
void mr_skip_unread(mr_document *d, mr_found *t, const mr_part *part);
void mr_skip_pair(mr_document *d, mr_found *t, const mr_part *first, const mr_part *second);
/* The whole number that a part's group gives under one of these names, or 0. */
size_t mr_count_named(const mr_part *first, const char *names);
void mr_read_claims(mr_document *d, mr_found *t);
void mr_name_table(mr_document *d, mr_found *t);

/* doubts.c: skips a table that may be misread */
void mr_doubt(mr_recogniser *x, mr_found *t, bool any_sure);
bool mr_is_far_from_a_method(const mr_reading *r);
/* leftovers.c: what has gone into no table, beside one and in the rest of the file */
void mr_mind_leftovers(mr_recogniser *x, mr_found *t);
void mr_list_missed(mr_recogniser *x);

#endif
