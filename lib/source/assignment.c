/* Assignments and declarations with a value. */
#include "source/source.h"

enum { LONGEST_TARGET = 40 };

/* The index of the sign after the target that starts here; or 0. */
static size_t find_sign(const mr_parser *p, bool declaration) {
    size_t n = p->at + 1;
    for (size_t steps = 0; steps < LONGEST_TARGET && p->lexemes[n].kind != MR_LEX_END; steps++) {
        const mr_lexeme *l = &p->lexemes[n];
        /* C++ may initialise without a sign. */
        if (mr_is_assignment_sign(l->kind) || (declaration && l->kind == '{' && l->detail != ';' &&
                                               l[-1].kind != ')' && p->language->id == MR_C))
            return n;
        if (l->kind == MR_LEX_MEMBER && l[1].kind == MR_LEX_NAME)
            n += 2;
        else if (l->kind == '(' || l->kind == '[')
            n = l->symbol + 1;
        else if ((l->kind == MR_LEX_DECLARE && p->language->id == MR_JULIA) ||
                 (l->kind == ':' && p->language->id == MR_PYTHON && n == p->at + 1 &&
                  (p->at == 0 || l[-2].kind == '\n'))) {
            for (n++; p->lexemes[n].kind == MR_LEX_NAME || p->lexemes[n].kind == MR_LEX_MEMBER ||
                      mr_opens(p->lexemes[n].kind);
                 n++)
                n = mr_opens(p->lexemes[n].kind) ? p->lexemes[n].symbol : n;
            return p->lexemes[n].kind == '=' ? n : 0;
        } else
            return 0;
    }
    return 0;
}

static bool at_end_of_value(const mr_parser *p) {
    const int kind = mr_kind(p), next = mr_peek(p, 1)->kind;
    if (kind == ':' || kind == '.')
        return (kind == '.' || p->language->id == MR_MAPLE || p->language->id == MR_PLAIN) &&
               (next == '\n' || next == MR_LEX_END || p->language->id == MR_MAPLE);
    /* A long number that was broken over two lines must not pass for a short one. */
    if (kind == '\n' && p->language->id == MR_PLAIN)
        return next != MR_LEX_NUMBER;
    return kind == MR_LEX_END || (kind < 128 && strchr("\n;,)]}", kind)) ||
           mr_is_one_of(mr_word(p, mr_peek(p, 0)), "end fi od");
}

static mr_value checked_end(mr_parser *p, mr_value v) {
    if (v.kind == MR_UNREAD || at_end_of_value(p))
        return v;
    const bool numeric = v.rank > 0;
    v = mr_unexpected_lexeme(p, "an operator");
    v.numeric = numeric;
    return v;
}

/* The b[1] = 2 of a = b[1] = 2. It is assigned, and then read back. */
static bool read_chained(mr_parser *p, mr_value *v) {
    const size_t start = p->at;
    if (mr_kind(p) != MR_LEX_NAME || p->nesting >= MRNPRK_MAX_NESTING || !find_sign(p, false))
        return false;
    p->nesting++;
    mr_read_assignment(p, false);
    p->nesting--;
    const size_t end = p->at;
    p->at = start;
    *v = mr_expression(p);
    p->at = end;
    return true;
}

/* The values after the sign: several if they are a tuple without brackets. */
static size_t read_values(mr_parser *p, bool tuple, mr_value *values) {
    size_t count = 0;
    mr_take(p, '\n');
    do {
        mr_value *v = &values[mr_min(count++, MR_MOST_TARGETS - 1)];
        if (!read_chained(p, v))
            *v = checked_end(p, mr_expression(p));
    } while (tuple && mr_take(p, ',') && mr_kind(p) != '\n' && mr_kind(p) != MR_LEX_END);
    return count;
}

static mr_value read_value(mr_parser *p, bool tuple) {
    mr_value *values = mr_alloc(MR_MOST_TARGETS, sizeof *values);
    const size_t offset = mr_peek(p, 0)->at, count = read_values(p, tuple, values);
    const mr_value v = count == 1                ? *values
                       : count < MR_MOST_TARGETS ? mr_stack(p, values, count, offset)
                                                 : mr_unread(p->d, offset, "is a very long tuple");
    free(values);
    return v;
}

static bool depends_on_itself(const mr_parser *p, size_t first, size_t symbol) {
    const char *dot = strrchr(p->symbols[symbol].name, '.'),
               *name = dot ? dot + 1 : p->symbols[symbol].name;
    for (size_t n = first; n < p->at; n++)
        if (!strcmp(mr_word(p, &p->lexemes[n]), name))
            return true;
    return false;
}

