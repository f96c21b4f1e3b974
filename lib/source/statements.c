/* Walks through a file: opens and closes scopes, reads the assignments and passes over the rest. */
#include "source/source.h"

/* Calls that are known to leave their first argument as it is. */
#define HARMLESS                                                                                   \
    "print println printf disp display show fprintf assert size len length isempty plot free "     \
    "write"
#define NOT_TYPES "else return case do goto then print new delete throw"

typedef struct {
    mr_parser p;
    bool declaring, integer, single, constant; /* in this statement */
    const char *pending;  /* the name of the block that a brace may open next */
    unsigned closed_kind; /* of the branch that Python's indentation has just closed */
    bool closed_decided;
    size_t indent;
} walker;

static const mr_lexeme *before(const mr_parser *p, size_t back) {
    static const mr_lexeme line_end = {.kind = '\n'};
    return p->at >= back ? &p->lexemes[p->at - back] : &line_end;
}

static bool at_statement(const mr_parser *p) {
    const int kind = before(p, 1)->kind;
    return kind == '\n' || kind == ';' ||
           (p->language->id == MR_C && (kind == '{' || kind == '}')) ||
           (p->language->id == MR_MATLAB && kind == ',');
}

/* A comparison of known numbers, such as nargin < 1, is decided.  */
static unsigned read_condition(mr_parser *p) {
    const size_t start = p->at;
    const size_t close = mr_kind(p) == '(' ? mr_peek(p, 0)->symbol : 0;
    p->at += close != 0;
    const bool negated =
        mr_take(p, '~') || mr_take(p, '!') ||
        (mr_is_one_of(mr_word(p, mr_peek(p, 0)), "not") && mr_take(p, MR_LEX_NAME));
    const mr_value left = mr_expression(p);
    const int test = mr_kind(p) == MR_LEX_COMPARE ? mr_peek(p, 0)->detail : 0;
    const mr_value right =
        mr_take(p, MR_LEX_COMPARE) ? mr_expression(p) : mr_scalar(p->d, MR_NONE, 0);
    bool known = left.kind == MR_NUMBERS && left.rank == 0 && right.kind == MR_NUMBERS &&
                 right.rank == 0 && (!close || p->at == close) && !(negated && test);
    p->at = close ? close + 1 : p->at;
    known &= p->language->typed ? false : mr_kind(p) < 128 && strchr("\n,;:", mr_kind(p));
    if (!known) {
        p->at = close ? close + 1 : mr_max(p->at, start);
        return MR_BRANCH;
    }
    const double x = mr_nearest(p->d, left.elements), y = mr_nearest(p->d, right.elements);
    const bool holds = test == '<'   ? x < y
                       : test == '>' ? x > y
                       : test == 'l' ? x <= y
                       : test == 'g' ? x >= y
                                     : (x == y) == (test == '=');
    return holds != negated ? MR_TAKEN : MR_DEAD;
}

/* The text that a condition or a case compares with names its branch. */
static const char *branch_name(mr_parser *p, bool any_word) {
    for (size_t n = 0; n < 8 && mr_peek(p, n)->kind != '\n'; n++) {
        const mr_lexeme *l = mr_peek(p, n);
        if (l->kind == MR_LEX_STRING)
            return mr_quoted(p, l);
        if (any_word && l->kind == MR_LEX_NAME && l[1].kind != MR_LEX_MEMBER)
            return mr_word(p, l);
    }
    return NULL;
}

static void open_block(walker *w, unsigned kind, const char *name) {
    mr_parser *p = &w->p;
    mr_scope *scope = mr_open_scope(p, kind, name);
    scope->indent = w->indent;
    if (p->language->id == MR_C)
        scope->single = !mr_take(p, '{');
}

/* `earlier` is the kind of the branch before it in its chain, or MR_DEAD for the first. */
static void open_branch(walker *w, unsigned earlier, bool decided, bool conditional) {
    mr_parser *p = &w->p;
    const char *name = conditional ? branch_name(p, false) : NULL;
    unsigned kind = conditional ? read_condition(p) : MR_TAKEN;
    decided |= earlier == MR_TAKEN;
    if (decided)
        kind = MR_DEAD;
    else if (earlier != MR_DEAD)
        kind = MR_BRANCH;
    const bool one_line = p->language->id == MR_FORTRAN && conditional &&
                          !mr_is_one_of(mr_word(p, mr_peek(p, 0)), "then");
    open_block(w, kind, name);
    mr_innermost(p)->decided = decided;
    mr_innermost(p)->single |= one_line;
}

