/* Functions, branches, loops and blocks: where their scopes open and close. */
#include "source/source.h"

/* A comparison of known numbers, such as nargin < 1, is decided. Returns the kind of the branch. */
static unsigned read_condition(mr_parser *p) {
    const size_t close = mr_kind(p) == '(' ? mr_peek(p, 0)->symbol : 0;
    p->at += close != 0;
    const bool negated = mr_is_among(mr_kind(p), "~!") || mr_at_word(p, "not");
    p->at += negated;
    const mr_value left = mr_expression(p);
    const mr_lexeme sign = *mr_peek(p, 0);
    const bool compared = mr_take(p, MR_LEX_COMPARE);
    const mr_value right = compared ? mr_expression(p) : mr_count(p, 0, 0);
    const bool known = mr_is_scalar(&left) && mr_is_scalar(&right) && (!close || p->at == close) &&
                       !(negated && compared) && !MR_IN(p, MR_TYPED);
    p->at = close ? close + 1 : p->at;
    if (!known || !mr_is_among(mr_kind(p), "\n,;:"))
        return MR_BRANCH;
    const double x = left.elements->nearest, y = right.elements->nearest;
    const bool unequal = !compared || strchr("!~", sign.detail);
    const bool holds = unequal  ? x != y
                       : x == y ? p->text[sign.end - 1] == '='
                                : sign.detail == (x < y ? '<' : '>');
    return holds != negated ? MR_TAKEN : MR_DEAD;
}

/* The text that a condition or a case compares with names its branch. */
static const char *branch_name(const mr_parser *p, bool any_word) {
    enum { FARTHEST = 8 };
    for (const mr_lexeme *l = mr_peek(p, 0); l < mr_peek(p, FARTHEST) && l->kind != '\n'; l++) {
        if (l->kind == MR_LEX_STRING)
            return mr_quoted(p, l);
        if (any_word && l->kind == MR_LEX_NAME && l[1].kind != MR_LEX_MEMBER)
            return mr_word(p, l);
    }
    return NULL;
}

static mr_scope *open_block(mr_parser *p, unsigned kind, const char *name) {
    mr_scope *scope = mr_open_scope(p, kind, name);
    scope->indent = p->indent;
    scope->single = MR_IN(p, MR_C) && !mr_take(p, '{');
    return scope;
}

/* An if, an elseif or an else. */
static void open_branch(mr_parser *p, bool first, bool conditional) {
    if (!first && *p->language->ends && mr_innermost(p)->kind != MR_FUNCTION_SCOPE) {
        p->closed = *mr_innermost(p);
        mr_close_scope(p);
    }
    if (!first && MR_IN(p, MR_TYPED) && mr_at_word(p, "if"))
        conditional = mr_take(p, MR_LEX_NAME);
    const char *name = conditional ? branch_name(p, false) : NULL;
    const unsigned own = conditional ? read_condition(p) : MR_TAKEN;
    const bool decided = !first && (p->closed.decided || p->closed.kind == MR_TAKEN);
    const bool reached = first || p->closed.kind == MR_DEAD;
    mr_scope *scope = open_block(p, decided ? MR_DEAD : reached ? own : MR_BRANCH, name);
    scope->decided = decided;
    scope->is_else = !first;
    scope->single |= MR_IN(p, MR_FORTRAN) && conditional && !mr_at_word(p, "then");
    p->closed = (mr_scope){.kind = MR_BRANCH};
}

static void close_cases(mr_parser *p) {
    while (mr_innermost(p)->is_case)
        mr_close_scope(p);
}

/* A function of Fortran or MATLAB, which is marked as `single`, may lack its end. */
static void close_function(mr_parser *p) {
    size_t n = p->scope_count - 1;
    while (n > 0 && !(p->scopes[n].kind == MR_FUNCTION_SCOPE && p->scopes[n].single))
        n--;
    while (n > 0 && p->scope_count > n)
        mr_close_scope(p);
}

static void open_function(mr_parser *p, bool module) {
    enum { MOST_RESULTS = 40 };
    const bool flat = MR_IN(p, MR_FORTRAN | MR_MATLAB);
    const char *name = p->pending;
    if (flat)
        close_function(p);
    /* MATLAB names the results first. */
    size_t ahead = 0;
    while (ahead < MOST_RESULTS && !mr_is_among(mr_peek(p, ahead)->kind, "=\n"))
        ahead++;
    p->at += MR_IN(p, MR_MATLAB) && mr_peek(p, ahead)->kind == '=' ? ahead + 1 : 0;
    if (module && mr_at_word(p, "procedure subroutine function"))
        module = !mr_take(p, MR_LEX_NAME);
    if (mr_kind(p) == MR_LEX_NAME) {
        const size_t path = mr_read_path(p); /* this may move the symbols */
        name = p->symbols[path].name;
    }
    open_block(p, MR_FUNCTION_SCOPE, name && !mr_is_one_of(name, "__init__") ? name : NULL)
        ->single = flat && !module;
    /* A parameter hides what has its name outside; one with a default is read as an assignment. */
    for (size_t n = p->at + 1; mr_kind(p) == '(' && n < mr_peek(p, 0)->symbol; n = mr_after(p, n))
        if (p->lexemes[n].kind == MR_LEX_NAME && mr_is_among(p->lexemes[n - 1].kind, "(,;\n"))
            mr_own_variable(p, p->lexemes[n].symbol)->named.value = (mr_value){0};
}