static void assign_whole(mr_parser *p, size_t symbol, mr_value v, bool declaration, bool afresh) {
    const mr_variable *old = mr_lookup(p, symbol);
    const mr_scope *frame = mr_frame(p);
    const mr_value was = old ? old->named.value : (mr_value){0};
    const bool own = old && old->scope == mr_innermost(p)->frame && old->time > frame->since;
    const bool integer = old && old->integer;
    const bool single = old && old->single;
    /* An array that starts again after others have been set, or any after a call has taken them,
     * begins a new group. */
    const bool again = own && (was.rank > 0 || was.numeric) && frame->latest > old->time;
    if (afresh && !mr_innermost(p)->dead && (v.rank > 0 || v.numeric) &&
        (again || frame->group.label))
        mr_split_group(p);
    if (own && p->language->id == MR_PLAIN && was.kind == MR_NUMBERS && was.rank == 0 &&
        !mr_is_one_of(old->named.name, "order stages embedded_order"))
        v = mr_spoilt(v.offset, "is given twice");
    v.numeric |= !afresh && v.kind == MR_UNREAD && (was.rank > 0 || was.numeric);
    /* In Fortran, a scalar fills an array. */
    if (p->language->id == MR_FORTRAN && !declaration && was.kind == MR_NUMBERS && was.rank > 0 &&
        v.kind == MR_NUMBERS && v.rank == 0) {
        mr_value filled = mr_copy(p, was);
        mr_assign_slice(p, &filled, (mr_subscripts){0}, v);
        filled.by_entries = false;
        filled.offset = v.offset;
        v = filled;
    } else if (p->language->id == MR_FORTRAN && !declaration && was.open && v.rank == 0)
        v = v.kind == MR_NUMBERS && mr_nearest(p->d, v.elements) == 0 && was.kind == MR_UNREAD
                ? was
                : (mr_value){.text = "is filled without a known size",
                             .offset = v.offset,
                             .numeric = was.kind == MR_NUMBERS};
    const char *name = p->symbols[symbol].name;
    const bool implied =
        p->language->id == MR_FORTRAN && !(old && old->declared) && *name >= 'i' && *name <= 'n';
    if (p->language->typed && v.type == MR_INTEGER_TYPE && !integer && !implied)
        v.type = MR_DOUBLE_TYPE;
    if (integer && v.kind == MR_NUMBERS && v.type != MR_INTEGER_TYPE)
        v = mr_unread(p->d, v.offset, "is an integer that is given another kind of number");
    if (single)
        v = mr_stored_as(p, v, MR_SINGLE_TYPE);
    if (v.kind == MR_NUMBERS && v.rank == 0 && v.elements->node != MR_NONE &&
        v.type != MR_INTEGER_TYPE) {
        const unsigned type = v.type;
        const size_t node = mr_document_operation(p->d, MR_CONSTANT, v.elements->node, 0, v.offset);
        if (mr_within_limits(p->d)) {
            p->d->f->nodes[node].right = p->d->f->constant_count;
            MR_PUSH(p->d->f->constants, p->d->f->constant_count,
                    (mr_constant){mr_strdup(strrchr(name, '.') ? strrchr(name, '.') + 1 : name),
                                  node, false});
        }
        v = mr_scalar(p->d, node, v.offset);
        v.type = p->language->typed && !single ? MR_DOUBLE_TYPE : type;
    }
    /* There the declaration decides what an entry becomes. */
    v.converts &= !p->language->typed;
    mr_bind(p, symbol, v.rank > 0 ? mr_copy(p, v) : v);
}

/* A list of numbers that is printed twice, exactly and as decimals, is no contradiction. */
static bool repeats_entry(mr_parser *p, mr_value *array, mr_subscripts s, mr_value v) {
    if (p->language->id != MR_PLAIN || array->kind != MR_NUMBERS || !array->open ||
        v.kind != MR_NUMBERS || v.rank > 0)
        return false;
    const mr_value was = mr_slice(p, *array, s, v.offset);
    if (was.kind != MR_NUMBERS || was.rank > 0 || was.elements->node == MR_NONE)
        return false;
    const double before = mr_nearest(p->d, was.elements);
    if (fabs(before - mr_nearest(p->d, v.elements)) > 1e-9 * fabs(before))
        *array = mr_spoilt(v.offset, "has an entry that is given twice");
    return true;
}

