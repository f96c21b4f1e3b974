/* Walks through a file: reads the assignments and the declarations, and passes over the rest. */
#include "source/source.h"

/* Calls that are known to leave their first argument as it is. */
#define HARMLESS                                                                                   \
    "print println printf disp display show fprintf assert size len length isempty plot free "     \
    "write"

/* DATA a, b /1, 2/ with literals, for scalars or one whole array */
static void read_data(mr_parser *p) {
    do {
        const size_t first = p->at;
        size_t slash = first, end = first;
        for (size_t count = 0; count < 2 && !mr_is_among(p->lexemes[end].kind, "\n"); end++)
            slash = p->lexemes[end].kind == '/' && count++ == 0 ? end : slash;
        if (slash == first || slash + 1 == end)
            return;
        bool plain = true;
        for (size_t n = first; n < end; n++)
            plain &= n < slash ? p->lexemes[n].kind == ((n - first) % 2 ? ',' : MR_LEX_NAME)
                               : p->lexemes[n].kind != '*';
        p->lexemes[end - 1].kind = ';';
        p->at = slash + 1;
        const mr_items list = mr_read_items(p, end, ",;");
        for (size_t n = first; n < slash; n++) {
            const mr_lexeme *name = &p->lexemes[n];
            if (name->kind != MR_LEX_NAME)
                continue;
            const mr_variable *declared = mr_lookup(p, name->symbol);
            mr_value v = mr_spoilt(name->at, "is in a DATA statement that is not understood");
            if (plain && 2 * list.count == slash - first + 1)
                v = list.items[(n - first) / 2].value;
            else if (plain && slash == first + 1)
                v = mr_concatenate(p, list.items, list.count, name->at);
            if (declared && declared->named.value.rank > 1)
                v = mr_reshape(p, v, declared->named.value.rank, declared->named.value.shape, true);
            mr_bind(p, name->symbol, mr_stored_as(p, v, MR_DOUBLE_TYPE));
        }
        free(list.items);
        mr_take(p, ',');
    } while (mr_kind(p) == MR_LEX_NAME);
}

/* Gives this value to each name in the bracket, as in [a, b] = f(). An array without a size gets
   the one that follows its name, as in ALLOCATE(a(n), b(n)). */
static void bind_each(mr_parser *p, mr_value v) {
    const size_t close = mr_peek(p, 0)->symbol;
    for (mr_next(p); p->at < close;) {
        v.offset = mr_peek(p, 0)->at;
        const size_t symbol = mr_kind(p) == MR_LEX_NAME ? mr_read_path(p) : MR_NONE;
        if (symbol == MR_NONE)
            mr_skip(p);
        else
            mr_bind(p, symbol, v.open && mr_kind(p) == '(' ? mr_read_sizes(p, v.offset) : v);
    }
}

/* A function that returns an array which is written out gives it its name. */
static void read_return(mr_parser *p) {
    const size_t offset = p->lexemes[p->at++].at;
    const mr_value v = mr_expression(p);
    if (v.rank > 0 && v.offset > offset && mr_is_among(mr_kind(p), ";\n"))
        mr_innermost(p)->returned = v;
}

/* A name that is declared, with its sizes if it has no value yet. */
static void declare(mr_parser *p) {
    const mr_lexeme name = *mr_peek(p, 0);
    mr_variable *v = mr_own_variable(p, name.symbol);
    p->declaring = v->declared = true;
    v->type = p->type;
    v->constant = p->constant;
    if (v->time == 0)
        v->named.value = (mr_value){0};
    if (mr_read_assignment(p, true))
        return;
    mr_next(p);
    if (MR_IN(p, MR_FORTRAN) && mr_kind(p) == '(') {
        const mr_value zeros = mr_read_sizes(p, name.at);
        mr_own_variable(p, name.symbol)->named.value = zeros;
    }
}

static bool at_declarator(const mr_parser *p) {
    const mr_lexeme *last = mr_before(p, 1), *next = mr_peek(p, 1);
    if (MR_IN(p, MR_FORTRAN))
        return p->declaring && next->kind != MR_LEX_DECLARE &&
               !mr_at_word(p, "precision parameter dimension intent save public private function "
                              "pure elemental target allocatable");
    /* As in vector<double> b(n); */
    if (next->kind == '(')
        return mr_is_angle(last, '>') && p->lexemes[next->symbol + 1].kind == ';';
    if (!mr_is_among(next->kind, "=[;,{") ||
        (p->pending == mr_word(p, mr_peek(p, 0)) && next->kind == '{'))
        return false;
    last = mr_is_among(last->kind, "*&") ? mr_before(p, 2) : last;
    if (last->kind == MR_LEX_NAME)
        return !mr_is_one_of(mr_word(p, last),
                             "else return case do goto then print new delete throw");
    return mr_is_angle(last, '>') || (last->kind == ',' && p->declaring);
}

