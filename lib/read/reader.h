/* The reader's state. Its functions return false once it has failed; the first error is kept. */
#ifndef MR_READER_H
#define MR_READER_H

#include "tableau/formulas.h"

/* Punctuation is its own ASCII code; a line end is '\n'. */
enum {
    MR_TOKEN_END = 256,
    MR_TOKEN_NUMBER,
    MR_TOKEN_NAME,
    MR_TOKEN_VULGAR,
    MR_TOKEN_SUPERSCRIPT,
    MR_TOKEN_FRAC,
    MR_TOKEN_SQRT,
    MR_TOKEN_BAD
};

typedef struct {
    int kind;
    size_t begin, end;
    bool spaced; /* white space stands before it */
    char name[64];
    int64_t exponent; /* a number is its digits times 10^exponent; a superscript's value */
    int numerator, denominator; /* of a vulgar fraction */
} mr_token;

/* One term of a linear expression: coefficient * h^power * q^degree * (1, y, a stage, an
   evaluation, w, or a name that is defined further down). */
typedef struct {
    enum { MR_SCALAR, MR_START, MR_STAGE, MR_SLOPE, MR_RUNNING_STATE, MR_LATER } what;
    size_t index; /* the row; among the formulas' evaluations; or among the symbols */
    size_t power, degree;
    size_t node; /* MR_NONE for a coefficient of one */
    size_t offset;
} mr_summand;

/* As an argument: whichever stage equals y. */
#define MR_STAGE_OF_Y (MR_EMBEDDED + 1)
/* Until the rows are numbered, equation n is also the row MR_UNNUMBERED + n. */
#define MR_UNNUMBERED (MR_STAGE_OF_Y + 1)

/* A state that the file defines, under a name or as an argument. */
typedef struct {
    size_t row, offset;
    size_t first, count; /* its summands, among those that are kept */
    size_t share;        /* the node of a flow's share of the step, or MR_NONE */
    bool argument;
} mr_state_equation;

/* A name for a state or a slope. It has no summands until it is defined. */
typedef struct {
    char *name;
    size_t first, count, offset;
} mr_symbol;

typedef enum { MR_TABLE_A, MR_TABLE_B, MR_TABLE_BHAT, MR_TABLE_C, MR_NO_TABLE } mr_table;

/* An entry with its indices as typed, since whether they count from 0 shows only at the end. */
typedef struct {
    mr_table table;
    size_t part; /* 0, or 1 under [implicit], or 2 under [explicit] */
    size_t index[3], rank;
    bool bracketed;
    size_t node, offset;
} mr_typed_entry;

typedef struct {
    bool given;
    size_t stage; /* as typed; MR_NONE for the last */
    size_t offset;
} mr_output_stage;

typedef struct {
    size_t node, offset, column;
    size_t left,
        right;   /* in a grid with bars: the places on the screen that it covers, from the bar on */
    size_t tabs; /* and the tabs before it there */
    size_t block; /* and how many bars stand before it */
} mr_cell;

typedef struct {
    size_t first_cell, columns, offset;
    bool ruled;       /* a rule lies above it */
    size_t bar, bars; /* the place on the screen of the first, and how many */
    bool laid_out;    /* only white space and bars stand between its values */
} mr_grid_row;

typedef struct {
    mr_tableau *t;
    mr_formulas *f;
    const char *text;
    size_t length;
    size_t last_line; /* the offset of the last line that said anything */
    mrnprk_status status;
    mrnprk_error *error;
    bool final; /* the mistake is in the method and not in its notation, so no other reader is to
                   try */

    size_t at, end; /* what is left of the span being read */
    mr_token token;
    size_t previous_end; /* of the token before */
    mr_text digits;
    bool in_cell; /* a line end is only white space */
    enum { MR_COMMA_SEPARATES, MR_COMMA_IN_WORDS, MR_COMMA_DECIMAL } comma;

    mr_summand *summands;
    size_t summand_count, nesting, literal_bits;
    size_t depth;     /* of brackets */
    size_t row_depth; /* the depth at which white space separates cells, or MR_NONE */
    bool in_root, two_arguments, powers_from_left;

    enum { MR_UNDECIDED, MR_EQUATIONS, MR_ENTRIES, MR_GRID, MR_COUPLING } notation;
    size_t part, stated_stages, stated_at;
    mr_state_equation *equations;
    mr_summand *kept;
    mr_symbol *symbols;
    size_t equation_count, kept_count, symbol_count;
    mr_map defined_rows; /* to their equations */
    mr_map symbol_index;
    size_t flow; /* the row of the one whose slope is being read, or MR_NONE */
    bool in_argument;
    mr_typed_entry *entries;
    size_t entry_count;
    mr_map entry_index[3][MR_NO_TABLE];
    bool zeroed[MR_NO_TABLE], is_vector[MR_NO_TABLE];
    size_t tensor_rank; /* as zeros() declared it, or 0 */
    mr_output_stage output_stage[3];

    mr_cell *cells;
    mr_grid_row *grid;
    size_t cell_count, grid_count;
    bool ruled;
    char delimiter;
    size_t title_at; /* of a line that only a grid below it can excuse, or MR_NONE */
    char *title, *function_name;
} mr_reader;

