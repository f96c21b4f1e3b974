/* One lexer and one parser of expressions for every syntax, and one parser of statements for source
   code, steered by a small table for each language. What is not understood becomes an unread value,
   which spreads to all that depends on it, so no parser ever goes back. */
#ifndef MR_SOURCE_H
#define MR_SOURCE_H

#include "source/values.h"

/* The table of languages reads best with the name first. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding)
typedef struct {
    enum {
        MR_PLAIN,
        MR_C,
        MR_PYTHON,
        MR_JULIA,
        MR_FORTRAN,
        MR_MATLAB,
        MR_MATHEMATICA,
        MR_MAPLE,
        MR_OWN
    } id;
    const char *extensions;
    const char *const *marks; /* pieces of text that give it away */
    const char *line_comment; /* any of these characters starts one */
    const char *block_comment[2];
    const char *quotes;
    const char *functions; /* the words that open a scope with a name */
    const char *blocks;    /* the words that open one without */
    size_t origin;         /* the first index */
    bool typed;            /* integers divide as such, and literals may be single precision */
    bool spaced_rows;      /* [1 2; 3 4] */
    bool round_subscripts; /* a(1,2) */
    bool fixed_form;
    bool powers_from_left; /* a^b^c is (a^b)^c */
} mr_language;
extern const mr_language mr_plain_language, mr_own_language;

/* What a file is in, if not in our own notation: by its name or, failing that, by its text. */
typedef struct {
    mr_language language;
    bool by_name, dump;
    const char *foreign; /* the name of a language that is not read; or NULL */
} mr_syntax;
mr_syntax mr_syntax_of(const char *file, const char *text);
/* The two front ends. */
void mr_read_source(mr_document *d, const mr_language *language);
void mr_read_dump(mr_document *d);

/* Punctuation is its own ASCII code, and a line end is '\n'. */
enum {
    MR_LEX_END = 256,
    MR_LEX_NUMBER,
    MR_LEX_NAME,
    MR_LEX_STRING,
    MR_LEX_RATIO,   /* Julia's // */
    MR_LEX_MEMBER,  /* . -> :: and Fortran's % */
    MR_LEX_DECLARE, /* :: */
    MR_LEX_COMPARE, /* `detail` is one of = ! < > l g, the last two for <= and >= */
    MR_LEX_UPDATE,  /* += and so on, with the operator as `detail` */
    MR_LEX_RADICAL,
    MR_LEX_FRACTION,    /* TeX's */
    MR_LEX_SUPERSCRIPT, /* its value is `symbol`, and `detail` its sign */
    MR_LEX_IF,
    MR_LEX_ELSE,
    MR_LEX_ENDIF, /* of the C preprocessor, where the condition is not known */
    MR_LEX_OTHER
};

typedef struct {
    uint32_t begin, end;
    uint32_t at;     /* where it is used, which for a macro's tokens is not where they stand */
    uint32_t symbol; /* of a name; for an opening bracket, the index of its partner */
    uint16_t kind;
    char detail; /* '.' for an operator that works by elements; ';' for a bracket with statements in
                    it */
    bool spaced;
} mr_lexeme;

typedef struct {
    const char *name;
    size_t variable; /* that the name stands for now, or MR_NONE */
} mr_symbol;

typedef struct {
    size_t symbol, hidden; /* the variable of an outer scope with the same name, or MR_NONE */
    size_t scope, time;
    mr_named named;
    size_t store; /* arrays that share their entries have the same; others have 0 */
    bool declared, integer, single, constant;
} mr_variable;

typedef struct {
    enum { MR_FUNCTION_SCOPE, MR_BLOCK, MR_BRANCH, MR_LOOP, MR_TAKEN, MR_DEAD } kind;
    mr_group group;
    mr_value returned;
    size_t first_variable, indent;
    size_t since;  /* variables set before this time belong to a group that is closed */
    size_t latest; /* when an array was last set */
    size_t frame;  /* the scope that owns the variables: itself, unless it is MR_TAKEN */
    bool single;   /* it ends with its first statement */
    bool is_else;
    bool is_case, decided; /* an earlier branch of its chain was taken */
    bool dead, looping;    /* it, or one around it */
} mr_scope;

typedef enum { MR_COMMA_SEPARATES, MR_COMMA_IN_WORDS, MR_COMMA_DECIMAL } mr_comma;