/* Takes the word that starts a declaration in Fortran. A REAL without a kind is a float. */
static bool read_fortran_type(mr_parser *p) {
    if (p->declaring || !mr_at_statement(p) || mr_peek(p, 1)->kind == '=' ||
        !mr_at_word(p, "real double integer dimension logical character complex type class"))
        return false;
    const mr_lexeme *kind = mr_peek(p, mr_peek(p, 3)->kind == '=' ? 4 : 2);
    const bool single = !mr_is_among(mr_peek(p, 1)->kind, "(*") ||
                        mr_is_one_of(mr_word(p, kind), "sp real32") ||
                        (kind->end == kind->begin + 1 && p->text[kind->begin] == '4');
    p->type = mr_at_word(p, "integer")          ? MR_INTEGER_TYPE
              : mr_at_word(p, "real") && single ? MR_SINGLE_TYPE
                                                : MR_DOUBLE_TYPE;
    p->declaring = true;
    mr_next(p);
    return true;
}

/* What a word of C says of the names that are declared after it. */
static void note_c_type(mr_parser *p) {
    const mr_lexeme *next = mr_peek(p, 1);
    if (mr_at_word(p, "int size_t unsigned short"))
        p->type = MR_INTEGER_TYPE;
    else if (!strcmp(mr_word(p, mr_peek(p, 0)), "float"))
        p->type = MR_SINGLE_TYPE;
    else if (next->kind == MR_LEX_NAME && !mr_at_word(p, "const constexpr static long"))
        p->type = MR_DOUBLE_TYPE;
    p->constant |= mr_at_word(p, "const constexpr");
    if (mr_at_word(p, "struct class namespace") && next->kind == MR_LEX_NAME &&
        !mr_is_angle(mr_before(p, 1), '<') && mr_before(p, 1)->kind != ',')
        p->pending = mr_word(p, next);
}

/* Whether a function of this name, with no use for its result, may change its first argument. */
static bool changes_argument(const mr_parser *p, const char *name) {
    if (MR_IN(p, MR_PYTHON))
        return strstr(name, "fill") || mr_is_one_of(name, "at copyto place put putmask shuffle");
    return MR_IN(p, MR_TYPED) && (strstr(name, "fill") || strstr(name, "cpy") ||
                                  strstr(name, "scal") || mr_is_one_of(name, "memset swap"));
}

/* A call that stands alone may change the object whose method it is, or its first argument that is
   no number. In C it may also be the head of a function, or a macro around a block. */
static void read_call_statement(mr_parser *p) {
    const size_t offset = mr_peek(p, 0)->at;
    const bool alone = mr_at_statement(p) || mr_is_among(mr_before(p, 1)->kind, ":)");
    size_t touched = mr_read_path(p);
    while (mr_kind(p) == '[' && MR_IN(p, MR_PYTHON))
        mr_skip(p);
    const bool method = mr_kind(p) == MR_LEX_MEMBER && mr_peek(p, 1)->kind == MR_LEX_NAME;
    const bool mutates = mr_take(p, '!');
    const char *name = method ? mr_word(p, mr_peek(p, 1)) : p->symbols[touched].name;
    p->at += method ? 2 : 0;
    const mr_lexeme *open = mr_peek(p, 0);
    if (open->kind != '(' || (MR_IN(p, MR_FORTRAN) && mr_is_one_of(name, "parameter")))
        return;
    const uint32_t after = p->lexemes[open->symbol + 1].kind;
    if (open->detail == ';' && open[1].kind == MR_LEX_NAME)
        p->pending = mr_word(p, open + 1);
    else if (MR_IN(p, MR_C) && (after == '{' || after == MR_LEX_NAME) && !p->pending)
        p->pending = name;
    if (open->detail == ';')
        return;
    const size_t start = p->at;
    p->at += open[1].kind == MR_LEX_NUMBER && open[2].kind == ',' ? 3 : 1;
    touched = method ? touched : mr_kind(p) == MR_LEX_NAME ? mr_read_path(p) : MR_NONE;
    p->at = start;
    const char *label = mr_frame(p)->group.label;
    mr_read_call(p, name, offset);
    const bool registers = MR_IN(p, MR_TYPED) && label != mr_frame(p)->group.label;
    const bool changes = MR_IN(p, MR_JULIA) ? mutates
                         : method           ? alone && !MR_IN(p, MR_MATLAB)
                                            : changes_argument(p, mr_last_name(name)) && !registers;
    const mr_variable *v = mr_lookup(p, touched);
    if (v && !v->constant && v->named.value.rank > 0 && changes && !mr_is_one_of(name, HARMLESS))
        mr_forget(
            p, touched, offset,
            MR_POOL_FORMAT(&p->d->pool, "may be changed by '%.100s', and nothing is run", name));
}