static mr_operator operator_of(const mr_lexeme *sign) {
    return sign->detail == '+'   ? MR_ADD
           : sign->detail == '-' ? MR_SUB
           : sign->detail == '*' ? MR_MUL
                                 : MR_DIV;
}

static void assign_entries(mr_parser *p, size_t symbol, size_t sign, size_t offset) {
    const mr_variable *old = mr_lookup(p, symbol);
    /* What an earlier branch of the same chain has set is not there in this one. */
    const bool elsewhere = old && old->named.from_block && old->scope != mr_innermost(p)->frame &&
                           (mr_innermost(p)->is_else || mr_innermost(p)->is_case);
    mr_value shape = old && !elsewhere ? old->named.value : (mr_value){0};
    shape.open |= !old || (shape.kind == MR_UNREAD && !shape.text);
    mr_subscripts s;
    const bool known = mr_read_subscripts(p, &shape, &s) && p->at == sign;
    p->at = sign + 1;
    mr_value v = read_value(p, false);
    if (mr_innermost(p)->dead)
        return;
    mr_spoil_aliases(p, symbol, offset);
    const mr_variable *own = mr_own_variable(p, symbol);
    mr_value array = elsewhere ? (mr_value){0} : own->named.value;
    if (own->time == 0 && array.kind == MR_NUMBERS)
        array.offset = offset;
    /* An array that comes from elsewhere, as from an allocation, starts as zeros. */
    const bool allocated =
        array.kind == MR_UNREAD && !array.numeric && !array.by_entries &&
        (array.open || !array.text || (mr_is_computed(&array) && p->language->typed));
    /* In a vector of vectors, a row has the length that it is given. */
    if (known && p->language->id == MR_C && s.count == 1 && v.rank == 1 &&
        (allocated || array.open))
        s.ranges[s.count++] = (struct mr_range){0, v.shape[0], false};
    if (known && allocated)
        array = mr_open_array(p->d, s.count, offset);
    if (p->lexemes[sign].kind == MR_LEX_UPDATE && known)
        v = mr_combine(p, operator_of(&p->lexemes[sign]), mr_slice(p, array, s, offset), v, true,
                       offset);
    if (own->single || own->integer)
        v = mr_stored_as(p, v, own->single ? MR_SINGLE_TYPE : MR_INTEGER_TYPE);
    if (!known || mr_innermost(p)->looping)
        v = mr_unread(p->d, offset, "has an index that is not a known number");
    else if (v.kind == MR_NUMBERS && v.rank == 0 && array.kind == MR_UNREAD)
        array.numeric = true;
    if (!known || !repeats_entry(p, &array, s, v))
        mr_assign_slice(p, &array, s, v);
    array.by_entries |= array.kind == MR_UNREAD && array.numeric;
    array.open &= array.kind == MR_NUMBERS;
    mr_bind(p, symbol, array);
}

/* The brackets of a declaration are sizes. They shape a flat list, and pad a short one. */
static mr_value with_declared_shape(mr_parser *p, size_t brackets, size_t sign, mr_value v) {
    const size_t after = p->at;
    size_t rank = 0, shape[3] = {0};
    for (p->at = brackets; p->at < sign && rank < 3;) {
        double size = 0;
        if (mr_kind(p) < 128 && strchr("([,])", mr_kind(p)))
            mr_next(p);
        else if (mr_whole(p, mr_expression(p), &size) && size > 0 && mr_kind(p) != ':')
            shape[rank++] = (size_t)size;
        else
            break;
    }
    const bool known = p->at == sign && rank > 0 && p->lexemes[brackets + 1].kind != ']';
    p->at = after;
    if (!known || v.kind != MR_NUMBERS ||
        (v.rank == rank && !memcmp(v.shape, shape, rank * sizeof *shape)))
        return v;
    mr_value full = mr_array(p->d, rank, shape, v.offset);
    if (full.kind != MR_NUMBERS || v.rank > rank || mr_element_count(&v) > mr_element_count(&full))
        return v;
    for (size_t n = 0; n < mr_element_count(&v); n++) {
        const size_t i = n / v.shape[2] / v.shape[1], j = n / v.shape[2] % v.shape[1],
                     k = n % v.shape[2];
        if (v.rank > 1 && (i >= full.shape[0] || j >= full.shape[1] || k >= full.shape[2]))
            return v;
        *(v.rank > 1 ? mr_element_at(&full, i, j, k) : &full.elements[n]) = *mr_nth_element(&v, n);
    }
    return full;
}

