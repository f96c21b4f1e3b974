/* Variables, and the scopes whose variables become groups. */
#include "source/source.h"

void mr_parser_start(mr_parser *p, mr_document *d, const mr_language *language) {
    *p = (mr_parser){.d = d, .language = language, .text = d->f->text, .extent = MR_NONE};
    p->closed.kind = MR_BRANCH;
    mr_lex(p, 0, language->id == MR_OWN ? 0 : strlen(p->text));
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

/* A copy of the current scope's variables, for the caller to free. */
static mr_variable *own_variables(mr_parser *p, size_t *count) {
    *count = p->variable_count - mr_frame(p)->first_variable;
    mr_variable *copy = mr_alloc(*count, sizeof *copy);
    for (size_t n = 0; n < *count; n++)
        copy[n] = p->variables[mr_frame(p)->first_variable + n];
    mr_charge(p->d, *count);
    return copy;
}

void mr_split_group(mr_parser *p) {
    mr_scope *frame = mr_frame(p);
    mr_group group = frame->group;
    size_t count = 0;
    mr_variable *variables = own_variables(p, &count);
    qsort(variables, count, sizeof *variables, mr_compare_sizes);
    for (mr_variable *v = variables; v != variables + count; v++)
        if (v->time > frame->since) {
            /* The variable may go on to be changed in place. */
            v->named.value = mr_copy(p, v->named.value);
            MR_PUSH(group.values, group.count, v->named);
        }
    free(variables);
    if (group.count > 0)
        MR_PUSH(p->d->groups, p->d->group_count, group);
    frame->group = (mr_group){.name = group.name, .continued = true};
    frame->since = p->time;
}

/* What a branch or a loop has set has no known value after it. */
static void spoil_outside(mr_parser *p, const mr_variable *inner, bool loop) {
    const mr_value *set = &inner->named.value;
    mr_variable *v = mr_own_variable(p, inner->symbol);
    const mr_value *before = &v->named.value;
    const bool had_numbers =
        before->numeric || (before->kind == MR_NUMBERS && (before->by_entries || loop));
    const bool scalar = !mr_is_array(before) && !mr_is_array(set);
    v->named.from_block = !loop && (v->named.from_block || !had_numbers || v->time == 0);
    v->named.value = loop ? *set : mr_spoilt(set->offset, MR_CONDITIONAL);
    v->named.value.numeric = had_numbers || set->numeric || set->kind == MR_NUMBERS;
    v->named.value.scalar = scalar;
    v->time = ++p->time;
}

void mr_close_scope(mr_parser *p) {
    const mr_scope scope = *mr_innermost(p);
    if (p->scope_count == 1 || scope.kind == MR_TAKEN) {
        p->scope_count -= p->scope_count > 1;
        return;
    }
    mr_split_group(p);
    size_t count = 0;
    mr_variable *inner = own_variables(p, &count);
    p->scope_count--;
    p->variable_count = scope.first_variable;
    for (const mr_variable *v = inner; v != inner + count; v++) {
        p->symbols[v->symbol].variable = v->hidden;
        if (scope.kind != MR_FUNCTION_SCOPE && !v->declared && v->time > 0)
            spoil_outside(p, v, scope.kind == MR_LOOP);
    }
    free(inner);
    if (scope.returned.rank > 0)
        mr_bind(p, mr_intern(p, scope.group.name), scope.returned);
}

const mr_variable *mr_lookup(const mr_parser *p, size_t symbol) {
    const size_t found = symbol == MR_NONE ? MR_NONE : p->symbols[symbol].variable;
    return found == MR_NONE ? NULL : &p->variables[found];
}

mr_variable *mr_own_variable(mr_parser *p, size_t symbol) {
    const size_t frame = mr_innermost(p)->frame, outer = p->symbols[symbol].variable;
    if (outer != MR_NONE && p->variables[outer].scope == frame)
        return &p->variables[outer];
    const char *path = p->symbols[symbol].name, *name = mr_last_name(path);
    mr_variable v = {
        .symbol = symbol, .hidden = outer, .scope = frame, .named = {"", .name = name}};
    if (name > path)
        v.named.owner = mr_pool_text(&p->d->pool, mr_strndup(path, (size_t)(name - path) - 1));
    if (outer != MR_NONE) {
        v.named.value = mr_copy(p, p->variables[outer].named.value);
        v.type = p->variables[outer].type;
        v.store = p->variables[outer].store;
    }
    p->symbols[symbol].variable = p->variable_count;
    MR_PUSH(p->variables, p->variable_count, v);
    return &p->variables[p->variable_count - 1];
}

void mr_bind(mr_parser *p, size_t symbol, mr_value value) {
    if (mr_innermost(p)->dead)
        return;
    if (mr_innermost(p)->looping)
        value = (mr_value){.text = "is set in a loop, and loops and branches are not run",
                           .offset = value.offset,
                           .numeric = value.rank > 0};
    mr_variable *v = mr_own_variable(p, symbol);
    v->named.value = value;
    v->named.from_block = false;
    v->time = ++p->time;
    if (value.rank > 0)
        mr_frame(p)->latest = v->time;
}

void mr_spoil_aliases(mr_parser *p, size_t symbol, size_t offset) {
    const size_t store = mr_lookup(p, symbol) ? mr_lookup(p, symbol)->store : 0;
    if (store == 0 || mr_innermost(p)->dead || !mr_charge(p->d, p->variable_count))
        return;
    mr_own_variable(p, symbol)->store = 0;
    const char *cause = MR_POOL_FORMAT(
        &p->d->pool, "shares its entries with '%s', which changes here", p->symbols[symbol].name);
    for (size_t n = p->variable_count; n-- > 0;)
        if (p->variables[n].store == store && p->symbols[p->variables[n].symbol].variable == n)
            mr_bind(p, p->variables[n].symbol, mr_spoilt(offset, cause));
}

void mr_forget(mr_parser *p, size_t symbol, size_t offset, const char *cause) {
    mr_spoil_aliases(p, symbol, offset);
    const size_t found = p->symbols[symbol].variable;
    const bool array = found != MR_NONE && mr_is_array(&p->variables[found].named.value);
    mr_bind(p, symbol, (mr_value){.text = cause, .offset = offset, .numeric = array});
}
