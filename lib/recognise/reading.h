/* The recogniser's own types. A part is an array with what its name says, and a reading puts parts
   in the roles of a Butcher table. The less the names say, the higher an order it has to show. */
#ifndef MR_READING_H
#define MR_READING_H

#include "recognise/recognise.h"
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
    size_t side;
    size_t number, pair[2]; /* its digits as one index, and as two; or MR_NONE */
    mr_value value;
    mr_block *block;
    size_t first_kin, next_kin; /* a list of the parts with its block, owner and family */
    size_t spelled;             /* how many scalars such as a21 it is put together from */
    bool is_row;                /* one of the two rows or columns of another part */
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

/* The second half is that of an additive pair's explicit term. */
typedef struct {
    mr_part *first;
    mr_reading halves[2];
    mr_found found;
} mr_candidate;

typedef struct {
    const char *role, *array;
} mr_role_name;

typedef struct {
    mr_document *d;
    mr_role_name *roles; /* that --names gives */
    mr_part *parts;
    mr_candidate *tables;
    size_t role_count, part_count, count;
    mr_map used_nodes, used_offsets; /* of what has gone into tables */
} mr_recogniser;

#define MR_EACH_PART(part, x, block)                                                               \
    for (mr_part * (part) = (x)->parts + (block)->first; (part) != (x)->parts + (block)->end;      \
         (part)++)

#define MR_EACH_KIN(part, x, of)                                                                   \
    for (mr_part * (part) = (x)->parts + (of)->first_kin; (part);                                  \
         (part) = (part)->next_kin ? (x)->parts + (part)->next_kin : NULL)

static inline bool mr_is_unread(const mr_part *part) {
    return part && part->value.kind != MR_NUMBERS;
}
static inline const char *mr_why_unread(const mr_part *part) {
    return part->value.kind == MR_WORD ? "is text" : part->value.text;
}
/* Two indices make a matrix of a tiny or growing array with such a name, and of any that starts in
   its second row. */