/* a, b = 1, 2 */
static bool read_several(mr_parser *p) {
    size_t count = 1;
    while (count < MR_MOST_TARGETS && mr_peek(p, 2 * count - 1)->kind == ',' &&
           mr_peek(p, 2 * count)->kind == MR_LEX_NAME)
        count++;
    if (count == 1 || mr_peek(p, 2 * count - 1)->kind != '=')
        return false;
    const size_t first = p->at, offset = mr_peek(p, 0)->at;
    mr_value *values = mr_alloc(MR_MOST_TARGETS, sizeof *values);
    p->at += 2 * count;
    const bool paired = read_values(p, true, values) == count;
    for (size_t n = 0; n < count; n++)
        assign_whole(p, p->lexemes[first + 2 * n].symbol,
                     paired ? values[n] : mr_unread(p->d, offset, "is one of several results"),
                     false, true);
    free(values);
    return true;
}

/* A.T[0, 1] = x changes the entries of an array, and A.flags.writeable = x does not. */
static void assign_member(mr_parser *p, size_t symbol, size_t sign, size_t offset) {
    if (p->lexemes[sign - 1].kind != MR_LEX_NAME ||
        mr_is_one_of(mr_word(p, mr_peek(p, 1)), "data flat real shape t"))
        mr_forget(p, symbol, offset, "is changed through a member");
    p->at = sign + 1;
}

/* As in done && (b[1] = 2) */
static bool follows_short_circuit(const mr_parser *p) {
    if (p->at < 3 || p->lexemes[p->at - 1].kind != '(')
        return false;
    const int kind = p->lexemes[p->at - 2].kind;
    return (kind == '&' || kind == '|') && p->lexemes[p->at - 3].kind == kind;
}

bool mr_read_assignment(mr_parser *p, bool declaration) {
    const bool conditional = follows_short_circuit(p);
    const int before = p->at == 0 ? '\n' : p->lexemes[p->at - 1].kind;
    const bool starts = before == '\n' || before == ';';
    const bool pointer = declaration && (before == '*' || before == '&');
    if (starts && mr_has_bare_tuples(p) && read_several(p))
        return true;
    const size_t sign = find_sign(p, declaration), offset = mr_peek(p, 0)->at;
    if (!sign)
        return starts && p->language->id != MR_PLAIN && mr_forget_targets(p);
    const size_t symbol = mr_read_path(p), brackets = p->at;
    if (mr_kind(p) == MR_LEX_MEMBER) {
        assign_member(p, symbol, sign, offset);
        return true;
    }
    const bool indexed = mr_kind(p) == '(' || mr_kind(p) == '[';
    /* The definition of a static member, as in double RK::b[4] = {...} */
    declaration |= p->language->id == MR_C && indexed && p->lexemes[sign + 1].kind == '{' &&
                   (before == MR_LEX_NAME || before == MR_LEX_COMPARE);
    /* methods["rk4"] = ... names its value by the key. */
    const mr_lexeme key = *mr_peek(p, 1);
    const char *outer_target = p->target;
    p->target = indexed && key.kind == MR_LEX_STRING ? mr_quoted(p, &key) : p->symbols[symbol].name;
    if (indexed && !declaration)
        assign_entries(p, symbol, sign, offset);
    else {
        p->at = sign + (p->lexemes[sign].kind != '{');
        mr_value v = read_value(p, starts && mr_has_bare_tuples(p));
        const bool updates = p->lexemes[sign].kind == MR_LEX_UPDATE;
        if (updates && p->language->id == MR_PYTHON)
            mr_spoil_aliases(p, symbol, offset);
        const mr_variable *old = mr_lookup(p, symbol);
        if (updates)
            v = old && old->named.value.kind == MR_NUMBERS
                    ? mr_combine(p, operator_of(&p->lexemes[sign]), old->named.value, v, true,
                                 offset)
                : old && old->named.value.text
                    ? old->named.value
                    : mr_unread(p->d, offset, "changes a value that is not known");
        if (indexed)
            v = with_declared_shape(p, brackets, sign, v);
        v.offset = v.kind == MR_NUMBERS ? offset : v.offset;
        assign_whole(p, symbol, v, declaration, !updates && !depends_on_itself(p, sign, symbol));
        if (!updates)
            mr_note_alias(p, symbol, sign + 1, pointer);
    }
    if (conditional)
        mr_forget(p, symbol, offset,
                  "is set under a condition, and loops and branches are not run");
    p->target = outer_target;
    return true;
}