/* 0 wants the default. */
mrnprk_status mr_working_precision(size_t wanted, int32_t *precision, mrnprk_error *error);
/* The file's name without its folder and extension. */
char *mr_file_stem(const char *file);
/* Takes over the empty formulas of a text. */
mrnprk_status mr_read_native(mr_formulas *f, int32_t precision, mr_tableau **model, bool *final,
                             mrnprk_error *error);
/* Keeps unknowns unevaluated: the tableau has its formulas, and no rows. */
mrnprk_status mr_read_formulas(const char *bytes, size_t size, const char *file, size_t precision,
                               mr_tableau **model, mrnprk_error *error);

void mr_report(mr_reader *r, mrnprk_status status, size_t offset, const char *format, ...)
    MR_PRINTF(4, 5);
#define MR_REFUSE(r, offset, ...) (mr_report((r), MRNPRK_INVALID, (offset), __VA_ARGS__), false)
#define MR_REJECT(r, offset, ...) ((r)->final = true, MR_REFUSE((r), (offset), __VA_ARGS__))
#define MR_PAST_LIMIT(r, offset, what, limit)                                                      \
    (mr_report((r), MRNPRK_LIMIT, (offset), "%s is past the limit of %d", (what), (limit)), false)

/* characters.c */
/* The character at `offset` as its ASCII look-alike where it has one; 0 at the end of the span. */
uint32_t mr_character(const mr_reader *r, size_t offset, size_t *next);

bool mr_vulgar_fraction(uint32_t point, int *numerator, int *denominator);
/* The ASCII character that a superscript stands for, or 0. */
char mr_superscript(uint32_t point);
size_t mr_skip_spaces(const mr_reader *r, size_t offset);
size_t mr_line_end(const mr_reader *r, size_t offset);

/* token.c */
void mr_start(mr_reader *r, size_t begin, size_t end);
void mr_advance(mr_reader *r);
bool mr_accept(mr_reader *r, int kind);
bool mr_expect(mr_reader *r, int kind);
bool mr_unexpected(mr_reader *r, const char *wanted);
/* The offset after the {group} or [group] that starts at or after white space at `offset`. */
size_t mr_skip_group(const mr_reader *r, size_t offset, char open);

/* literal.c */
size_t mr_integer_node(mr_reader *r, int64_t value, size_t offset);
bool mr_read_literal(mr_reader *r, size_t *node);

/* linear.c: the summands from `first` to the top of the stack are one value */
bool mr_room_for_node(mr_reader *r, size_t offset);
size_t mr_operation_node(mr_reader *r, mr_operator op, size_t left, size_t right, size_t offset);
void mr_push_scalar(mr_reader *r, size_t node, size_t offset);
bool mr_pop_scalar(mr_reader *r, size_t first, size_t *node);
void mr_negate(mr_reader *r, size_t first);
void mr_join(mr_reader *r, size_t first, size_t second, bool subtract);
bool mr_multiply(mr_reader *r, size_t first, size_t second, size_t offset);
bool mr_divide(mr_reader *r, size_t first, size_t second, size_t offset);
/* Whether the value is a polynomial in q, and no number. */
bool mr_is_polynomial(const mr_reader *r, size_t first, size_t end);
bool mr_raise(mr_reader *r, size_t first, size_t exponent, size_t offset);

