/* One lexer and one parser of expressions for every syntax, and one parser of statements for source
   code, steered by a small table for each language. What is not understood becomes an unread value,
   which spreads to all that depends on it, so no parser ever goes back. */
#ifndef MR_SOURCE_H
#define MR_SOURCE_H

#include "source/values.h"

/* The languages, and the sets of them that share a trait. */
enum { MR_PLAIN = 1, MR_OWN = 2, MR_C = 4, MR_PYTHON = 8, MR_JULIA = 16, MR_FORTRAN = 32 };
enum {
    MR_MATLAB = 64,
    MR_MATHEMATICA = 128,
    MR_MAPLE = 256,
    MR_TYPED = MR_C | MR_FORTRAN, /* integers divide as such, and literals may be floats */
    MR_SPACED_ROWS = MR_PLAIN | MR_OWN | MR_JULIA | MR_MATLAB,        /* [1 2; 3 4] */
    MR_ROUND_SUBSCRIPTS = MR_PLAIN | MR_OWN | MR_FORTRAN | MR_MATLAB, /* a(1,2) */
    MR_FROM_1 = MR_JULIA | MR_FORTRAN | MR_MATLAB | MR_MATHEMATICA | MR_MAPLE
};
#define MR_IN(reader, languages) (((reader)->language->id & (languages)) != 0)

typedef struct {
    size_t id;
    const char *line_comment; /* any of these characters starts one */
    const char *opens_comment, *closes_comment, *quotes, *extensions;
    const char *marks; /* pieces of text that give it away, between bars */
    const char *functions, *loops, *ends, *blocks, *switches, *cases; /* keywords */
    bool fixed_form;
    bool powers_from_left; /* a^b^c is (a^b)^c */
} mr_language;

/* What a file is in, if not in our own notation: by its name or, failing that, by its text. */
typedef struct {
    mr_language language;
    bool by_name, dump;
    const char *foreign; /* the name of a language that is not read; or NULL */
} mr_syntax;
extern const mr_language mr_plain_language;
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
    MR_LEX_COMPARE,
    MR_LEX_UPDATE, /* +=, ++ and so on */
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
    char detail; /* an operator's first character; ';' for a bracket with statements in it */
    bool spaced;
} mr_lexeme;

typedef struct {
    const char *name;
    size_t variable; /* that the name stands for now, or MR_NONE */
} mr_symbol;

typedef struct {
    size_t time;           /* when it was last set; first, since variables are sorted by it */
    size_t symbol, hidden; /* the variable of an outer scope with the same name, or MR_NONE */
    size_t scope;
    mr_named named;
    size_t store; /* arrays that share their entries have the same; others have 0 */
    mr_type type; /* as it is declared */
    bool declared, constant;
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
    bool is_else, is_case;
    bool decided;       /* an earlier branch of its chain was taken */
    bool dead, looping; /* it, or one around it */
} mr_scope;

typedef enum { MR_COMMA_SEPARATES, MR_COMMA_IN_WORDS, MR_COMMA_DECIMAL } mr_comma;

typedef struct mr_parser {
    mr_document *d;
    const mr_language *language;
    const char *text;
    mr_lexeme *lexemes;
    mr_symbol *symbols;
    mr_variable *variables;
    mr_scope *scopes;
    size_t count, symbol_count, variable_count, scope_count;
    mr_map symbol_index;
    size_t at, time, nesting;
    size_t extent;      /* what `end` stands for in a subscript, or MR_NONE */
    const char *target; /* the name being assigned to */
    /* Our own notation has more operands, and forms among its values. The first function returns
       false for an operand that all languages have. */
    bool (*read_own_operand)(struct mr_parser *p, mr_value *v);
    mr_value (*combine_forms)(struct mr_parser *p, mr_operator op, mr_value a, mr_value b,
                              size_t offset);
    bool in_row;  /* white space separates values */
    bool in_cell; /* a line end is only white space */
    mr_comma comma;

    bool declaring, constant; /* in this statement */
    mr_type type;
    const char *pending; /* the name of the function that may open next */
    mr_scope closed;     /* the branch before an else; in Python, that its indentation has closed */
    size_t indent;
} mr_parser;

/* One of several values. Its lexemes are those from `first` up to `end`. */
typedef struct {
    mr_value value;
    const char *key; /* or NULL */
    size_t first, end, row;
} mr_item;

typedef struct {
    mr_item *items; /* for the caller to free */
    size_t count;
    bool commas;
} mr_items;

/* A range for each index, counted from 0. */
typedef struct {
    size_t count, first[3], length[3];
    bool single[3];
} mr_subscripts;