typedef struct mr_parser {
    mr_document *d;
    const mr_language *language;
    const char *text;
    mr_lexeme *lexemes;
    size_t count, at;
    mr_symbol *symbols;
    size_t symbol_count;
    mr_map symbol_index;
    mr_variable *variables;
    size_t variable_count, time;
    mr_scope *scopes;
    size_t scope_count;
    size_t nesting;
    bool in_row;        /* white space separates values */
    size_t extent;      /* what `end` stands for in a subscript, or MR_NONE */
    const char *target; /* the name being assigned to */

    /* Our own notation has more operands, and forms among its values. The first function returns
       false for an operand that all languages have. */
    bool (*read_own_operand)(struct mr_parser *p, mr_value *v);
    mr_value (*combine_forms)(struct mr_parser *p, mr_operator op, mr_value a, mr_value b,
                              size_t offset);
    bool in_cell; /* a line end is only white space */
    mr_comma comma;
} mr_parser;

/* The character at `offset`, as its ASCII look-alike where it has one; 0 from `end` on. */
static inline uint32_t mr_character_in(const char *text, size_t offset, size_t end, size_t *next) {
    size_t length = 0;
    const uint32_t point = offset < end ? mr_code_point(text + offset, &length) : 0;
    if (next)
        *next = offset + (offset < end ? mr_max(length, 1) : 0);
    return mr_look_alike(point);
}
/* typeset.c: the offset after the {group} or [group] that follows `offset`, if one does */
size_t mr_skip_group(const char *text, size_t offset, size_t end, char open);
/* literal.c: the one at which the parser stands */
mr_value mr_read_literal(mr_parser *p);

/* lexer.c */
/* Appends the lexemes of a span, and MR_LEX_END. In our own notation it stops after a statement. */
void mr_lex(mr_parser *p, size_t begin, size_t end);
void mr_pair_brackets(mr_parser *p, size_t first);
size_t mr_intern(mr_parser *p, const char *name);
/* macros.c: expands the macros of C, and settles its conditional lines */
void mr_preprocess(mr_parser *p);

static inline const mr_lexeme *mr_peek(const mr_parser *p, size_t ahead) {
    return &p->lexemes[mr_min(p->at + ahead, p->count - 1)];
}
/* A jump over a statement that is cut short may land past the end. */
static inline int mr_kind(const mr_parser *p) {
    return mr_peek(p, 0)->kind;
}
static inline void mr_next(mr_parser *p) {
    p->at += mr_kind(p) != MR_LEX_END;
}
static inline bool mr_take(mr_parser *p, int kind) {
    const bool found = mr_kind(p) == kind;
    p->at += found;
    return found;
}
static inline bool mr_opens(int kind) {
    return kind == '(' || kind == '[' || kind == '{';
}
/* Past a lexeme, or past all that a bracket encloses. */
static inline void mr_skip(mr_parser *p) {
    if (mr_opens(mr_kind(p)))
        p->at = p->lexemes[p->at].symbol;
    mr_next(p);
}
/* "" unless it is a name. */
static inline const char *mr_word(const mr_parser *p, const mr_lexeme *l) {
    return l->kind == MR_LEX_NAME ? p->symbols[l->symbol].name : "";
}

/* What a string lexeme has between its quotes. It lives in the document's pool. */
static inline const char *mr_quoted(const mr_parser *p, const mr_lexeme *l) {
    return mr_pool_text(&p->d->pool, mr_strndup(p->text + l->begin + 1, l->end - l->begin - 2));
}

enum { MR_MOST_TARGETS = 64 }; /* of one assignment */

static inline bool mr_is_assignment_sign(int kind) {
    return kind == '=' || kind == MR_LEX_UPDATE;
}

static inline bool mr_has_bare_tuples(const mr_parser *p) {
    return p->language->id == MR_PYTHON || p->language->id == MR_JULIA;
}

