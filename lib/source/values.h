/* What the front ends for source code and for dumps make of a file: named values, in groups. They
   know nothing of Runge-Kutta methods, and nothing is ever run. */
#ifndef MR_VALUES_H
#define MR_VALUES_H

#include "tableau/formulas.h"

/* A formula, its place and its value. The node is MR_NONE for an element that was never given. */
typedef struct {
    size_t node, offset;
    double nearest;
} mr_element;

typedef enum { MR_DOUBLE_TYPE, MR_INTEGER_TYPE, MR_SINGLE_TYPE } mr_type;

typedef struct {
    enum { MR_UNREAD, MR_NUMBERS, MR_WORD, MR_FORM } kind;
    mr_type type;
    size_t rank, shape[3]; /* the shape is 1 beyond the rank */
    size_t stride[3];
    size_t room[3]; /* the shape to which it can grow in place */
    mr_element *elements;
    bool open;        /* it has no declared size, and grows with its entries */
    bool anchored;    /* its language counts from 1, so no first place is left unused */
    bool by_entries;  /* some were assigned one by one */
    bool list;        /* one of Python's, for which + joins and * repeats */
    bool converts;    /* what is assigned to its entries takes its type */
    bool numeric;     /* unread, but numbers went into it */
    bool scalar;      /* but they were single ones, as those of a counter in a loop are */
    const char *text; /* the word; or why it is unread, as in "uses 'x', which has no value" */
    size_t offset;
    /* A form is linear in y, the stages and F. Its summands are a list. */
    struct mr_summand *summands, *last;
    bool starts_with_h, ends_in_h;
} mr_value;

typedef struct {
    const char *owner; /* the struct or object that it is a member of, or "" */
    const char *name;  /* "" for an array that has none */
    mr_value value;
    bool from_block; /* it is unread only because a block within this group sets it */
} mr_named;

/* The values of one function, class, block or stretch of a file, by their last assignment. */
typedef struct {
    const char *name;  /* or NULL */
    const char *label; /* what a call that takes its arrays calls them; or NULL */
    size_t counts[2];  /* the whole numbers before the arrays in that call; or 0 */
    bool continued;    /* it is the rest of the scope of the group before it */
    mr_named *values;
    size_t count;
} mr_group;

typedef struct {
    mr_pool pool;
    mr_formulas *f;
    double *nearest;      /* the value of each node, roughly */
    const char **remarks; /* by node: a warning for whoever uses it, or NULL */
    mr_group *groups;
    size_t group_count;
    size_t elements, literal_bits, steps; /* so far, for the limits */
    bool is_code;         /* in a programming language, where arrays may mean anything */
    bool named;           /* the user has said which array is which */
    mrnprk_error failure; /* the first limit that was passed, or mistake in our own notation */
} mr_document;

/* document.c */
void mr_document_clear(mr_document *d);
void mr_pass_limit(mr_document *d, size_t offset, const char *what, int limit);
/* Counts steps of a search towards a limit, which keeps the time linear. False once it is past. */
bool mr_charge(mr_document *d, size_t steps);
/* To be called with each new node of the formulas, which it returns. */
size_t mr_recorded(mr_document *d, size_t node);
size_t mr_integer(mr_document *d, int64_t value, size_t offset);
size_t mr_operation(mr_document *d, mr_operator op, size_t left, size_t right, size_t offset);
#define MR_UNREAD_AT(d, at, ...)                                                                   \
    ((mr_value){.text = MR_POOL_FORMAT(&(d)->pool, __VA_ARGS__), .offset = (at)})
/* With no element given. */
mr_value mr_array(mr_document *d, size_t rank, const size_t *shape, size_t offset);
mr_value mr_scalar(mr_document *d, size_t node, size_t offset);
/* One without entries or a declared size. */
mr_value mr_open_array(mr_document *d, size_t rank, size_t offset);
/* Gives the array at least this shape. */
void mr_enlarge(mr_document *d, mr_value *v, const size_t least[3]);

/* views.c: these share the elements of the array. Outside it, a view is empty. */
mr_value mr_window(mr_value v, const size_t first[3], const size_t shape[3]);
mr_value mr_row_of(mr_value v, size_t i);
mr_value mr_without_axis(mr_value v, size_t axis);
mr_value mr_transposed(mr_value v); /* the order of its indices is reversed */
mr_value mr_as_list(mr_value v);    /* of a row or a column */
mr_value mr_in_rows(mr_value v);    /* of a list of n^2 or n (n + 1) values; others stay */
/* Copies the elements in their order, as far as they go. A scalar goes everywhere. */
void mr_fill(mr_value target, mr_value source);

static inline int mr_compare_sizes(const void *first, const void *second) {
    const size_t a = *(const size_t *)first, b = *(const size_t *)second;
    return (a > b) - (a < b);
}
static inline bool mr_within_limits(const mr_document *d) {
    return d->failure.status == MRNPRK_OK;
}
static inline mr_element *mr_element_at(const mr_value *v, size_t i, size_t j, size_t k) {
    return &v->elements[i * v->stride[0] + j * v->stride[1] + k * v->stride[2]];
}
static inline size_t mr_element_count(const mr_value *v) {
    return v->kind == MR_NUMBERS ? v->shape[0] * v->shape[1] * v->shape[2] : 0;
}
/* Element n, counting with the last index fastest. */
static inline mr_element *mr_nth_element(const mr_value *v, size_t n) {
    const size_t row = n / v->shape[2];
    return mr_element_at(v, row / v->shape[1], row % v->shape[1], n % v->shape[2]);
}
static inline mr_element mr_element_of(const mr_document *d, size_t node, size_t offset) {
    return (mr_element){node, offset, node == MR_NONE ? 0 : d->nearest[node]};
}
/* An array that had numbers, and is now unread for this reason. */
static inline mr_value mr_spoilt(size_t offset, const char *text) {
    return (mr_value){.text = text, .offset = offset, .numeric = true};
}
/* The result of a call, which is not run. */
static inline bool mr_is_computed(const mr_value *v) {
    return v->kind == MR_UNREAD && v->text && !strncmp(v->text, "calls", strlen("calls"));
}
static inline bool mr_is_scalar(const mr_value *v) {
    return v->kind == MR_NUMBERS && v->rank == 0;
}
/* Whether it is an array, or was one before it became unread. */
static inline bool mr_is_array(const mr_value *v) {
    return v->rank > 0 || (v->numeric && !v->scalar);
}
/* Neither a row nor a column. */
static inline bool mr_is_matrix(const mr_value *v) {
    return v->rank > 1 && v->shape[0] > 1 && v->shape[1] > 1;
}

#endif
