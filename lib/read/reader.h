/* The reader's state. It keeps its first error, and after that its functions do no harm. */
#ifndef MR_READER_H
#define MR_READER_H

#include "source/source.h"

/* One term of a form: coefficient * h^power * q^degree * (1, y, a stage, an evaluation, w, or a
   name that is defined further down). */
typedef struct mr_summand {
    enum { MR_SCALAR, MR_START, MR_STAGE, MR_SLOPE, MR_RUNNING_STATE, MR_LATER } what;
    size_t index; /* the row; among the formulas' evaluations; or the symbol of the name */
    size_t node;  /* MR_NONE for a coefficient of one */
    size_t offset, power, degree;
    struct mr_summand *next;
} mr_summand;
#define MR_EACH_SUMMAND(s, first) for (mr_summand * (s) = (first); (s); (s) = (s)->next)

/* As an argument: whichever stage equals y. */
#define MR_STAGE_OF_Y (MR_EMBEDDED + 1)
/* Until the rows are numbered, equation n is also the row MR_UNNUMBERED + n. */
#define MR_UNNUMBERED (MR_STAGE_OF_Y + 1)

/* A state that the file defines, under a name or as an argument. */
typedef struct {
    size_t row, offset;
    mr_summand *summands;
    bool argument, flow;
    size_t same;   /* the row that an argument turns out to be, or MR_NONE */
    size_t number; /* its final row, or MR_NONE */
} mr_state_equation;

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
    size_t stage; /* as typed; MR_NONE for the last, and 0 if no stage is the output */
    size_t offset;
} mr_output_stage;

/* In a grid with bars it covers the screen from `left` to `right`, counted from the first bar. */
typedef struct {
    size_t node, offset, column, left, right;
    size_t tabs, block; /* how many tabs and bars stand before it */
} mr_cell;

typedef struct {
    mr_cell *cells; /* those that are not empty */
    size_t count, columns, offset;
    size_t bar, bars; /* the place on the screen of the first, and how many */
    bool ruled;       /* a rule lies above it */
    bool delimited;   /* by commas, semicolons or tabs */
    bool laid_out;    /* only white space and bars stand between its values */
} mr_grid_row;
#define MR_EACH_CELL(cell, row)                                                                    \
    for (mr_cell * (cell) = (row)->cells; (cell) != (row)->cells + (row)->count; (cell)++)

typedef struct {
    mr_parser p; /* first, since the parser calls back with it */
    mr_document d;
    mr_tableau *t;
    mr_formulas *f;
    const char *text, *title, *function_name;
    size_t length;
    size_t last_line; /* the offset of the last line that said anything */
    size_t at, end;   /* how far a line's reader has got, and the end of the span being lexed */
    bool final;       /* the mistake is in the method and not in its notation */
    enum { MR_UNDECIDED, MR_EQUATIONS, MR_ENTRIES, MR_GRID, MR_COUPLING } notation;
    size_t part, stated_stages, stated_at;

    mr_state_equation *equations;
    size_t equation_count, summand_count;
    mr_map defined_rows; /* to their equations */
    size_t flow;         /* the row of the one whose slope is being read, or MR_NONE */
    size_t start;        /* the equation that is y, or MR_NONE */
    bool in_root, in_argument, two_arguments;

    mr_typed_entry *entries;
    size_t entry_count;
    mr_map entry_index[3][MR_NO_TABLE];
    bool zeroed[MR_NO_TABLE], is_vector[MR_NO_TABLE];
    bool wants_array;   /* the next '[' opens a matrix, and not a group */
    size_t tensor_rank; /* as zeros() declared it, or 0 */
    mr_output_stage output_stage[3];

    mr_grid_row *grid;
    size_t grid_count;
    bool ruled;
    char delimiter;
    size_t title_at; /* of a line that only a grid below it can excuse, or MR_NONE */
} mr_reader;

typedef struct {
    mr_tableau *model; /* NULL if the text is refused */
    mrnprk_error failure;
    bool begun;   /* a method had begun in our notation */
    bool certain; /* and in a way that no other syntax has */
} mr_own_reading;

/* read.c. A precision of 0 wants the default. */
mrnprk_status mr_working_precision(size_t wanted, int32_t *precision, mrnprk_error *error);
/* The file's name without its folder and extension. */
char *mr_file_stem(const char *file);
/* Takes over the empty formulas of a text. */
mr_own_reading mr_read_own(mr_formulas *f, const mr_syntax *syntax, int32_t precision);
/* Keeps unknowns unevaluated: the tableau has its formulas, and no rows. */
mrnprk_status mr_read_formulas(const char *bytes, size_t size, const char *file, size_t precision,
                               mr_tableau **model, mrnprk_error *error);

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
static inline bool mr_is_state(const mr_summand *s) {
    return s->what == MR_START || s->what == MR_STAGE;
}

