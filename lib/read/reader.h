/* The reader's state. Its functions return false once it has failed; the first error is kept. */
#ifndef MR_READER_H
#define MR_READER_H

#include "source/source.h"

/* One term of a linear expression: coefficient * h^power * q^degree * (1, y, a stage, an
   evaluation, w, or a name that is defined further down). */
typedef struct {
    enum { MR_SCALAR, MR_START, MR_STAGE, MR_SLOPE, MR_RUNNING_STATE, MR_LATER } what;
    size_t index; /* the row; among the formulas' evaluations; or among the definitions */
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
    const char *name;
    size_t first, count, offset;
} mr_stage_name;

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
    bool delimited;   /* by commas, semicolons or tabs */
    bool laid_out;    /* only white space and bars stand between its values */
} mr_grid_row;

typedef struct {
    mr_parser p; /* first, since the parser calls back with it */
    mr_document d;
    mr_tableau *t;
    mr_formulas *f;
    const char *text;
    size_t length;
    size_t last_line; /* the offset of the last line that said anything */

    bool final; /* the mistake is in the method and not in its notation, so no other reader is to
                   try */

    size_t at;  /* how far a line's reader has got */
    size_t end; /* of the span being lexed */

    mr_summand *summands;
    size_t summand_count;
    bool in_root, two_arguments;
    bool wants_array; /* the next '[' opens a matrix, and not a group */

    enum { MR_UNDECIDED, MR_EQUATIONS, MR_ENTRIES, MR_GRID, MR_COUPLING } notation;
    size_t part, stated_stages, stated_at;
    mr_state_equation *equations;
    mr_summand *kept;
    mr_stage_name *symbols;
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
typedef struct {
    mr_tableau *model; /* NULL if the text is refused */
    mrnprk_error failure;
    bool begun;   /* a method had begun in our notation */
    bool certain; /* and in a way that no other syntax has */
} mr_own_reading;
/* Takes over the empty formulas of a text. */
mr_own_reading mr_read_own(mr_formulas *f, const mr_syntax *syntax, int32_t precision);
/* Keeps unknowns unevaluated: the tableau has its formulas, and no rows. */
mrnprk_status mr_read_formulas(const char *bytes, size_t size, const char *file, size_t precision,
                               mr_tableau **model, mrnprk_error *error);

void mr_report(mr_reader *r, mrnprk_status status, size_t offset, const char *format, ...)
    MR_PRINTF(4, 5);
#define MR_REFUSE(r, offset, ...) (mr_report((r), MRNPRK_INVALID, (offset), __VA_ARGS__), false)
#define MR_REJECT(r, offset, ...) ((r)->final = true, MR_REFUSE((r), (offset), __VA_ARGS__))
#define MR_PAST_LIMIT(r, offset, what, limit)                                                      \
    (mr_pass_limit(&(r)->d, (offset), (what), (limit)), false)

static inline bool mr_is_sound(const mr_reader *r) {
    return mr_within_limits(&r->d);
}
static inline uint32_t mr_character(const mr_reader *r, size_t offset, size_t *next) {
    return mr_character_in(r->text, offset, r->length, next);
}
static inline size_t mr_line_end(const mr_reader *r, size_t offset) {
    return offset + strcspn(r->text + offset, "\n");
}
/* Of the next lexeme: its offset, and the name that it is, or "". */
static inline size_t mr_here(const mr_reader *r) {
    return mr_peek(&r->p, 0)->begin;
}
static inline const char *mr_name(const mr_reader *r) {
    return mr_word(&r->p, mr_peek(&r->p, 0));
}
/* Whether a '(' follows that name, even one that is never closed. */
static inline bool mr_is_called(const mr_reader *r) {
    return mr_character(r, mr_peek(&r->p, 1)->begin, NULL) == '(';
}

/* cursor.c */
size_t mr_skip_spaces(const mr_reader *r, size_t offset);
void mr_start(mr_reader *r, size_t begin, size_t end);
bool mr_accept(mr_reader *r, uint32_t kind);
bool mr_expect(mr_reader *r, uint32_t kind);
bool mr_unexpected(mr_reader *r, const char *wanted);
/* Refuses a value that is unread. */
bool mr_is_read(mr_reader *r, mr_value v);
/* An expression, which is left on the stack of summands. */
bool mr_read_sum(mr_reader *r);
bool mr_read_scalar(mr_reader *r, size_t *node);
/* The node is MR_NONE if the span is empty. */
bool mr_read_span(mr_reader *r, size_t begin, size_t end, size_t *node);
bool mr_whole_number(mr_reader *r, size_t node, size_t offset, size_t *value);

/* linear.c: the summands from `first` to the top of the stack are one value */
mr_value mr_form(const mr_reader *r, size_t first, size_t offset);
mr_value mr_combine_forms(mr_parser *p, mr_operator op, mr_value a, mr_value b, size_t offset);
/* Puts a scalar on the stack, where a form is already. */
bool mr_push_value(mr_reader *r, mr_value v);
bool mr_pop_scalar(mr_reader *r, size_t first, size_t *node);
bool mr_scalar_of(mr_reader *r, mr_value v, size_t *node);
bool mr_multiply(mr_reader *r, size_t first, size_t second, size_t offset);

/* operands.c */
bool mr_read_own_operand(mr_parser *p, mr_value *v);
bool mr_is_function(const char *name);

/* symbols.c */
/* The row that a name stands for: MR_STAGE_OF_Y for y itself, MR_NONE if it is no such name. */
size_t mr_row_named(mr_reader *r, const mr_lexeme *lexeme);
/* MR_NONE unless the name has been defined. */
size_t mr_defined_symbol(const mr_reader *r, size_t name);
/* Reads h, q, w, y, a stage, an evaluation, a flow or a name for one of these, if one is next. */
bool mr_read_stage_term(mr_reader *r, bool *found);
/* Reads a name that means nothing yet. */
bool mr_read_new_name(mr_reader *r);
/* Gives the name to the value on the stack. */
bool mr_define_symbol(mr_reader *r, const mr_lexeme *name);
bool mr_push_symbol(mr_reader *r, size_t symbol, size_t offset);

/* evaluation.c */
/* Sets *found if the name that is next is a term's, with its arguments after it. */
bool mr_read_evaluation(mr_reader *r, bool *found);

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
/* False if what seems to be the comment of a line, at `end`, is a cell such as #N/A. */
bool mr_refuse_error_cell(mr_reader *r, size_t begin, size_t end);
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