static void next_branch(walker *w, bool conditional) {
    mr_parser *p = &w->p;
    unsigned earlier = p->language->id == MR_PYTHON ? w->closed_kind : MR_BRANCH;
    bool decided = p->language->id == MR_PYTHON && w->closed_decided;
    if (p->language->id != MR_PYTHON && p->language->id != MR_C &&
        mr_innermost(p)->kind != MR_FUNCTION_SCOPE) {
        earlier = mr_innermost(p)->kind;
        decided = mr_innermost(p)->decided;
        mr_close_scope(p);
    }
    if (p->language->typed && mr_is_one_of(mr_word(p, mr_peek(p, 0)), "if"))
        conditional = mr_take(p, MR_LEX_NAME);
    open_branch(w, earlier, decided, conditional);
    mr_innermost(p)->is_else = true;
}

static void close_cases(mr_parser *p) {
    while (mr_innermost(p)->is_case)
        mr_close_scope(p);
}

static void close_function(mr_parser *p) {
    for (size_t n = p->scope_count; n-- > 1;)
        if (p->scopes[n].kind == MR_FUNCTION_SCOPE && p->scopes[n].single) {
            while (p->scope_count > n)
                mr_close_scope(p);
            return;
        }
}

static void open_function(walker *w, const char *word) {
    mr_parser *p = &w->p;
    const bool flat = p->language->id == MR_FORTRAN || p->language->id == MR_MATLAB;
    const char *name = p->language->id == MR_MAPLE ? p->target : NULL;
    if (flat)
        close_function(p);
    /* MATLAB names the results first. */
    for (size_t n = 0; p->language->id == MR_MATLAB && n < 40 && mr_peek(p, n)->kind != '\n'; n++)
        if (mr_peek(p, n)->kind == '=') {
            p->at += n + 1;
            break;
        }
    const bool module = mr_is_one_of(word, "module") &&
                        !mr_is_one_of(mr_word(p, mr_peek(p, 0)), "procedure subroutine function");
    if (mr_is_one_of(word, "module") && !module)
        mr_next(p);
    if (mr_kind(p) == MR_LEX_NAME) {
        const size_t path = mr_read_path(p); /* this may move the symbols */
        name = p->symbols[path].name;
    }
    open_block(w, MR_FUNCTION_SCOPE, name && !mr_is_one_of(name, "__init__") ? name : NULL);
    /* For a function, this marks one that the next function closes. */
    mr_innermost(p)->single = flat && !module;
    /* A parameter hides what has its name outside; one with a default is read as an assignment. */
    for (size_t n = p->at + 1; mr_kind(p) == '(' && n < mr_peek(p, 0)->symbol;
         n = (mr_opens(p->lexemes[n].kind) ? p->lexemes[n].symbol : n) + 1)
        if (p->lexemes[n].kind == MR_LEX_NAME && p->lexemes[n - 1].kind < 128 &&
            strchr("(,;\n", p->lexemes[n - 1].kind))
            mr_own_variable(p, p->lexemes[n].symbol)->named.value = (mr_value){0};
}

static void read_end(mr_parser *p, const char *word) {
    const char *what = word[3] ? word + 3 : mr_word(p, mr_peek(p, 0));
    if (p->language->id != MR_FORTRAN || mr_is_one_of(what, "if do select where forall")) {
        close_cases(p);
        if (p->language->id != MR_FORTRAN || mr_innermost(p)->kind != MR_FUNCTION_SCOPE)
            mr_close_scope(p);
    } else if (!*what || mr_is_one_of(what, "subroutine function procedure program"))
        close_function(p);
    else if (mr_is_one_of(what, "module"))
        while (p->scope_count > 1)
            mr_close_scope(p);
    if (p->language->id == MR_FORTRAN || p->language->id == MR_MAPLE)
        mr_take(p, MR_LEX_NAME);
}