static void open_loop(mr_parser *p, const char *word) {
    const bool masked = MR_IN(p, MR_FORTRAN) && !mr_is_one_of(word, "do");
    if ((masked || MR_IN(p, MR_C)) && mr_kind(p) == '(')
        mr_skip(p);
    mr_scope *scope = open_block(p, MR_LOOP, NULL);
    scope->single |= masked && !mr_at_line_end(p);
    /* This marks a loop with a label, which ends at its CONTINUE. */
    scope->decided = MR_IN(p, MR_FORTRAN) && mr_kind(p) == MR_LEX_NUMBER;
}

static void read_end(mr_parser *p, const char *word) {
    const bool fortran = MR_IN(p, MR_FORTRAN);
    const char *what = fortran && word[3] ? word + 3 : mr_word(p, mr_peek(p, 0));
    if (!fortran || mr_is_one_of(what, "if do select where forall")) {
        close_cases(p);
        if (!fortran || mr_innermost(p)->kind != MR_FUNCTION_SCOPE)
            mr_close_scope(p);
    } else if (!*what || mr_is_one_of(what, "subroutine function procedure program"))
        close_function(p);
    while (fortran && mr_is_one_of(what, "module") && p->scope_count > 1)
        mr_close_scope(p);
    if (fortran || MR_IN(p, MR_MAPLE))
        mr_take(p, MR_LEX_NAME);
}

bool mr_read_keyword(mr_parser *p) {
    const mr_language *l = p->language;
    const char *word = mr_word(p, mr_peek(p, 0));
    const uint32_t before = mr_before(p, 1)->kind, next = mr_peek(p, 1)->kind;
    if (!l->loops || next == '=' || before == MR_LEX_MEMBER ||
        (MR_IN(p, MR_PYTHON) && !mr_at_statement(p)) || (!MR_IN(p, MR_FORTRAN) && *word < 'a'))
        return false;
    mr_next(p);
    if (mr_is_one_of(word, l->functions) && (!MR_IN(p, MR_FORTRAN) || next == MR_LEX_NAME))
        open_function(p, mr_is_one_of(word, "module"));
    else if (mr_is_one_of(word, "if else elseif elif"))
        open_branch(p, mr_is_one_of(word, "if"), !mr_is_one_of(word, "else"));
    else if (mr_is_one_of(word, l->loops))
        open_loop(p, word);
    else if (mr_is_one_of(word, "continue") && mr_innermost(p)->kind == MR_LOOP &&
             mr_innermost(p)->decided)
        mr_close_scope(p);
    else if (mr_is_one_of(word, l->switches)) {
        p->at += MR_IN(p, MR_FORTRAN);
        p->at = mr_kind(p) == '(' ? mr_after(p, p->at) : p->at;
        open_block(p, MR_BRANCH, NULL);
    } else if (mr_is_one_of(word, l->cases)) {
        close_cases(p);
        mr_open_scope(p, MR_BRANCH, branch_name(p, true))->is_case = true;
    } else if (mr_is_one_of(word, l->ends))
        read_end(p, word);
    /* A block with a label, as in @testset "rk4" begin, keeps its variables to itself. */
    else if (mr_is_one_of(word, l->blocks))
        open_block(p,
                   before == MR_LEX_STRING            ? MR_FUNCTION_SCOPE
                   : mr_is_one_of(word, "begin with") ? MR_TAKEN
                                                      : MR_BLOCK,
                   NULL);
    else {
        p->at--;
        return false;
    }
    return true;
}

static void follow_indentation(mr_parser *p) {
    const size_t at = mr_peek(p, 0)->begin;
    p->indent = at - p->d->f->origin->line_starts[mr_line_at(p->d->f, at) - 1];
    p->closed = (mr_scope){.kind = MR_BRANCH};
    while (p->scope_count > 1 && mr_innermost(p)->indent >= p->indent) {
        p->closed = *mr_innermost(p);
        mr_close_scope(p);
    }
}

void mr_follow_punctuation(mr_parser *p, uint32_t kind) {
    const bool braces = MR_IN(p, MR_C);
    const bool closes = kind == MR_LEX_ELSE || kind == MR_LEX_ENDIF || (kind == '}' && braces);
    if (closes) {
        close_cases(p);
        mr_close_scope(p);
    }
    if (kind == '{' && braces)
        mr_open_scope(p, p->pending ? MR_FUNCTION_SCOPE : MR_BLOCK, p->pending);
    if (closes || mr_is_among(kind, braces ? ";{" : ";\n")) {
        while (mr_innermost(p)->single && mr_innermost(p)->kind != MR_FUNCTION_SCOPE)
            mr_close_scope(p);
        p->declaring = p->constant = false;
        p->type = MR_DOUBLE_TYPE;
        p->pending = NULL;
    }
    if (kind == MR_LEX_IF || kind == MR_LEX_ELSE)
        mr_open_scope(p, MR_BRANCH, NULL);
    if (kind == '\n' && MR_IN(p, MR_PYTHON))
        follow_indentation(p);
}