/* The character at `offset`, as its ASCII look-alike where it has one; 0 from `end` on. */
static inline uint32_t mr_character_in(const char *text, size_t offset, size_t end, size_t *next) {
    size_t length = 0;
    const uint32_t point = offset < end ? mr_code_point(text + offset, &length) : 0;
    if (next)
        *next = offset + (offset < end ? mr_max(length, 1) : 0);
    return mr_look_alike(point);
}
/* For a character or the kind of a lexeme. The end of a text counts as a line end. */
static inline bool mr_is_among(uint32_t c, const char *characters) {
    c = c == 0 || c == MR_LEX_END ? '\n' : c;
    return c < 128 && strchr(characters, (int)c);
}
/* A jump over a statement that is cut short may land past the end. */
static inline const mr_lexeme *mr_peek(const mr_parser *p, size_t ahead) {
    return &p->lexemes[mr_min(p->at + ahead, p->count - 1)];
}
static inline const mr_lexeme *mr_before(const mr_parser *p, size_t back) {
    static const mr_lexeme LINE_END = {.kind = '\n'};
    return p->at >= back ? &p->lexemes[p->at - back] : &LINE_END;
}
static inline uint16_t mr_kind(const mr_parser *p) {
    return mr_peek(p, 0)->kind;
}
static inline bool mr_at_line_end(const mr_parser *p) {
    return mr_is_among(mr_kind(p), "\n");
}
static inline bool mr_at_statement(const mr_parser *p) {
    const uint32_t before = mr_before(p, 1)->kind;
    return mr_is_among(before, MR_IN(p, MR_C) ? "\n;{}" : MR_IN(p, MR_MATLAB) ? "\n;," : "\n;");
}
static inline void mr_next(mr_parser *p) {
    p->at += mr_kind(p) != MR_LEX_END;
}
static inline bool mr_take(mr_parser *p, uint32_t kind) {
    const bool found = mr_kind(p) == kind;
    p->at += found;
    return found;
}
static inline bool mr_opens(uint32_t kind) {
    return mr_is_among(kind, "([{");
}
/* The index after lexeme n, or after all that this bracket encloses. */
static inline size_t mr_after(const mr_parser *p, size_t n) {
    return (mr_opens(p->lexemes[n].kind) ? p->lexemes[n].symbol : n) + 1;
}
static inline void mr_skip(mr_parser *p) {
    p->at = mr_kind(p) == MR_LEX_END ? p->at : mr_after(p, p->at);
}
/* Whether it is this '<' or '>' alone, and so may enclose the arguments of a template. */
static inline bool mr_is_angle(const mr_lexeme *l, char angle) {
    return l->detail == angle && l->end == l->begin + 1;
}
/* "" unless it is a name. */
static inline const char *mr_word(const mr_parser *p, const mr_lexeme *l) {
    return l->kind == MR_LEX_NAME ? p->symbols[l->symbol].name : "";
}
static inline bool mr_at_word(const mr_parser *p, const char *words) {
    return mr_is_one_of(mr_word(p, mr_peek(p, 0)), words);
}
/* The c of a.b.c */
static inline const char *mr_last_name(const char *path) {
    return strrchr(path, '.') ? strrchr(path, '.') + 1 : path;
}
/* What a string lexeme has between its quotes. It lives in the document's pool. */
static inline const char *mr_quoted(const mr_parser *p, const mr_lexeme *l) {
    return mr_pool_text(&p->d->pool, mr_strndup(p->text + l->begin + 1, l->end - l->begin - 2));
}
static inline mr_scope *mr_innermost(const mr_parser *p) {
    return &p->scopes[p->scope_count - 1];
}
static inline mr_scope *mr_frame(const mr_parser *p) {
    return &p->scopes[mr_innermost(p)->frame];
}
/* An array whose entries will show its size. */
static inline mr_value mr_unsized(size_t offset) {
    return (mr_value){.open = true, .offset = offset, .text = "has no known size"};
}

/* lexer.c. The first appends the lexemes of a span, and MR_LEX_END. In our own notation it stops
   after a statement. */
void mr_lex(mr_parser *p, size_t begin, size_t end);
void mr_pair_brackets(mr_parser *p, size_t first);
size_t mr_intern(mr_parser *p, const char *name);
/* typeset.c: the offset after the {group} or [group] that follows `offset`, if one does */
size_t mr_skip_group(const char *text, size_t offset, size_t end, char open);
/* macros.c: expands the macros of C, and settles its conditional lines */
void mr_preprocess(mr_parser *p);

/* control.c: these open and close scopes. The second comes after a lexeme of that kind. */
bool mr_read_keyword(mr_parser *p);
void mr_follow_punctuation(mr_parser *p, uint32_t kind);