/* cursor.c. The first is a refusal unless the condition holds; it returns whether all is well. */
bool mr_require(mr_reader *r, bool holds, size_t offset, const char *format, ...) MR_PRINTF(4, 5);
#define MR_REFUSE(r, offset, ...) mr_require((r), false, (offset), __VA_ARGS__)
#define MR_REJECT(r, offset, ...) ((r)->final |= mr_is_sound(r), MR_REFUSE(r, offset, __VA_ARGS__))
bool mr_allow_stages(mr_reader *r, size_t stages, size_t offset);
size_t mr_skip_spaces(const mr_reader *r, size_t offset);
void mr_start(mr_reader *r, size_t begin, size_t end);
bool mr_accept(mr_reader *r, uint32_t kind);
bool mr_expect(mr_reader *r, uint32_t kind);
void mr_unexpected(mr_reader *r, const char *wanted);
/* Refuses a value that is unread. */
bool mr_is_read(mr_reader *r, mr_value v);
/* These two return a node; MR_NONE after a mistake, and for a span that is empty. */
size_t mr_read_scalar(mr_reader *r);
size_t mr_read_span(mr_reader *r, size_t begin, size_t end);
size_t mr_whole_number(mr_reader *r, size_t node, size_t offset);

/* linear.c. After a mistake a form has no summands. The first two make one of a single summand. */
mr_value mr_form(mr_reader *r, mr_summand s);
mr_value mr_as_form(mr_reader *r, mr_value v);
size_t mr_scalar_of(mr_reader *r, mr_value v);
/* Links the summands of b after those of a. */
mr_value mr_joined(mr_value a, mr_value b);
mr_value mr_product(mr_reader *r, mr_summand *a, mr_summand *b, size_t offset);
mr_value mr_combine_forms(mr_parser *p, mr_operator op, mr_value a, mr_value b, size_t offset);

/* operands.c */
bool mr_read_own_operand(mr_parser *p, mr_value *v);
bool mr_is_function(const char *name);

/* states.c. The first two return a row: a new one, and the one that a state is. */
size_t mr_add_equation(mr_reader *r, mr_summand *summands, size_t offset);
size_t mr_row_of_state(mr_reader *r, mr_value state, bool argument);
mr_value mr_state(mr_reader *r, size_t row, size_t offset);
/* The row that a name stands for: MR_STAGE_OF_Y for y itself, MR_NONE if it is no such name. */
size_t mr_row_named(mr_reader *r, const char *name);
/* A copy of the form that a name has been given. */
mr_value mr_form_named(mr_reader *r, size_t symbol, size_t offset);
void mr_define_form(mr_reader *r, const mr_lexeme *name, mr_value form);
void mr_define_row(mr_reader *r, size_t row, mr_value state, size_t offset);
/* evaluation.c. The first gives the term whose name and arguments are next, or MR_NONE. */
size_t mr_term_ahead(const mr_reader *r);
mr_value mr_read_evaluation(mr_reader *r, size_t term);
mr_value mr_read_flow(mr_reader *r);
/* numbering.c */
void mr_finish_equations(mr_reader *r);

/* entries.c */
mr_table mr_table_named(const char *name);
void mr_add_entry(mr_reader *r, mr_typed_entry entry);
size_t mr_find_entry(const mr_reader *r, mr_typed_entry entry);
void mr_state_stages(mr_reader *r, size_t stages, size_t offset);
void mr_finish_entries(mr_reader *r);
/* arrays.c */
void mr_read_array_statement(mr_reader *r, mr_table table, size_t offset);
mr_value mr_read_entry_value(mr_reader *r, mr_table table);
bool mr_starts_array(const mr_reader *r, mr_table table);

/* statement.c */
void mr_read_statements(mr_reader *r);
bool mr_use_notation(mr_reader *r, unsigned notation, size_t offset);
/* claims.c. The first sets order, embedded_order, stages or format, the second name, source or
   coupling. */
void mr_set_count(mr_reader *r, const char *key, size_t node, size_t offset);
void mr_set_text(mr_reader *r, const char *key, const char *value, size_t offset);
void mr_warn_of_title(mr_reader *r, size_t begin, size_t end);
void mr_warn_of_constants(mr_reader *r);
void mr_warn_of_key(mr_reader *r, const char *key);

/* grid.c, and the three spellings of its rows */
mr_grid_row *mr_begin_grid_row(mr_reader *r, size_t offset);
void mr_add_cell(mr_grid_row *row, mr_cell cell);
void mr_read_cell(mr_reader *r, size_t begin, size_t end);
void mr_finish_grid(mr_reader *r);
void mr_read_barred_row(mr_reader *r, size_t begin, size_t end);
/* Refuses a cell such as #N/A, where the comment of a line seems to start at `end`. */
void mr_refuse_error_cell(mr_reader *r, size_t begin, size_t end);
void mr_read_delimited_row(mr_reader *r, size_t begin, size_t end);
void mr_read_latex(mr_reader *r, size_t begin, size_t end);
/* layout.c: gives the cells after this bar the columns in which they stand */
void mr_place_cells(mr_reader *r, size_t block, size_t stages);

/* lines.c, json.c. The second returns false if the text is no JSON. */
void mr_read_lines(mr_reader *r);
bool mr_read_json(mr_reader *r);

#endif