/* DATA a, b /1, 2/ with literals, for scalars or one whole array */
static void read_data(mr_parser *p) {
    while (mr_kind(p) == MR_LEX_NAME) {
        const size_t first = p->at;
        while (mr_kind(p) != '/' && mr_kind(p) != '\n' && mr_kind(p) != MR_LEX_END)
            mr_skip(p);
        const size_t names = (p->at - first + 1) / 2, slash = p->at;
        size_t close = slash + (mr_kind(p) == '/'), count = 0;
        while (p->lexemes[close].kind != '/' && p->lexemes[close].kind != '\n' &&
               p->lexemes[close].kind != MR_LEX_END)
            close++;
        if (p->lexemes[close].kind != '/')
            return;
        p->lexemes[close].kind = ';';
        mr_value *values = NULL;
        bool plain = true;
        for (size_t n = first; n < slash; n++)
            plain &= p->lexemes[n].kind == ((n - first) % 2 ? ',' : MR_LEX_NAME);
        for (size_t n = slash; n < close; n++)
            plain &= p->lexemes[n].kind != '*';
        do {
            mr_next(p);
            const mr_value v = mr_expression(p);
            MR_PUSH(values, count, v);
        } while (mr_kind(p) == ',');
        for (size_t n = first; n < slash; n++) {
            if (p->lexemes[n].kind != MR_LEX_NAME)
                continue;
            const mr_variable *declared = mr_lookup(p, p->lexemes[n].symbol);
            mr_value v = {.text = "is in a DATA statement that is not understood",
                          .offset = p->lexemes[n].at,
                          .numeric = true};
            if (plain && count == names)
                v = values[(n - first) / 2];
            else if (plain && names == 1)
                v = mr_concatenate(p, values, count, v.offset);
            if (declared && declared->named.value.rank > 1)
                v = mr_reshape(p, v, declared->named.value.rank, declared->named.value.shape, true);
            v.type = MR_DOUBLE_TYPE;
            mr_bind(p, p->lexemes[n].symbol, v);
        }
        free(values);
        p->at = close + 1;
        mr_take(p, ',');
    }
}

/* Fortran's ALLOCATE starts its arrays afresh. Their entries will show their sizes. */
static void read_allocation(mr_parser *p) {
    const size_t close = mr_peek(p, 0)->symbol;
    for (mr_next(p); p->at < close; mr_skip(p)) {
        const size_t offset = mr_peek(p, 0)->at;
        const size_t symbol = mr_kind(p) == MR_LEX_NAME ? mr_read_path(p) : MR_NONE;
        if (symbol != MR_NONE && mr_kind(p) == '(')
            mr_bind(p, symbol,
                    (mr_value){.open = true, .offset = offset, .text = "has no known size"});
    }
}

/* A function that returns an array which is written out gives it its name. */
static bool read_return(mr_parser *p) {
    const size_t offset = mr_peek(p, 0)->at;
    const size_t start = p->at + 1;
    if (strcmp(mr_word(p, mr_peek(p, 0)), "return") != 0 || p->scope_count == 1 ||
        mr_innermost(p)->kind != MR_FUNCTION_SCOPE || !mr_innermost(p)->group.name)
        return false;
    mr_next(p);
    const mr_value v = mr_expression(p);
    if (v.rank > 0 && v.offset > offset && (mr_kind(p) == ';' || mr_kind(p) == '\n'))
        mr_innermost(p)->returned = v;
    p->at = mr_max(p->at, start);
    return true;
}

