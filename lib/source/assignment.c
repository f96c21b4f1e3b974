/* Assignments and declarations with a value. */
#include "source/source.h"

/* Lexemes in a target such as a.b[1].c, and targets in one assignment, for a linear time. */
enum { LONGEST_TARGET = 64 };

/* The index after the members and the brackets that follow the name at n. */
static size_t end_of_target(const mr_parser *p, size_t n) {
    n++;
    for (size_t steps = 0; steps < LONGEST_TARGET; steps++)
        if (p->lexemes[n].kind == MR_LEX_MEMBER && p->lexemes[n + 1].kind == MR_LEX_NAME)
            n += 2;
        else if (mr_is_among(p->lexemes[n].kind, "(["))
            n = mr_after(p, n);
        else
            break;
    return n;
}

/* The index of the sign after the target that starts here; or 0. C++ may do without a sign. */
static size_t find_sign(const mr_parser *p, bool declaration) {
    size_t n = end_of_target(p, p->at);
    const mr_lexeme *l = &p->lexemes[n];
    if (l->kind == MR_LEX_UPDATE ||
        (declaration && l->kind == '{' && l->detail != ';' && l[-1].kind != ')' && MR_IN(p, MR_C)))
        return n;
    const bool annotated = MR_IN(p, MR_PYTHON)
                               ? l->kind == ':' && n == p->at + 1 && mr_before(p, 1)->kind == '\n'
                               : l->kind == MR_LEX_DECLARE && MR_IN(p, MR_JULIA);
    for (n += annotated;
         annotated && (p->lexemes[n].kind == MR_LEX_NAME || p->lexemes[n].kind == '{');)
        n = p->lexemes[n].kind == '{' ? mr_after(p, n) : end_of_target(p, n);
    return p->lexemes[n].kind == '=' ? n : 0;
}

static bool at_end_of_value(const mr_parser *p) {
    const uint32_t kind = mr_kind(p), next = mr_peek(p, 1)->kind;
    if (kind == ':' || kind == '.')
        return MR_IN(p, MR_MAPLE) ||
               ((kind == '.' || MR_IN(p, MR_PLAIN)) && mr_is_among(next, "\n"));
    /* A long number that was broken over two lines must not pass for a short one. */
    if (kind == '\n' && MR_IN(p, MR_PLAIN))
        return next != MR_LEX_NUMBER;
    return mr_is_among(kind, "\n;,)]}") || mr_at_word(p, "end fi od");
}

/* In a = b[1] = 2, the b[1] is assigned and then read back. */
static mr_value read_value(mr_parser *p) {
    mr_take(p, '\n');
    const size_t start = p->at;
    p->nesting++;
    const bool chained = mr_kind(p) == MR_LEX_NAME && p->nesting < MRNPRK_MAX_NESTING &&
                         find_sign(p, false) && mr_read_assignment(p, false);
    p->nesting--;
    const size_t end = p->at;
    p->at = start;
    const mr_value v = mr_expression(p);
    p->at = chained ? end : p->at;
    if (chained || v.kind == MR_UNREAD || at_end_of_value(p))
        return v;
    mr_value followed = mr_unexpected_lexeme(p, "an operator");
    followed.numeric = v.rank > 0;
    return followed;
}

/* Several, if they are a tuple without brackets. */
static mr_items read_values(mr_parser *p, bool tuple) {
    mr_items list = {0};
    do {
        const mr_item item = {.value = read_value(p)};
        MR_PUSH(list.items, list.count, item);
    } while (tuple && mr_take(p, ',') && !mr_at_line_end(p));
    return list;
}

/* In Fortran, a scalar fills an array. */
static mr_value filled(mr_parser *p, mr_value was, mr_value v) {
    if (was.rank > 0 && mr_is_scalar(&v)) {
        mr_value array = mr_assigned(p, mr_copy(p, was), (mr_subscripts){0}, v);
        array.by_entries = false;
        array.offset = v.offset;
        return array;
    }
    if (!was.open || v.rank > 0)
        return v;
    if (mr_is_scalar(&v) && v.elements->nearest == 0)
        return was;
    return (mr_value){
        .text = "is filled without a known size", .offset = v.offset, .numeric = was.rank > 0};
}

/* In C and Fortran the variable's type counts, and not the value's. */
static mr_value as_declared(mr_parser *p, const mr_variable *old, const char *name, mr_value v) {
    const mr_type type = old ? old->type : MR_DOUBLE_TYPE;
    const bool implied =
        MR_IN(p, MR_FORTRAN) && !(old && old->declared) && *name >= 'i' && *name <= 'n';
    if (type == MR_INTEGER_TYPE && v.kind == MR_NUMBERS && v.type != type)
        return MR_UNREAD_AT(p->d, v.offset, "is an integer that is given another kind of number");
    v = implied && v.type == MR_INTEGER_TYPE ? v : mr_stored_as(p, v, type);
    v.converts = false;
    return v;
}

