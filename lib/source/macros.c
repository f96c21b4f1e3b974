/* The C preprocessor, as far as one file shows: macros are expanded where they are used, #if 0 is
   left out, and a condition that depends on the build is passed on as a branch. */
#include "source/source.h"

enum { DEEPEST_EXPANSION = 40, MOST_PARAMETERS = 8, MOST_LEXEMES = 2 * MRNPRK_MAX_FILE_BYTES };

typedef struct {
    size_t first, end;
} span;

typedef struct {
    bool defined, called, busy;
    size_t branch; /* the unknown branch in which it was defined, or 0 */
    size_t parameters, parameter_count;
    span body;
} macro;

typedef struct {
    enum { LIVE, SKIPPING, FINISHED, UNKNOWN } state;
    size_t branch;
} condition;

typedef struct {
    mr_parser *p;
    const mr_lexeme *in;
    macro *macros; /* by symbol */
    condition *conditions;
    size_t depth, skipping, branches, work;
} preprocessor;

/* The arguments of the macro being expanded, which belong to the expansion around it. */
typedef struct frame {
    const macro *m;
    span arguments[MOST_PARAMETERS];
    const struct frame *outer;
} frame;

static void put(preprocessor *x, mr_lexeme l, uint32_t site) {
    const mr_lexeme *last = x->p->count > 2 ? &x->p->lexemes[x->p->count - 1] : NULL;
    /* v.at(1) is v(1). */
    if (l.kind == '(' && last && last[-1].kind == MR_LEX_MEMBER &&
        !strcmp(mr_word(x->p, last), "at"))
        x->p->count -= 2;
    l.at = site == UINT32_MAX ? l.at : site;
    MR_PUSH(x->p->lexemes, x->p->count, l);
}

static size_t parameter_of(const preprocessor *x, const frame *f, const mr_lexeme *l) {
    for (size_t n = 0; f && l->kind == MR_LEX_NAME && n < f->m->parameter_count; n++)
        if (x->in[f->m->parameters + 2 * n].symbol == l->symbol)
            return n;
    return MR_NONE;
}

/* Returns the index after the ')', or 0 if the arguments do not fit or hold statements. */
static size_t find_arguments(preprocessor *x, size_t open, size_t end, frame *f) {
    size_t count = 0, depth = 0, first = open + 1;
    for (size_t n = open; n < end && x->in[open].kind == '(' && x->in[n].kind != ';' &&
                          x->in[n].kind != '#' && x->work++ < MOST_LEXEMES;
         n++) {
        const uint32_t kind = x->in[n].kind;
        depth += kind == '(';
        if (depth == 1 && (kind == ',' || kind == ')')) {
            if (count == MOST_PARAMETERS)
                return 0;
            f->arguments[count++] = (span){first, n};
            first = n + 1;
        }
        if (kind == ')' && --depth == 0)
            return count == mr_max(f->m->parameter_count, 1) ? n + 1 : 0;
    }
    return 0;
}

static void expand(preprocessor *x, span s, const frame *f, uint32_t site, size_t depth);

/* Expands the lexeme at n, and returns the index after what it took. */
static size_t expand_one(preprocessor *x, size_t n, size_t end, const frame *f, uint32_t site,
                         size_t depth) {
    const mr_lexeme *l = &x->in[n];
    if (x->work++ > MOST_LEXEMES)
        mr_pass_limit(x->p->d, l->at, "the expansion of macros", MOST_LEXEMES);
    /* x##L gives a literal a suffix. */
    if (f && l->kind == '#' && n + 2 < end && l[1].kind == '#' &&
        mr_is_one_of(mr_word(x->p, l + 2), "l q"))
        return n + 3;
    const size_t parameter = parameter_of(x, f, l);
    if (f && parameter != MR_NONE) {
        macro *own = (macro *)f->m;
        own->busy = false;
        expand(x, f->arguments[parameter], f->outer, site, depth + 1);
        own->busy = true;
        return n + 1;
    }
    macro *m = l->kind == MR_LEX_NAME ? &x->macros[l->symbol] : NULL;
    frame inner = {.m = m, .outer = f};
    size_t after = m && m->defined && !m->busy && depth < DEEPEST_EXPANSION ? n + 1 : 0;
    if (after && m->called)
        after = find_arguments(x, n + 1, end, &inner);
    if (!after) {
        if (l->kind != '\n')
            put(x, *l, site);
        return n + 1;
    }
    m->busy = true;
    expand(x, m->body, m->called ? &inner : NULL, site == UINT32_MAX ? l->at : site, depth + 1);
    m->busy = false;
    return after;
}

static void expand(preprocessor *x, span s, const frame *f, uint32_t site, size_t depth) {
    for (size_t n = s.first; n < s.end && mr_within_limits(x->p->d);)
        n = expand_one(x, n, s.end, f, site, depth);
}

