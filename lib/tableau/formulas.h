/* A tableau as its file wrote it: a graph of expressions, and the places they fill. Keeping it lets
   a constant be varied everywhere at once, unknowns be solved for, and closed forms be printed. */
#ifndef MR_FORMULAS_H
#define MR_FORMULAS_H

#include "tableau/tableau.h"

typedef enum {
    MR_LITERAL,
    MR_UNKNOWN,
    MR_CONSTANT,
    MR_VARIABLE,
    MR_NEG,
    MR_SQRT,
    MR_FUNCTION,
    MR_ADD,
    MR_SUB,
    MR_MUL,
    MR_DIV,
    MR_POW,
    MR_ROOT
} mr_operator;

/* Operands come before the nodes that use them. */
typedef struct {
    mr_operator op;
    bool in_x; /* part of the polynomial of a root(), and so without a value of its own */
    /* A constant has its definition and its index in `constants`; an unknown has its guess or
       MR_NONE; a function has its argument and its index in `mr_functions`; a decimal literal has
       its significant digits and its places after the point. */
    size_t left, right;
    size_t begin, end; /* in the text */
} mr_node;

typedef struct {
    char *name;
    size_t node;
    bool used; /* by an expression of our own notation */
} mr_constant;

/* The rows of the outputs, until the number of stages is known. */
#define MR_OUTPUT ((size_t)MRNPRK_MAX_STAGES + 1)
#define MR_EMBEDDED (MR_OUTPUT + 1)

typedef struct {
    enum mr_role { MR_BETA, MR_ALPHA, MR_WEIGHT_OF_Y, MR_ABSCISSA } role;
    size_t row;
    size_t
        index; /* among the formulas' evaluations; of the earlier row; or the abscissa's argument */
    size_t node, line, offset;
} mr_place;

/* A line `require ...`, as a node that must be 0, or at most 0. */
typedef struct {
    size_t node;
    bool equality, strict;
    size_t begin, end; /* in the text */
} mr_requirement;

/* A file's text, which all of its tableaux share. */
typedef struct {
    char *file, *text;
    size_t *line_starts, line_count;
    _Atomic size_t users;
} mr_origin;

struct mr_formulas {
    mr_origin *origin;
    char *file, *text; /* those of the origin */
    bool guessed; /* the roles of its arrays, in source code, come from their names and values */
    char **notes; /* what the reader assumed, or found worth a warning */
    size_t note_count;
    mr_node *nodes;
    mr_number *values;
    size_t node_count;
    mr_constant *constants;
    size_t constant_count;
    mr_map constant_index;
    mr_place *places;
    size_t place_count;
    mr_evaluation *evaluations;
    size_t evaluation_count;
    mr_requirement *requirements;
    size_t requirement_count;
};

/* Takes over the text. */
mr_formulas *mr_formulas_new(const char *file, char *text);
/* Empty formulas for the same file. */
mr_formulas *mr_formulas_beside(const mr_formulas *f);
void mr_formulas_free(mr_formulas *f);
void mr_add_note(mr_formulas *f, const char *format, ...) MR_PRINTF(2, 3);
size_t mr_add_integer(mr_formulas *f, int64_t value, size_t offset);
/* The literal digits * 10^exponent. */
size_t mr_add_decimal(mr_formulas *f, const char *digits, int64_t exponent, size_t begin,
                      size_t end);
/* Of the literals with a point that are not whole numbers; `f` may be NULL. */
typedef struct {
    size_t digits, places; /* the most that any has */
    bool binary;           /* all are fractions such as 0.375, which no rounding would give */
} mr_decimals;
mr_decimals mr_find_decimals(const mr_formulas *f);
/* The reading of a table until its conditions have been tested: long fractions are rounded, and so
   are its decimals if they are long. */
void mr_judge_literals(mr_tableau *t);
/* The table with all its literals rounded, but for those whose radius would be 10^coarsest or more,
   which are exact. NULL if it has no formulas, or they then have no value. */
mr_tableau *mr_reread(const mr_tableau *t, double coarsest);
/* Takes over a model, which has formulas and no rows, and computes them. */
mrnprk_status mr_finish_model(mr_tableau *model, mr_tableau **t, mrnprk_error *error);
/* Returns its index. */
size_t mr_add_evaluation(mr_formulas *f, mr_evaluation e);
void mr_add_place(mr_formulas *f, enum mr_role role, size_t row, size_t index, size_t node,
                  size_t offset);
size_t mr_add_node(mr_formulas *f, mr_node node);
size_t mr_find_constant(const mr_formulas *f, const char *name);
/* Takes over `name`, and returns the node that stands for it. */
size_t mr_add_constant(mr_formulas *f, char *name, size_t definition, size_t offset);

size_t mr_line_at(const mr_formulas *f, size_t offset);
size_t mr_column_at(const mr_formulas *f, size_t offset);
/* Sets a "file:line:column: ..." error for a byte offset in the text. */
void mr_locate_error(const mr_formulas *f, size_t offset, mrnprk_status status, const char *message,
                     mrnprk_error *error);

/* Computes `values`. Nodes marked in `held` (which may be NULL) keep the value they come with. */
mrnprk_status mr_evaluate(const mr_formulas *f, mr_number *values, const bool *held,
                          int32_t precision, mrnprk_error *error);
/* An operation in doubles, on the values `v` of the nodes before it. */
double mr_nearest_value(const mr_node *node, const double *v);
/* The tableau that `model`, which must have formulas, becomes with these values. */
mr_tableau *mr_assemble(const mr_tableau *model, const mr_number *values);
/* The same, unless the weights of y and the stages in some equation do not sum to one. */
mrnprk_status mr_instantiate(const mr_tableau *model, const mr_number *values, mr_tableau **t,
                             mrnprk_error *error);

/* Spells numbers as a file would: as a fraction, in the closed form that the tableau's own file
   gave to that value, or failing both as a decimal. */
typedef struct {
    const mr_formulas *formulas;
    mr_map nodes_by_value;
    size_t digits;
    bool named;
} mr_speller;

/* With `named`, constants are referred to by name; otherwise their definitions are written in. */
mr_speller mr_speller_new(const mr_tableau *t, size_t digits, bool named);
void mr_speller_clear(mr_speller *speller);
void mr_spell(mr_text *text, const mr_speller *speller, const mr_number *x);
void mr_spell_node(mr_text *text, const mr_speller *speller, size_t node);

/* "key = value" as a line of a file, in quotes if it would otherwise not read back. */
void mr_put_text_line(mr_text *text, const char *key, const char *value);
/* Whether the names of the constants would read back. */
bool mr_has_plain_constants(const mr_formulas *f);
/* " + 1/2*", " - " and so on: a coefficient up to the thing that it multiplies. */
void mr_put_factor(mr_text *text, const char *spelled, bool first);

/* The first lines of a file for this equation: the oldest format that holds it, and its terms. */
void mr_put_format(mr_text *text, const mr_terms *terms, bool flows);
/* The stage equations alone, indented. */
void mr_put_equations(mr_text *text, const mr_tableau *t, size_t digits);
/* The whole file: stage equations, or entries for an additive pair. */
void mr_put_tableau(mr_text *text, const mr_tableau *t, size_t digits);

#endif