static bool read_keyword(walker *w) {
    mr_parser *p = &w->p;
    const mr_language *l = p->language;
    const char *word = mr_word(p, mr_peek(p, 0));
    const int next = mr_peek(p, 1)->kind;
    const bool labelled = before(p, 1)->kind == MR_LEX_STRING; /* as in @testset "rk4" begin */
    const bool ends = l->id != MR_C && l->id != MR_PYTHON;
    if (l->id == MR_PLAIN || l->id == MR_MATHEMATICA || next == '=' ||
        before(p, 1)->kind == MR_LEX_MEMBER || (l->id == MR_PYTHON && !at_statement(p)) ||
        (l->id != MR_FORTRAN && *word < 'a'))
        return false;
    mr_next(p);
    if (mr_is_one_of(word, l->functions) && (l->id != MR_FORTRAN || next == MR_LEX_NAME) &&
        !(l->id == MR_FORTRAN && mr_is_one_of(word, "procedure")))
        open_function(w, word);
    else if (mr_is_one_of(word, "if"))
        open_branch(w, MR_DEAD, false, true);
    else if (mr_is_one_of(word, "else elseif elif"))
        next_branch(w, !mr_is_one_of(word, "else"));
    else if (mr_is_one_of(word, l->id == MR_MAPLE || l->id == MR_FORTRAN ? "do"
                                : l->id == MR_C                          ? "for while do"
                                                                         : "for while parfor")) {
        if (l->id == MR_C && next == '(')
            mr_skip(p);
        open_block(w, MR_LOOP, NULL);
        /* A loop with a label ends at its CONTINUE. */
        mr_innermost(p)->decided = l->id == MR_FORTRAN && next == MR_LEX_NUMBER;
    } else if (l->id == MR_FORTRAN && mr_is_one_of(word, "where forall") && next == '(') {
        mr_skip(p);
        open_block(w, MR_LOOP, NULL);
        mr_innermost(p)->single = mr_kind(p) != '\n';
    } else if ((l->id == MR_FORTRAN && mr_is_one_of(word, "continue") &&
                mr_innermost(p)->kind == MR_LOOP && mr_innermost(p)->decided) ||
               (l->id == MR_MAPLE && mr_is_one_of(word, "fi od")))
        mr_close_scope(p);
    else if (mr_is_one_of(word, l->id == MR_FORTRAN                       ? "select"
                                : l->id == MR_PYTHON || l->id == MR_JULIA ? ""
                                                                          : "switch")) {
        if (l->id == MR_FORTRAN)
            mr_next(p);
        if (mr_kind(p) == '(')
            mr_skip(p);
        open_block(w, MR_BRANCH, NULL);
    } else if (mr_is_one_of(word, l->id == MR_C                             ? "case default"
                                  : l->id == MR_PYTHON || l->id == MR_JULIA ? ""
                                                                            : "case otherwise")) {
        close_cases(p);
        mr_open_scope(p, MR_BRANCH, branch_name(p, true))->is_case = true;
    } else if (ends && mr_is_one_of(word, "end endif enddo endselect endfor endwhile endswitch "
                                          "endfunction endwhere endforall"))
        read_end(p, word);
    else if (mr_is_one_of(word, l->blocks))
        open_block(w,
                   labelled                           ? MR_FUNCTION_SCOPE
                   : mr_is_one_of(word, "begin with") ? MR_TAKEN
                                                      : MR_BLOCK,
                   NULL);
    else if (l->id == MR_FORTRAN && mr_is_one_of(word, "data") && next == MR_LEX_NAME)
        read_data(p);
    else if (l->id == MR_FORTRAN && mr_is_one_of(word, "allocate") && next == '(')
        read_allocation(p);
    else {
        p->at--;
        return false;
    }
    return true;
}

/* A name that is declared, with its sizes if it has no value yet. */
static void declare(walker *w) {
    mr_parser *p = &w->p;
    if (mr_innermost(p)->dead)
        return;
    mr_variable *v = mr_own_variable(p, mr_peek(p, 0)->symbol);
    v->declared = true;
    v->integer = w->integer;
    v->single = w->single;
    v->constant = w->constant;
    if (v->time == 0)
        v->named.value = (mr_value){0};
    const size_t symbol = v->symbol, start = p->at;
    if (mr_read_assignment(p, true))
        return;
    mr_next(p);
    mr_subscripts s;
    const mr_value anything = {.open = true};
    if (p->language->id != MR_FORTRAN || mr_kind(p) != '(')
        return;
    mr_value array = {.open = true, .offset = p->lexemes[start].at, .text = "has no known size"};
    if (mr_read_subscripts(p, &anything, &s)) {
        size_t shape[3] = {0};
        for (size_t n = 0; n < s.count; n++)
            shape[n] = s.ranges[n].first + s.ranges[n].length;
        array = mr_array(p->d, s.count, shape, array.offset);
    }
    mr_own_variable(p, symbol)->named.value = array;
}

static bool at_declarator(const walker *w) {
    const mr_parser *p = &w->p;
    const mr_lexeme *last = before(p, 1);
    const int next = mr_peek(p, 1)->kind;
    if (p->language->id == MR_FORTRAN)
        return w->declaring && next != MR_LEX_DECLARE &&
               !mr_is_one_of(mr_word(p, mr_peek(p, 0)),
                             "precision parameter dimension intent save public private function "
                             "pure elemental target allocatable");
    /* As in vector<double> b(n); */
    if (p->language->id == MR_C && next == '(' && last->detail == '>' &&
        last->kind == MR_LEX_COMPARE && p->lexemes[mr_peek(p, 1)->symbol + 1].kind == ';')
        return true;
    if (p->language->id != MR_C || next >= 128 || !strchr("=[;,{", next))
        return false;
    if (last->kind == '*' || last->kind == '&')
        last = before(p, 2);
    return (last->kind == MR_LEX_NAME && !mr_is_one_of(mr_word(p, last), NOT_TYPES)) ||
           last->detail == '>' || (last->kind == ',' && w->declaring);
}