/* expression.c */
bool mr_read_sum(mr_reader *r);
bool mr_read_scalar(mr_reader *r, size_t *node);
/* A scalar that the next * or / ends. */
bool mr_read_factor(mr_reader *r, size_t *node);
/* A scalar that white space ends, as in a row of a grid or a matrix. */
bool mr_read_row_value(mr_reader *r, size_t *node);
bool mr_read_span(mr_reader *r, size_t begin, size_t end, size_t *node);
/* A value that is needed before anything is evaluated. NaN unless the formula is simple. */
double mr_simple_value(const mr_formulas *f, size_t node);
bool mr_whole_number(mr_reader *r, size_t node, size_t offset, size_t *value);
bool mr_read_whole_number(mr_reader *r, size_t *value);
bool mr_is_function(const char *name);

/* symbols.c */
/* The row that a name stands for: MR_STAGE_OF_Y for y itself, MR_NONE if it is no such name. */
size_t mr_row_named(mr_reader *r, const char *name);
/* MR_NONE unless the name has been defined. */
size_t mr_defined_symbol(const mr_reader *r, const char *name);
/* Reads h, q, w, y, a stage, an evaluation, a flow or a name for one of these, if one is next. */
bool mr_read_stage_term(mr_reader *r, bool *found);
/* Reads a name that means nothing yet. */
bool mr_read_new_name(mr_reader *r);
/* Gives the name to the value on the stack. */
bool mr_define_symbol(mr_reader *r, const mr_token *name);
bool mr_push_symbol(mr_reader *r, size_t symbol, size_t offset);

/* evaluation.c */
/* Sets *found if the name that is next is a term's, with its arguments after it. */
bool mr_read_evaluation(mr_reader *r, bool *found);
bool mr_starts_flow(const mr_reader *r);
bool mr_read_flow(mr_reader *r);

/* equations.c */
/* Moves the summands from `first` on to those that are kept, and returns where they start. */
size_t mr_keep(mr_reader *r, size_t first);
/* Each returns a row. The first makes one that mr_close_state is to fill. */
size_t mr_open_state(mr_reader *r, size_t offset);
size_t mr_close_state(mr_reader *r, size_t row, size_t first);
size_t mr_pop_state(mr_reader *r, size_t first, bool argument);
bool mr_define_row(mr_reader *r, size_t row, size_t offset);

/* numbering.c */
bool mr_finish_equations(mr_reader *r);

/* entries.c */
mr_table mr_table_named(const char *name);
bool mr_add_entry(mr_reader *r, mr_typed_entry entry);
size_t mr_find_entry(const mr_reader *r, mr_typed_entry entry);
bool mr_state_stages(mr_reader *r, size_t stages, size_t offset);
bool mr_finish_entries(mr_reader *r);

/* arrays.c */
bool mr_read_array_statement(mr_reader *r, mr_table table, size_t offset);
bool mr_read_entry_value(mr_reader *r, mr_table table, size_t *node);
bool mr_starts_array(const mr_reader *r, mr_table table);

/* statement.c */
bool mr_read_statements(mr_reader *r);
/* Sets order, embedded_order, stages or format. */
bool mr_set_count(mr_reader *r, const char *key, size_t value, size_t offset);
bool mr_set_coupling(mr_reader *r, const char *value, size_t offset);
bool mr_use_notation(mr_reader *r, unsigned notation, size_t offset);

/* claims.c */
void mr_warn_of_title(mr_reader *r, size_t begin, size_t end);
void mr_warn_of_constants(mr_reader *r);
void mr_warn_of_key(mr_reader *r, const char *key);

/* grid.c, and the three spellings of its rows */
bool mr_begin_grid_row(mr_reader *r, size_t offset);
bool mr_read_cell(mr_reader *r, size_t begin, size_t end);
bool mr_finish_grid(mr_reader *r);
bool mr_read_barred_row(mr_reader *r, size_t begin, size_t end);
bool mr_read_delimited_row(mr_reader *r, size_t begin, size_t end);
bool mr_read_latex(mr_reader *r, size_t begin, size_t end);

/* lines.c, json.c */
bool mr_read_lines(mr_reader *r);
/* If it is, this blanks out any fence, comments and trailing commas. */
bool mr_is_json(mr_reader *r);
bool mr_read_json(mr_reader *r);

/* layout.c: gives the cells of a grid with blanks the columns in which they stand */
void mr_place_cells(mr_reader *r, size_t stages);
static inline size_t mr_end_of_row(const mr_reader *r, size_t row) {
    return row + 1 < r->grid_count ? r->grid[row + 1].first_cell : r->cell_count;
}
/* The place on the screen of an offset, from that of an earlier one in its line. */
size_t mr_screen_column(const mr_reader *r, size_t from, size_t column, size_t offset);

#endif