static void define(preprocessor *x, span s) {
    const mr_lexeme *name = &x->in[s.first];
    macro *m = &x->macros[name->symbol];
    const size_t branch = x->depth ? x->conditions[x->depth - 1].branch : 0;
    /* Defined in two branches, it has no one value. */
    const bool disputed = m->branch && branch && m->branch != branch;
    *m = (macro){.defined = !disputed,
                 .called = name[1].kind == '(' && !name[1].spaced,
                 .branch = branch,
                 .parameters = s.first + 2,
                 .body = {s.first + 1, s.end}};
    if (m->called) {
        while (m->body.first < s.end && x->in[m->body.first].kind != ')')
            m->body.first++;
        m->parameter_count = (m->body.first++ - s.first) / 2 - (name[2].kind == ')');
        m->defined &= m->parameter_count <= MOST_PARAMETERS;
        return;
    }
    /* A table may be nothing but macros, so each is a named value too. */
    const int last = x->p->count ? x->p->lexemes[x->p->count - 1].kind : ';';
    if (m->body.first == s.end || (last != ';' && last != '{' && last != '}'))
        return;
    put(x, *name, UINT32_MAX);
    put(x, (mr_lexeme){.kind = '='}, name->at);
    m->busy = true;
    expand(x, m->body, NULL, UINT32_MAX, 1);
    m->busy = false;
    put(x, (mr_lexeme){.kind = ';'}, name->at);
}

static void set_state(preprocessor *x, condition *c, unsigned state) {
    x->skipping -= c->state == SKIPPING || c->state == FINISHED;
    c->state = state;
    c->branch = state == UNKNOWN ? ++x->branches : x->depth > 1 ? c[-1].branch : 0;
    x->skipping += state == SKIPPING || state == FINISHED;
}

static unsigned state_of(const preprocessor *x, const char *word, span s) {
    const mr_lexeme *l = &x->in[s.first];
    if (l->kind == MR_LEX_NUMBER && s.end == s.first + 1)
        return x->p->text[l->begin] == '0' ? SKIPPING : LIVE;
    if (l->kind != MR_LEX_NAME || !strstr(word, "def"))
        return UNKNOWN;
    const bool negated = strstr(word, "ndef");
    if (x->macros[l->symbol].defined)
        return negated ? SKIPPING : LIVE;
    /* An include guard defines its own name at once. */
    const bool guard = negated && l[1].kind == '\n' && l[2].kind == '#' &&
                       l[3].kind == MR_LEX_NAME && l[4].kind == MR_LEX_NAME &&
                       l[4].symbol == l->symbol;
    return guard ? LIVE : UNKNOWN;
}

static void directive(preprocessor *x, span s) {
    const char *word = mr_word(x->p, &x->in[s.first]);
    const uint32_t at = x->in[s.first++].at;
    condition *c = x->depth ? &x->conditions[x->depth - 1] : NULL;
    const bool unknown = c && c->state == UNKNOWN;
    if (mr_is_one_of(word, "if ifdef ifndef")) {
        const unsigned state = x->skipping ? FINISHED : state_of(x, word, s);
        MR_PUSH(x->conditions, x->depth, (condition){LIVE, 0});
        set_state(x, &x->conditions[x->depth - 1], state);
        if (state == UNKNOWN)
            put(x, (mr_lexeme){.kind = MR_LEX_IF}, at);
    } else if (c && mr_is_one_of(word, "else elif")) {
        const unsigned fresh = word[2] == 's' ? LIVE : state_of(x, word, s);
        set_state(x, c, unknown ? UNKNOWN : c->state == SKIPPING ? fresh : FINISHED);
        if (c->state == UNKNOWN)
            put(x, (mr_lexeme){.kind = unknown ? MR_LEX_ELSE : MR_LEX_IF}, at);
    } else if (c && mr_is_one_of(word, "endif")) {
        set_state(x, c, LIVE);
        x->depth--;
        if (unknown)
            put(x, (mr_lexeme){.kind = MR_LEX_ENDIF}, at);
    } else if (!x->skipping && s.first < s.end && x->in[s.first].kind == MR_LEX_NAME) {
        if (mr_is_one_of(word, "define"))
            define(x, s);
        else if (mr_is_one_of(word, "undef"))
            x->macros[x->in[s.first].symbol] = (macro){0};
    }
}

void mr_preprocess(mr_parser *p) {
    mr_lexeme *in = p->lexemes;
    const size_t last = p->count - 1;
    preprocessor x = {.p = p, .in = in, .macros = mr_alloc(p->symbol_count, sizeof(macro))};
    p->lexemes = NULL;
    p->count = 0;
    for (size_t n = 0; n < last && mr_within_limits(p->d);) {
        if (in[n].kind == '#' && (n == 0 || in[n - 1].kind == '\n')) {
            size_t end = ++n;
            while (end < last && in[end].kind != '\n')
                end++;
            directive(&x, (span){n, end});
            n = end;
        } else
            n = x.skipping ? n + 1 : expand_one(&x, n, last, NULL, UINT32_MAX, 0);
    }
    put(&x, in[last], UINT32_MAX);
    free(in);
    free(x.macros);
    free(x.conditions);
}