/* An array that starts `afresh` after others have been set, or after a call has taken them, begins
   a new group. */
static void assign_whole(mr_parser *p, size_t symbol, mr_value v, bool afresh) {
    const mr_variable *old = mr_lookup(p, symbol);
    const mr_scope *frame = mr_frame(p);
    const char *name = mr_last_name(p->symbols[symbol].name);
    const mr_value was = old ? old->named.value : (mr_value){0};
    const bool own = old && old->scope == mr_innermost(p)->frame && old->time > frame->since;
    const bool again = own && mr_is_filled(&was) && frame->latest > old->time;
    if (afresh && !mr_innermost(p)->dead && mr_is_array(&v) && (again || frame->group.label))
        mr_split_group(p);
    if (own && MR_IN(p, MR_PLAIN) && mr_is_scalar(&was) &&
        !mr_is_one_of(name, "order stages embedded_order"))
        v = mr_spoilt(v.offset, "is given twice");
    v.numeric |= !afresh && v.kind == MR_UNREAD && mr_is_array(&was);
    v = MR_IN(p, MR_FORTRAN) ? filled(p, was, v) : v;
    v = mr_copy(p, MR_IN(p, MR_TYPED) ? as_declared(p, old, p->symbols[symbol].name, v) : v);
    if (mr_is_scalar(&v) && v.elements->node != MR_NONE && v.type != MR_INTEGER_TYPE) {
        const size_t node = mr_add_constant(p->d->f, mr_strdup(name), v.elements->node, v.offset);
        *v.elements = mr_element_of(p->d, mr_recorded(p->d, node), v.offset);
    }
    mr_bind(p, symbol, v);
}

static mr_value updated(mr_parser *p, const mr_lexeme *sign, mr_value old, mr_value v) {
    static const char SIGNS[] = "+-*/";
    const char *text = p->text + sign->begin + (sign->detail == '.');
    if (text[1] != '=' || !strchr(SIGNS, *text))
        return MR_UNREAD_AT(p->d, sign->at, "is changed in a way that is not understood");
    if (old.kind == MR_UNREAD && !old.text)
        return MR_UNREAD_AT(p->d, sign->at, "changes a value that is not known");
    const mr_operator op = (mr_operator)(MR_ADD + (strchr(SIGNS, *text) - SIGNS));
    return mr_combine(p, op, old, v, true, sign->at);
}

/* As people type it, a list may be printed twice, exactly and as decimals. The first stands. */
static mr_value with_entry(mr_parser *p, mr_value array, mr_subscripts s, mr_value v) {
    static const double PRINTED_DIGITS = 1e-9;
    const bool typed_list = MR_IN(p, MR_PLAIN) && array.open && mr_is_scalar(&v);
    const mr_value was = typed_list ? mr_slice(p, array, s, v.offset) : (mr_value){0};
    if (!mr_is_scalar(&was) || was.elements->node == MR_NONE)
        return mr_assigned(p, array, s, v);
    const double before = was.elements->nearest;
    return fabs(before - v.elements->nearest) > PRINTED_DIGITS * fabs(before)
               ? mr_spoilt(v.offset, "has an entry that is given twice")
               : array;
}

static void assign_entries(mr_parser *p, size_t symbol, size_t sign, size_t offset) {
    const mr_variable *old = mr_lookup(p, symbol);
    /* What an earlier branch of the same chain has set is not there in this one. */
    const bool elsewhere = old && old->named.from_block && old->scope != mr_innermost(p)->frame &&
                           (mr_innermost(p)->is_else || mr_innermost(p)->is_case);
    mr_value array = old && !elsewhere ? old->named.value : (mr_value){0};
    array.open |= array.kind == MR_UNREAD && !array.text;
    mr_subscripts s;
    const bool known = mr_read_subscripts(p, &array, &s) && p->at == sign;
    p->at = sign + 1;
    mr_value v = read_value(p);
    if (mr_innermost(p)->dead)
        return;
    mr_spoil_aliases(p, symbol, offset);
    const mr_variable *own = mr_own_variable(p, symbol);
    array = elsewhere ? (mr_value){0} : own->named.value;
    if (own->time == 0 && array.kind == MR_NUMBERS)
        array.offset = offset;
    /* An array that comes from elsewhere, as from an allocation, starts as zeros. */
    const bool allocated =
        array.kind == MR_UNREAD && !array.numeric &&
        (array.open || !array.text || (mr_is_computed(&array) && MR_IN(p, MR_TYPED)));
    /* Without a known size, a row has the length that it is given. */
    if (s.count == 1 && s.single[0] && v.rank == 1 && (allocated || array.open))
        s.length[s.count++] = v.shape[0];
    if (allocated)
        array = mr_open_array(p->d, s.count, offset);
    if (known && p->lexemes[sign].kind == MR_LEX_UPDATE)
        v = updated(p, &p->lexemes[sign], mr_slice(p, array, s, offset), v);
    v = known && !mr_innermost(p)->looping
            ? mr_stored_as(p, v, own->type)
            : MR_UNREAD_AT(p->d, offset, "has an index that is not a known number");
    array.numeric |= mr_is_scalar(&v) && array.kind == MR_UNREAD;
    mr_bind(p, symbol, with_entry(p, array, s, v));
}