/* scopes.c */
#define MR_CONDITIONAL "is set under a condition, and loops and branches are not run"
void mr_parser_start(mr_parser *p, mr_document *d, const mr_language *language);
void mr_parser_finish(mr_parser *p);
void mr_parser_clear(mr_parser *p);
mr_scope *mr_open_scope(mr_parser *p, unsigned kind, const char *name);
void mr_close_scope(mr_parser *p);
/* Closes the group so far, and begins another in the same scope. */
void mr_split_group(mr_parser *p);
const mr_variable *mr_lookup(const mr_parser *p, size_t symbol);
/* The variable of the current scope, which starts as a copy of an outer one if there is such. */
mr_variable *mr_own_variable(mr_parser *p, size_t symbol);
void mr_bind(mr_parser *p, size_t symbol, mr_value value);
/* The array is about to change in place, so those that share its entries are no longer known. */
void mr_spoil_aliases(mr_parser *p, size_t symbol, size_t offset);
/* The variable changes in place, in a way that is not followed. `cause` is as in "is sorted". */
void mr_forget(mr_parser *p, size_t symbol, size_t offset, const char *cause);

/* arrays.c */
mr_value mr_copy(mr_parser *p, mr_value v);
mr_value mr_count(mr_parser *p, size_t count, size_t offset);
bool mr_whole(mr_value v, double *whole);
mr_value mr_combine(mr_parser *p, mr_operator op, mr_value a, mr_value b, bool by_elements,
                    size_t offset);
mr_value mr_map_elements(mr_parser *p, mr_operator op, size_t function, mr_value a, size_t offset);
/* Values one below the other, with one more index; short rows end in zeros. */
mr_value mr_stack(mr_parser *p, const mr_item *items, size_t count, size_t offset);
/* Scalars and vectors end to end. */
mr_value mr_concatenate(mr_parser *p, const mr_item *items, size_t count, size_t offset);
mr_value mr_reshape(mr_parser *p, mr_value v, size_t rank, const size_t *shape, bool by_columns);
mr_value mr_slice(mr_parser *p, mr_value v, mr_subscripts s, size_t offset);
/* Whether an array has other entries than the zeros that it was made with. */
bool mr_is_filled(const mr_value *v);
/* The target, changed in place. */
mr_value mr_assigned(mr_parser *p, mr_value target, mr_subscripts s, mr_value v);

/* types.c: where a type changes a value, there is a remark for whoever uses it */
/* The scalar or array as this type holds it. Later entries take the type too. */
mr_value mr_stored_as(mr_parser *p, mr_value v, mr_type type);
/* The node cut to a whole number. `cause` is what the value does, as in "divides integers". */
size_t mr_truncated(mr_parser *p, size_t node, size_t offset, const char *cause);
/* The type that a word such as float32 or int names; MR_DOUBLE_TYPE for any other. */
mr_type mr_type_named(const char *word);
/* The first such type that these lexemes name, bare or in quotes. */
mr_type mr_type_among(const mr_parser *p, size_t first, size_t end);
/* Whether every element is written as an integer. */
bool mr_has_only_integers(const mr_parser *p, const mr_value *v);

/* These read what the parser stands at. An operand has no operator, as TeX's arguments have not. */
mr_value mr_expression(mr_parser *p);
mr_value mr_operand(mr_parser *p);
mr_value mr_read_literal(mr_parser *p);
mr_value mr_read_list(mr_parser *p);
mr_value mr_read_call(mr_parser *p, const char *name, size_t offset);
mr_value mr_unexpected_lexeme(mr_parser *p, const char *wanted);
/* A name with the members after it. Returns the symbol of all of it. */
size_t mr_read_path(mr_parser *p);
/* All the brackets that follow. False if an index is not a known whole number. */
bool mr_read_subscripts(mr_parser *p, const mr_value *of, mr_subscripts *s);
/* The zeros of a declaration such as a[2][2]; or an unsized array. */
mr_value mr_read_sizes(mr_parser *p, size_t offset);
/* Up to lexeme `end`. With a line end among the separators, they are in rows. */
mr_items mr_read_items(mr_parser *p, size_t end, const char *separators);
/* False if no assignment starts here. */
bool mr_read_assignment(mr_parser *p, bool declaration);

/* Short rows are refused, since they may have lost a blank, unless they are typed as a triangle. */
mr_value mr_join_rows(mr_parser *p, const mr_items *rows, size_t offset);
/* Makes a group of the items that have keys or are arrays written out in place; or of all. One
   array makes no group, and the result is then true. */
bool mr_add_members(mr_parser *p, const mr_items *list, bool all, const char *name);
/* Whether the name has one of these words in it, as PetscSqrtReal has sqrt. */
bool mr_has_one_of(const char *name, const char *words);
/* The number that a string spells, as in big"0.1" or Fraction("1/3"). Others stay as they are. */
mr_value mr_parse_word(mr_parser *p, mr_value word);

#endif