/* scopes.c */
void mr_parser_start(mr_parser *p, mr_document *d, const mr_language *language);
void mr_parser_finish(mr_parser *p);
void mr_parser_clear(mr_parser *p);
mr_scope *mr_open_scope(mr_parser *p, unsigned kind, const char *name);
void mr_close_scope(mr_parser *p);
static inline mr_scope *mr_innermost(const mr_parser *p) {
    return &p->scopes[p->scope_count - 1];
}
static inline mr_scope *mr_frame(const mr_parser *p) {
    return &p->scopes[mr_innermost(p)->frame];
}
/* Closes the group so far, and begins another in the same scope. */
void mr_split_group(mr_parser *p);
const mr_variable *mr_lookup(const mr_parser *p, size_t symbol);
/* The variable of the current scope, which starts as a copy of an outer one if there is such. */
mr_variable *mr_own_variable(mr_parser *p, size_t symbol);
void mr_bind(mr_parser *p, size_t symbol, mr_value value);

/* changes.c */
/* The variable has been given the value from lexeme `first` to here, which may be another's array.
 */
void mr_note_alias(mr_parser *p, size_t symbol, size_t first, bool pointer);
/* The array is about to change in place, so those that share its entries are no longer known. */
void mr_spoil_aliases(mr_parser *p, size_t symbol, size_t offset);
/* The variable changes in place, in a way that is not followed. `cause` is as in "is sorted". */
void mr_forget(mr_parser *p, size_t symbol, size_t offset, const char *cause);
bool mr_forget_targets(mr_parser *p);
void mr_forget_if_incremented(mr_parser *p);
bool mr_changes_argument(const mr_parser *p, const char *name);
size_t mr_first_argument(mr_parser *p);

/* arrays.c */
typedef struct {
    size_t count;
    struct mr_range {
        size_t first, length;
        bool single;
    } ranges[3];
} mr_subscripts;
mr_value mr_copy(mr_parser *p, mr_value v);
mr_value mr_combine(mr_parser *p, mr_operator op, mr_value a, mr_value b, bool by_elements,
                    size_t offset);
mr_value mr_map_elements(mr_parser *p, mr_operator op, size_t function, mr_value a, size_t offset);
/* Values one below the other, with one more index; short rows end in zeros. */
mr_value mr_stack(mr_parser *p, const mr_value *items, size_t count, size_t offset);
/* Scalars and vectors end to end. */
mr_value mr_concatenate(mr_parser *p, const mr_value *items, size_t count, size_t offset);
mr_value mr_reshape(mr_parser *p, mr_value v, size_t rank, const size_t *shape, bool by_columns);
mr_value mr_slice(mr_parser *p, mr_value v, mr_subscripts s, size_t offset);
void mr_assign_slice(mr_parser *p, mr_value *target, mr_subscripts s, mr_value v);
bool mr_whole(const mr_parser *p, mr_value v, double *whole);

/* types.c: where a type changes a value, there is a remark for whoever uses it */
/* The scalar or array as this type holds it. Later entries take the type too. */
mr_value mr_stored_as(mr_parser *p, mr_value v, unsigned type);
/* The node cut to a whole number. `cause` is what the value does, as in "divides integers". */
size_t mr_truncated(mr_parser *p, size_t node, size_t offset, const char *cause);
/* The type that a word such as float32 or int names; MR_DOUBLE_TYPE for any other. */
unsigned mr_type_named(const char *word);
/* The first such type that these lexemes name, bare or in quotes. */
unsigned mr_type_among(const mr_parser *p, size_t first, size_t end);
/* Whether every element is written as an integer. */
bool mr_has_only_integers(const mr_parser *p, const mr_value *v);

/* expression.c */
mr_value mr_expression(mr_parser *p);
/* One without any operator, as TeX takes for an argument. */
mr_value mr_operand(mr_parser *p);
mr_value mr_unexpected_lexeme(mr_parser *p, const char *wanted);
/* Reads a name with the members after it, and returns the symbol of all of it. */
size_t mr_read_path(mr_parser *p);
/* C's ++ or -- */
bool mr_at_increment(const mr_parser *p);
/* All the brackets that follow. False if an index is not a known whole number. */
bool mr_read_subscripts(mr_parser *p, const mr_value *of, mr_subscripts *s);
/* lists.c: the bracket at which the parser stands */
mr_value mr_read_list(mr_parser *p);
/* calls.c: the same, after the name of a function */
mr_value mr_read_call(mr_parser *p, const char *name, size_t offset);
/* The number that a string spells, as in big"0.1" or Fraction("1/3"). Others stay as they are. */
mr_value mr_parse_word(mr_parser *p, mr_value word);
/* assignment.c */
/* Reads the assignment that starts here, if one does. */
bool mr_read_assignment(mr_parser *p, bool declaration);

#endif