mr_value mr_read_sizes(mr_parser *p, size_t offset) {
    mr_subscripts s;
    if (!mr_read_subscripts(p, &(mr_value){.open = true}, &s))
        return mr_unsized(offset);
    for (size_t axis = 0; axis < s.count; axis++)
        s.first[axis] += s.length[axis] - !MR_IN(p, MR_FROM_1);
    return mr_array(p->d, s.count, s.first, offset);
}

/* The sizes of a declaration in C shape a flat list, and pad a short one. */
static mr_value initialised(mr_value zeros, mr_value v) {
    const mr_value part = v.rank > 1 ? mr_window(zeros, (const size_t[]){0, 0, 0}, v.shape) : zeros;
    if (v.kind != MR_NUMBERS || v.rank > zeros.rank || zeros.rank == 0 ||
        mr_element_count(&part) < mr_element_count(&v))
        return v;
    mr_fill(part, v);
    zeros.type = v.type;
    return zeros;
}

/* a, b = 1, 2. Entries, as in b[0], b[1] = 1, 2, are not followed. */
static bool read_several(mr_parser *p) {
    size_t targets[LONGEST_TARGET] = {p->at}, count = 1, sign = end_of_target(p, p->at);
    for (; count < LONGEST_TARGET && p->lexemes[sign].kind == ',' &&
           p->lexemes[sign + 1].kind == MR_LEX_NAME;
         sign = end_of_target(p, sign + 1))
        targets[count++] = sign + 1;
    if (count == 1 || p->lexemes[sign].kind != '=')
        return false;
    const size_t offset = mr_peek(p, 0)->at;
    p->at = sign + 1;
    const mr_items values = read_values(p, true);
    const size_t end = p->at;
    for (size_t n = 0; n < count; n++) {
        p->at = targets[n];
        const size_t symbol = mr_read_path(p);
        if (!mr_is_among(mr_kind(p), ",="))
            mr_forget(p, symbol, offset, "is assigned in a way that is not understood");
        else
            assign_whole(p, symbol,
                         values.count == count
                             ? values.items[n].value
                             : MR_UNREAD_AT(p->d, offset, "is one of several results"),
                         true);
    }
    free(values.items);
    p->at = end;
    return true;
}

/* In Python and Julia a bare name gives the same array, as it does to a pointer in C. So does a
   view or a part of it, unless that is a copy: a range of a Python list, or any part in Julia. The
   value has run from lexeme `first` to here. */
static void note_alias(mr_parser *p, size_t symbol, size_t first, bool pointer) {
    const size_t end = p->at;
    p->at = first;
    const size_t source = mr_kind(p) == MR_LEX_NAME ? mr_read_path(p) : MR_NONE;
    const size_t shared = source == MR_NONE ? MR_NONE : p->symbols[source].variable;
    bool copied = shared == MR_NONE || !(MR_IN(p, MR_PYTHON | MR_JULIA) || pointer);
    for (size_t n = p->at; n < end && !copied; n++)
        copied = p->lexemes[n].kind == ':' && p->variables[shared].named.value.list;
    while (!MR_IN(p, MR_JULIA) && p->at < end &&
           (mr_opens(mr_kind(p)) || mr_kind(p) == MR_LEX_MEMBER ||
            mr_at_word(p, "t transpose reshape ravel view")))
        mr_skip(p);
    copied |= p->at != end && mr_kind(p) != '=';
    p->at = end;
    if (mr_innermost(p)->dead || (source == symbol && !copied))
        return;
    mr_variable *own = mr_own_variable(p, symbol);
    own->store = 0;
    if (!copied && own->named.value.rank > 0)
        own->store = p->variables[shared].store =
            p->variables[shared].store ? p->variables[shared].store : end;
}