static inline bool mr_is_list(const mr_part *part) {
    if (!part || part->value.rank == 0 || part->value.rank > 2 || mr_is_matrix(&part->value))
        return false;
    const mr_value *v = &part->value;
    if (v->rank == 1)
        return true;
    if (part->stem == MR_STEM_A || part->stem == MR_STEM_BETA)
        return !v->open && mr_element_count(v) > 2;
    return !(v->open && v->shape[0] > 1 && v->shape[1] > 0 && v->elements->node == MR_NONE);
}
static inline bool mr_is_table(const mr_part *part) {
    return part && part->value.rank > 1 && !mr_is_list(part);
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

/* names.c: fills in what the alias says */
void mr_read_name(mr_document *d, mr_part *part);
/* roles.c. The second is false unless the value has this role; it then sets the part's alias. */
mrnprk_status mr_read_roles(mr_recogniser *x, const char *names, mrnprk_error *error);
bool mr_give_role(mr_document *d, const mr_role_name *given, const mr_named *v, mr_part *part);
/* parts.c */
void mr_gather_parts(mr_recogniser *x, mr_block *block);
/* Whether it has entries that a table could use, whatever its name. */
bool mr_has_entries(const mr_part *part);
/* Those of these parts that are near one of them. */
mr_block mr_near(const mr_recogniser *x, const mr_part *part, size_t first, size_t end);
/* The part with this stem in the family of another; or NULL. */
mr_part *mr_kin(const mr_recogniser *x, const mr_part *of, mr_stem stem, const mr_part *except);
/* The part that the names of this family and side make the matrix; or NULL. */
mr_part *mr_usual_matrix(const mr_recogniser *x, const mr_part *of);
void mr_take_part(mr_recogniser *x, mr_part *part);
/* Also if only its values have gone into a table, under another name. */
bool mr_is_taken(const mr_recogniser *x, const mr_part *part);

/* evidence.c */
/* A flat list of n^2 or n (n + 1) values, in rows of n. Any other value stays as it is. */
mr_value mr_in_rows(mr_value v);
double mr_total_of(const mr_document *d, mr_value v);
bool mr_has_nonzero(const mr_document *d, mr_value v);
/* Whether the entries above the diagonal are all zero, or with `strictly` those on it too. */
bool mr_is_lower(const mr_document *d, const mr_value *m, bool strictly);
/* How many rows start with the sum of their other entries. */
size_t mr_rows_led_by_sums(const mr_document *d, const mr_value *m);
/* Whether it is given entry by entry, and none has an index 0. */
bool mr_counts_from_1(const mr_value *v);
/* A vector beside this reading's matrix, with the origin that their indices suggest. */
mr_layout mr_lay_out(const mr_reading *r, mr_part *part);
/* A matrix as it stands, from its own origin. */
mr_layout mr_as_matrix(mr_part *part);
size_t mr_length_of(const mr_layout *l);
const mr_element *mr_placed(const mr_layout *l, size_t i, size_t j);
/* Rows `stages` and `stages` + 1 are the weights and the second ones. */
const mr_element *mr_entry(const mr_reading *r, size_t i, size_t j);
/* Whether the weights have a size, and it is less than that of the matrix. */
bool mr_has_short_weights(const mr_reading *r);
double mr_row_sum(const mr_document *d, const mr_reading *r, size_t i);
/* Of s rows of s doubles, and the weights b. */
size_t mr_order_in_doubles(const double *a, size_t s, const double *b, double tolerance);
/* Output 1 is the embedded one. */
size_t mr_order_of_output(mr_document *d, const mr_reading *r, size_t output, double tolerance);
/* It grows with the order, and is higher if that holds to the last digits. */
size_t mr_merit_of_output(mr_document *d, const mr_reading *r, size_t output);
/* The entries of a vector that are row sums, and those that are not. Zeros say nothing. */
typedef struct {
    mr_layout layout;
    ptrdiff_t matches, misses;
} mr_tally;
/* With `nystrom` the rows are to sum to c^2/2, as they do in a method for y'' = f. */
mr_tally mr_tally_abscissae(mr_document *d, const mr_reading *r, mr_part *part, bool nystrom);

/* choose.c: the matrix and the weights. Each returns a reading without stages if it finds none. */
mr_layout mr_named_weights(const mr_recogniser *x, mr_part *matrix);
mr_layout mr_last_row(mr_part *matrix);
#define MR_LAST_STAGE "has no weights, so the last stage is taken for the output"
/* Without a part for the weights, they stand below the matrix. */
mr_reading mr_read_by_names(mr_recogniser *x, mr_part *matrix, mr_layout weights);
mr_reading mr_read_by_values(mr_recogniser *x, mr_part *matrix, size_t order);
/* halves.c: false if the first part is no table's matrix, or not by the evidence of this round */
typedef enum {
    MR_BY_NAMES,
    MR_OF_ORDER_3,
    MR_OF_ORDER_2,
    MR_OF_REGISTERS,
    MR_LAST_RESORT
} mr_round;
bool mr_read_halves(mr_recogniser *x, mr_candidate *t, mr_round round);
/* registers.c: false if no low-storage method starts with this part. Takes its vectors. */
bool mr_read_registers(mr_recogniser *x, mr_candidate *t, bool by_names);
/* complete.c: the other roles */
/* The parts that may belong to a table. */
mr_block mr_surroundings(const mr_recogniser *x, const mr_candidate *t);
mr_part *mr_named_second(const mr_recogniser *x, const mr_part *matrix, const mr_part *weights);
void mr_complete(mr_recogniser *x, mr_candidate *t, mr_reading *r);
/* Whether a part that no name ties to any table stands by this one. */
bool mr_is_beside(const mr_recogniser *x, const mr_candidate *t, const mr_part *part);

/* tables.c */
void mr_skip_table(mr_document *d, mr_found *found, size_t offset, const char *format, ...)
    MR_PRINTF(4, 5);
void mr_skip_unread(mr_document *d, mr_found *found, const mr_part *part);
#define MR_NOTE(d, found, ...)                                                                     \
    MR_PUSH((found)->notes, (found)->note_count, MR_POOL_FORMAT(&(d)->pool, __VA_ARGS__))
/* The whole number that a part's group gives under one of these names, or 0. */
size_t mr_count_named(const mr_document *d, const mr_part *first, const char *names);
void mr_read_claims(mr_document *d, mr_candidate *t);
void mr_name_table(mr_document *d, mr_candidate *t);
void mr_place_halves(mr_document *d, mr_candidate *t);
/* Methods that are no Butcher tables. Each returns false if the first part starts none. */
bool mr_read_tensor(mr_recogniser *x, mr_candidate *t);
bool mr_read_coupling(mr_recogniser *x, mr_candidate *t);
/* extract.c: appends the nodes that this one depends on and that `listed` lacks, which they join */
void mr_list_nodes(const mr_formulas *f, size_t node, mr_map *listed, size_t **nodes,
                   size_t *count);

/* doubts.c: skips a table that may be misread, and warns of the arrays that it leaves out */
void mr_doubt(mr_recogniser *x, mr_candidate *t, bool any_sure);
void mr_skip_pair(mr_document *d, mr_found *found, const mr_part *first, const mr_part *second);
bool mr_is_far_from_a_method(const mr_document *d, const mr_reading *r);
/* missed.c */
void mr_list_missed(mr_recogniser *x);

#endif