/* A call that stands alone may change its first argument, or the object whose method it is. */
static void read_call_statement(walker *w) {
    mr_parser *p = &w->p;
    const size_t offset = mr_peek(p, 0)->at;
    const bool alone = at_statement(p) || before(p, 1)->kind == ':' || before(p, 1)->kind == ')';
    const size_t path = mr_read_path(p);
    while (mr_kind(p) == '[' && p->language->id == MR_PYTHON)
        mr_skip(p);
    const bool method = mr_kind(p) == MR_LEX_MEMBER && mr_peek(p, 1)->kind == MR_LEX_NAME;
    const bool mutates = mr_take(p, '!');
    const char *name = method ? mr_word(p, mr_peek(p, 1)) : p->symbols[path].name;
    p->at += method ? 2 : 0;
    if (mr_kind(p) != '(')
        return;
    const size_t close = mr_peek(p, 0)->symbol;
    const mr_lexeme argument = *mr_peek(p, 1);
    const bool defines = p->language->id == MR_C && (p->lexemes[close + 1].kind == '{' ||
                                                     p->lexemes[close + 1].kind == MR_LEX_NAME);
    if (mr_peek(p, 0)->detail == ';' && argument.kind == MR_LEX_NAME)
        w->pending = mr_word(p, &argument);
    else if (defines && !w->pending)
        w->pending = name;
    if (mr_peek(p, 0)->detail == ';' ||
        (p->language->id == MR_FORTRAN && mr_is_one_of(name, "parameter")))
        return;
    const size_t touched = method ? path : mr_first_argument(p);
    const char *label = mr_frame(p)->group.label;
    mr_read_call(p, name, offset);
    const bool registers = p->language->typed && label != mr_frame(p)->group.label;
    const bool changes = p->language->id == MR_JULIA ? mutates
                         : method                    ? alone && p->language->id != MR_MATLAB
                                                     : mr_changes_argument(p, name) && !registers;
    const mr_variable *v = touched == MR_NONE ? NULL : mr_lookup(p, touched);
    if (v && !v->constant && v->named.value.rank > 0 && changes && !mr_is_one_of(name, HARMLESS))
        mr_forget(
            p, touched, offset,
            MR_POOL_FORMAT(&p->d->pool, "may be changed by '%.100s', and nothing is run", name));
}

/* As people type it, a line that starts like an entry and is none must not be passed over. */
static void doubt_entry(mr_parser *p) {
    const mr_lexeme *name = mr_peek(p, 0);
    const int next = mr_peek(p, 1)->kind;
    if ((mr_opens(next) || next == MR_LEX_OTHER) && !name[1].spaced &&
        mr_peek(p, 2)->kind == MR_LEX_NUMBER && at_statement(p))
        mr_bind(p, name->symbol,
                (mr_value){.text = "has an entry that is not of the form a(2,1) = value",
                           .offset = name->at,
                           .numeric = true,
                           .by_entries = true});
}

/* Whether Fortran's REAL, at which the parser stands, has no kind or that of a float. */
static bool is_single_real(const mr_parser *p) {
    const int next = mr_peek(p, 1)->kind;
    if (next != '(' && next != '*')
        return true;
    const mr_lexeme *kind = mr_peek(p, mr_peek(p, 3)->kind == '=' ? 4 : 2);
    return mr_is_one_of(mr_word(p, kind), "sp real32") ||
           (kind->end == kind->begin + 1 && p->text[kind->begin] == '4');
}

static void note_precision(walker *w, const char *word) {
    const mr_parser *p = &w->p;
    if (p->language->id == MR_FORTRAN)
        w->single = mr_is_one_of(word, "real") && is_single_real(p);
    else if (!strcmp(word, "float"))
        w->single = true;
    else if (mr_peek(p, 1)->kind == MR_LEX_NAME && !mr_is_one_of(word, "const constexpr static"))
        w->single = false;
}