static bool depends_on_itself(const mr_parser *p, size_t first, size_t symbol) {
    for (size_t n = first; n < p->at; n++)
        if (!strcmp(mr_word(p, &p->lexemes[n]), mr_last_name(p->symbols[symbol].name)))
            return true;
    return false;
}

/* The parser stands after the name, at any sizes. */
static void assign_variable(mr_parser *p, size_t symbol, size_t sign, size_t offset, bool tuple) {
    const bool sized = MR_IN(p, MR_C) && mr_kind(p) == '[';
    const mr_value zeros = sized ? mr_read_sizes(p, offset) : (mr_value){0};
    const bool updates = p->lexemes[sign].kind == MR_LEX_UPDATE;
    p->at = sign + (p->lexemes[sign].kind != '{');
    const mr_items values = read_values(p, tuple);
    mr_value v =
        values.count == 1 ? values.items->value : mr_stack(p, values.items, values.count, offset);
    free(values.items);
    if (updates && MR_IN(p, MR_PYTHON))
        mr_spoil_aliases(p, symbol, offset);
    const mr_variable *old = mr_lookup(p, symbol);
    v = updates ? updated(p, &p->lexemes[sign], old ? old->named.value : (mr_value){0}, v)
                : initialised(zeros, v);
    v.offset = v.kind == MR_NUMBERS ? offset : v.offset;
    assign_whole(p, symbol, v, !updates && !depends_on_itself(p, sign, symbol));
}

/* Eigen's A << 1, 2, 3, 4; fills an array row by row. */
static bool read_comma_initializer(mr_parser *p) {
    const size_t offset = mr_peek(p, 0)->at, sign = end_of_target(p, p->at);
    const mr_lexeme *l = &p->lexemes[sign];
    if (!MR_IN(p, MR_C) || !mr_at_statement(p) || !mr_is_angle(l, '<') || !mr_is_angle(l + 1, '<'))
        return false;
    const size_t symbol = mr_read_path(p);
    const bool whole = p->at == sign;
    p->at = sign + 2;
    const mr_items values = read_values(p, true);
    const mr_variable *old = mr_lookup(p, symbol);
    const mr_value was = old ? old->named.value : (mr_value){0};
    mr_value v = mr_concatenate(p, values.items, values.count, offset);
    v = mr_element_count(&v) == mr_element_count(&was)
            ? mr_reshape(p, v, was.rank, was.shape, false)
            : v;
    if (whole)
        assign_whole(p, symbol, v, false);
    else
        mr_forget(p, symbol, offset, "is filled in parts");
    free(values.items);
    return true;
}

bool mr_read_assignment(mr_parser *p, bool declaration) {
    const uint32_t before = mr_before(p, 1)->kind, logical = mr_before(p, 2)->kind;
    /* As in done && (b[1] = 2) */
    const bool conditional =
        before == '(' && mr_is_among(logical, "&|") && mr_before(p, 3)->kind == logical;
    const bool tuple = mr_is_among(before, "\n;") && MR_IN(p, MR_PYTHON | MR_JULIA);
    const size_t sign = find_sign(p, declaration), offset = mr_peek(p, 0)->at;
    if (!sign)
        return tuple ? read_several(p) : read_comma_initializer(p);
    const size_t symbol = mr_read_path(p);
    const bool indexed = mr_is_among(mr_kind(p), "([");
    /* The definition of a static member, as in double RK::b[4] = {...} */
    const bool defined = MR_IN(p, MR_C) && p->lexemes[sign + 1].kind == '{' &&
                         (before == MR_LEX_NAME || before == MR_LEX_COMPARE);
    const mr_lexeme key = *mr_peek(p, 1);
    const char *outer_target = p->target;
    /* methods["rk4"] = ... names its value by the key. */
    p->target = indexed && key.kind == MR_LEX_STRING ? mr_quoted(p, &key) : p->symbols[symbol].name;
    if (mr_kind(p) == MR_LEX_MEMBER) {
        /* A.T[0, 1] = x changes the entries of an array, and A.flags.writeable = x does not. */
        if (p->lexemes[sign - 1].kind != MR_LEX_NAME ||
            mr_is_one_of(mr_word(p, &key), "data flat real shape t"))
            mr_forget(p, symbol, offset, "is changed through a member");
        p->at = sign + 1;
    } else if (indexed && !declaration && !defined)
        assign_entries(p, symbol, sign, offset);
    else {
        assign_variable(p, symbol, sign, offset, tuple);
        if (p->lexemes[sign].kind != MR_LEX_UPDATE)
            note_alias(p, symbol, sign + 1, declaration && mr_is_among(before, "*&"));
    }
    if (conditional)
        mr_forget(p, symbol, offset, MR_CONDITIONAL);
    p->target = outer_target;
    return true;
}
