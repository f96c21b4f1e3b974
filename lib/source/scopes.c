/* Variables, and the scopes whose variables become groups. */
#include "source/source.h"

void mr_parser_start(mr_parser *p, mr_document *d, const mr_language *language) {
    *p = (mr_parser){.d = d, .language = language, .text = d->f->text, .extent = MR_NONE};
    mr_lex(p, 0, strlen(p->text));
    if (language->id == MR_C)
        mr_preprocess(p);
    mr_pair_brackets(p, 0);
    MR_PUSH(p->scopes, p->scope_count, (mr_scope){.kind = MR_FUNCTION_SCOPE});
}

void mr_parser_finish(mr_parser *p) {
    while (p->scope_count > 1)
        mr_close_scope(p);
    mr_split_group(p);
    mr_parser_clear(p);
}

void mr_parser_clear(mr_parser *p) {
    free(p->lexemes);
    free(p->symbols);
    free(p->variables);
    free(p->scopes);
    mr_map_clear(&p->symbol_index);
}

mr_scope *mr_open_scope(mr_parser *p, unsigned kind, const char *name) {
    const mr_scope *outer = mr_innermost(p);
    if (p->scope_count > MRNPRK_MAX_NESTING)
        mr_pass_limit(p->d, mr_peek(p, 0)->at, "the nesting", MRNPRK_MAX_NESTING);
    const mr_scope scope = {.kind = kind,
                            .group = {.name = name ? name : outer->group.name},
                            .first_variable = p->variable_count,
                            .since = p->time,
                            .frame = kind == MR_TAKEN ? outer->frame : p->scope_count,
                            .dead = outer->dead || kind == MR_DEAD,
                            .looping =
                                kind == MR_LOOP || (outer->looping && kind != MR_FUNCTION_SCOPE)};
    MR_PUSH(p->scopes, p->scope_count, scope);
    return mr_innermost(p);
}

static int by_time(const void *a, const void *b) {
    const size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

void mr_split_group(mr_parser *p) {
    mr_scope *frame = mr_frame(p);
    mr_group group = frame->group;
    size_t(*order)[2] = mr_alloc(p->variable_count - frame->first_variable, sizeof *order);
    size_t count = 0;
    for (size_t n = frame->first_variable; n < p->variable_count; n++)
        if (p->variables[n].time > frame->since) {
            order[count][0] = p->variables[n].time;
            order[count++][1] = n;
        }
    qsort(order, count, sizeof *order, by_time);
    for (size_t n = 0; n < count; n++) {
        mr_named named = p->variables[order[n][1]].named;
        /* The variable may go on to be changed in place. */
        named.value = named.value.rank > 0 ? mr_copy(p, named.value) : named.value;
        MR_PUSH(group.values, group.count, named);
    }
    free(order);
    mr_charge(p->d, p->variable_count - frame->first_variable);
    if (group.count > 0)
        MR_PUSH(p->d->groups, p->d->group_count, group);
    frame->group = (mr_group){.name = group.name, .continued = true};
    frame->since = p->time;
}

void mr_close_scope(mr_parser *p) {
    if (p->scope_count == 1)
        return;
    const mr_scope scope = *mr_innermost(p);
    if (scope.kind == MR_TAKEN) {
        p->scope_count--;
        return;
    }
    mr_split_group(p);
    p->scope_count--;
    const size_t count = p->variable_count - scope.first_variable;
    mr_variable *inner = mr_alloc(count, sizeof *inner);
    for (size_t n = 0; n < count; n++) {
        inner[n] = p->variables[scope.first_variable + n];
        p->symbols[inner[n].symbol].variable = inner[n].hidden;
    }
    p->variable_count = scope.first_variable;
    /* What a branch or a loop has set has no known value after it. */
    for (size_t n = 0; n < count && scope.kind != MR_FUNCTION_SCOPE; n++) {
        if (inner[n].declared || inner[n].time == 0)
            continue;
        const mr_value *was = &inner[n].named.value;
        mr_variable *v = mr_own_variable(p, inner[n].symbol);
        const mr_value *before = &v->named.value;
        const bool had_numbers = before->numeric || (before->kind == MR_NUMBERS &&
                                                     (before->by_entries || scope.kind == MR_LOOP));
        v->named.from_block =
            scope.kind != MR_LOOP && (v->named.from_block || !had_numbers || v->time == 0);
        v->named.value =
            scope.kind == MR_LOOP
                ? *was
                : mr_unread(p->d, was->offset,
                            "is set under a condition, and loops and branches are not run");
        v->named.value.numeric = had_numbers || was->numeric || was->kind == MR_NUMBERS;
        v->time = ++p->time;
    }
    free(inner);
    if (scope.returned.rank > 0)
        mr_bind(p, mr_intern(p, scope.group.name), scope.returned);
}

const mr_variable *mr_lookup(const mr_parser *p, size_t symbol) {
    const size_t found = p->symbols[symbol].variable;
    return found == MR_NONE ? NULL : &p->variables[found];
}

mr_variable *mr_own_variable(mr_parser *p, size_t symbol) {
    const size_t frame = mr_innermost(p)->frame, outer = p->symbols[symbol].variable;
    if (outer != MR_NONE && p->variables[outer].scope == frame)
        return &p->variables[outer];
    const char *path = p->symbols[symbol].name, *dot = strrchr(path, '.');
    mr_variable v = {
        .symbol = symbol,
        .hidden = outer,
        .scope = frame,
        .named = {dot ? mr_pool_text(&p->d->pool, mr_strndup(path, (size_t)(dot - path))) : "",
                  dot ? dot + 1 : path,
                  {.text = NULL},
                  false}};
    if (outer != MR_NONE) {
        v.named.value = mr_copy(p, p->variables[outer].named.value);
        v.integer = p->variables[outer].integer;
        v.single = p->variables[outer].single;
        v.store = p->variables[outer].store;
    }
    p->symbols[symbol].variable = p->variable_count;
    MR_PUSH(p->variables, p->variable_count, v);
    return &p->variables[p->variable_count - 1];
}

void mr_bind(mr_parser *p, size_t symbol, mr_value value) {
    if (mr_innermost(p)->dead)
        return;
    if (mr_innermost(p)->looping) {
        const bool numeric = value.kind == MR_NUMBERS && value.rank > 0;
        value =
            mr_unread(p->d, value.offset, "is set in a loop, and loops and branches are not run");
        value.numeric = numeric;
    }
    mr_variable *v = mr_own_variable(p, symbol);
    v->named.value = value;
    v->named.from_block = false;
    v->time = ++p->time;
    if (value.rank > 0)
        mr_frame(p)->latest = v->time;
}