/* As people type it, a line that starts like an entry and is none must not be passed over. */
static void doubt_entry(mr_parser *p) {
    const mr_lexeme *name = mr_peek(p, 0);
    if ((mr_opens(name[1].kind) || name[1].kind == MR_LEX_OTHER) && !name[1].spaced &&
        name[2].kind == MR_LEX_NUMBER && mr_at_statement(p))
        mr_bind(p, name->symbol,
                mr_spoilt(name->at, "has an entry that is not of the form a(2,1) = value"));
    mr_next(p);
}

static void read_name(mr_parser *p) {
    const uint32_t next = mr_peek(p, 1)->kind;
    if (mr_read_keyword(p) || (MR_IN(p, MR_FORTRAN) && read_fortran_type(p)))
        return;
    if (MR_IN(p, MR_C))
        note_c_type(p);
    if (mr_at_word(p, "return") && p->scope_count > 1 &&
        mr_innermost(p)->kind == MR_FUNCTION_SCOPE && mr_innermost(p)->group.name)
        read_return(p);
    else if (MR_IN(p, MR_FORTRAN) && mr_at_word(p, "data") && next == MR_LEX_NAME) {
        mr_next(p);
        read_data(p);
    } else if (MR_IN(p, MR_FORTRAN) && mr_at_word(p, "allocate") && next == '(') {
        mr_next(p);
        bind_each(p, mr_unsized(0));
    } else if (MR_IN(p, MR_TYPED) && at_declarator(p))
        declare(p);
    else if (MR_IN(p, MR_MAPLE) && mr_is_one_of(mr_word(p, mr_peek(p, 2)), "proc")) {
        p->pending = mr_word(p, mr_peek(p, 0));
        p->at += 2;
    } else if (MR_IN(p, MR_FORTRAN) && p->declaring)
        mr_next(p);
    else if (!mr_read_assignment(p, false))
        MR_IN(p, MR_PLAIN) ? doubt_entry(p) : read_call_statement(p);
}

static void read_punctuation(mr_parser *p) {
    const mr_lexeme l = *mr_peek(p, 0), *next = mr_peek(p, 1);
    if (l.kind == '=' && MR_IN(p, MR_PLAIN) && next[next->kind == '-'].kind == MR_LEX_NUMBER)
        mr_add_note(p->d->f,
                    "line %zu gives a value to nothing that is understood, and is passed over",
                    mr_line_at(p->d->f, l.at));
    if (mr_opens(l.kind) && !MR_IN(p, MR_C) && mr_at_statement(p) &&
        p->lexemes[l.symbol + 1].kind == '=')
        bind_each(p, (mr_value){.text = "is one of several results"});
    /* Keywords mean something else in a subscript or a comprehension. */
    else if ((l.kind == '[' && !MR_IN(p, MR_MATHEMATICA | MR_PLAIN)) ||
             (l.kind == '(' && MR_IN(p, MR_FORTRAN) && p->declaring))
        mr_skip(p);
    else {
        mr_next(p);
        if (l.kind == MR_LEX_UPDATE && next->kind == MR_LEX_NAME && p->text[l.end - 1] != '=')
            mr_forget(p, mr_read_path(p), l.at, "is changed by ++ or --");
        mr_follow_punctuation(p, l.kind);
    }
}

void mr_read_source(mr_document *d, const mr_language *language) {
    mr_parser p;
    d->is_code = language->id != MR_PLAIN;
    mr_parser_start(&p, d, language);
    while (mr_kind(&p) != MR_LEX_END && mr_within_limits(d))
        (mr_kind(&p) == MR_LEX_NAME ? read_name : read_punctuation)(&p);
    mr_parser_finish(&p);
}