static void read_name(walker *w) {
    mr_parser *p = &w->p;
    const char *word = mr_word(p, mr_peek(p, 0));
    if (read_return(p) || read_keyword(w))
        return;
    if (p->language->typed && !(p->language->id == MR_FORTRAN && w->declaring)) {
        const bool type =
            p->language->id == MR_FORTRAN && at_statement(p) &&
            mr_is_one_of(word,
                         "real double integer dimension logical character complex type class") &&
            mr_peek(p, 1)->kind != '=';
        w->integer |= mr_is_one_of(word, "int integer size_t unsigned short");
        w->constant |= mr_is_one_of(word, "const constexpr");
        if (type || p->language->id == MR_C)
            note_precision(w, word);
        if (p->language->id == MR_C && mr_is_one_of(word, "struct class namespace") &&
            mr_peek(p, 1)->kind == MR_LEX_NAME && before(p, 1)->detail != '<' &&
            before(p, 1)->kind != ',')
            w->pending = mr_word(p, mr_peek(p, 1));
        if (type) {
            w->declaring = true;
            mr_next(p);
            return;
        }
    }
    if (p->language->id == MR_C)
        mr_forget_if_incremented(p);
    if (at_declarator(w) && !(w->pending == word && mr_peek(p, 1)->kind == '{')) {
        w->declaring = true;
        declare(w);
    } else if (p->language->id == MR_MAPLE && mr_is_one_of(mr_word(p, mr_peek(p, 2)), "proc")) {
        p->target = word;
        p->at += 2;
    } else if (p->language->id == MR_FORTRAN && w->declaring)
        mr_next(p);
    else if (mr_read_assignment(p, false))
        return;
    else if (p->language->id == MR_PLAIN) {
        doubt_entry(p);
        mr_next(p);
    } else
        read_call_statement(w);
}

static void end_statement(walker *w) {
    mr_parser *p = &w->p;
    while (mr_innermost(p)->single && mr_innermost(p)->kind != MR_FUNCTION_SCOPE)
        mr_close_scope(p);
    w->declaring = w->integer = w->single = w->constant = false;
    w->pending = NULL;
}

static void follow_indentation(walker *w) {
    mr_parser *p = &w->p;
    const size_t at = mr_peek(p, 0)->begin;
    w->indent = at - p->d->f->origin->line_starts[mr_line_at(p->d->f, at) - 1];
    w->closed_kind = MR_BRANCH;
    w->closed_decided = false;
    while (p->scope_count > 1 && mr_innermost(p)->indent >= w->indent) {
        w->closed_kind = mr_innermost(p)->kind;
        w->closed_decided = mr_innermost(p)->decided;
        mr_close_scope(p);
    }
}

/* [a, b] = f() */
static void forget_results(mr_parser *p) {
    for (size_t n = p->at; n < mr_peek(p, 0)->symbol; n++)
        if (p->lexemes[n].kind == MR_LEX_NAME)
            mr_bind(p, p->lexemes[n].symbol,
                    mr_unread(p->d, p->lexemes[n].at, "is one of several results"));
}

static void read_punctuation(walker *w) {
    mr_parser *p = &w->p;
    const int kind = mr_kind(p), id = (int)p->language->id;
    if (mr_opens(kind) && at_statement(p) && p->lexemes[mr_peek(p, 0)->symbol + 1].kind == '=' &&
        id != MR_C)
        forget_results(p);
    /* Keywords mean something else in a subscript or a comprehension. */
    if ((kind == '[' && id != MR_MATHEMATICA && id != MR_PLAIN) ||
        (kind == '(' && id == MR_FORTRAN && w->declaring)) {
        mr_skip(p);
        return;
    }
    if (kind == '=' && id == MR_PLAIN &&
        mr_peek(p, 1 + (mr_peek(p, 1)->kind == '-'))->kind == MR_LEX_NUMBER)
        mr_add_note(p->d->f,
                    "line %zu gives a value to nothing that is understood, and is passed over",
                    mr_line_at(p->d->f, mr_peek(p, 0)->at));
    mr_next(p);
    if (kind == ';' || kind == '\n')
        end_statement(w);
    if (kind == '\n' && id == MR_PYTHON)
        follow_indentation(w);
    if (kind == MR_LEX_ELSE || kind == MR_LEX_ENDIF || (kind == '}' && id == MR_C)) {
        close_cases(p);
        mr_close_scope(p);
        end_statement(w);
    }
    if (kind == MR_LEX_IF || kind == MR_LEX_ELSE)
        mr_open_scope(p, MR_BRANCH, NULL);
    if (kind == '{' && id == MR_C) {
        mr_open_scope(p, w->pending ? MR_FUNCTION_SCOPE : MR_BLOCK, w->pending);
        end_statement(w);
    }
}

void mr_read_source(mr_document *d, const mr_language *language) {
    walker w = {.closed_kind = MR_BRANCH};
    d->is_code = language->id != MR_PLAIN;
    mr_parser_start(&w.p, d, language);
    while (mr_kind(&w.p) != MR_LEX_END && mr_within_limits(d))
        (mr_kind(&w.p) == MR_LEX_NAME ? read_name : read_punctuation)(&w);
    mr_parser_finish(&w.p);
}
