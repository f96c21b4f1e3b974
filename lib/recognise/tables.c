/* The name of a table, its claims, and why it is skipped. */
#include "recognise/recognise.h"

void mr_skip_for(mr_found *t, size_t offset, const char *problem) {
    t->offset = t->problem ? t->offset : offset;
    t->problem = t->problem ? t->problem : problem;
}

void mr_skip_unread(mr_document *d, mr_found *t, const mr_part *part) {
    if (mr_is_unread(part))
        MR_SKIP(d, t, part->value.offset, "%s %s", part->name, mr_why_unread(part));
}

void mr_skip_pair(mr_document *d, mr_found *t, const mr_part *first, const mr_part *second) {
    MR_SKIP(d, t, second->value.offset,
            "%s is a second matrix; for a pair give --names A=%s,b=...,A2=%s,b2=..., and for "
            "one table --names A=%s,b=...",
            second->name, first->name, second->name, first->name);
}

size_t mr_count_named(const mr_part *first, const char *names) {
    const mr_group *group = first->block->group;
    for (const mr_named *v = group->values; v != group->values + group->count; v++) {
        const double x = mr_is_scalar(&v->value) ? v->value.elements->nearest : 0;
        if (x >= 1 && x <= MRNPRK_MAX_CLAIMED_ORDER && x == floor(x) &&
            !strcmp(v->owner, first->owner) && mr_is_one_of(v->name, names))
            return (size_t)x;
    }
    return 0;
}

/* An order beside several tables could be any one's, unless each is a struct of its own. */
void mr_read_claims(mr_document *d, mr_found *t) {
    const mr_part *first = t->first;
    const size_t *counts = first->block->group->counts;
    const size_t stages = t->halves->stages;
    const bool alone = first->block->tables == 1, embedded = t->halves->second.part;
    const size_t order = mr_count_named(first, "order");
    if (!alone && !(*first->owner && !*first->family)) {
        if (order)
            MR_NOTE(d, t, "order = %zu stands beside several tables, and is not checked", order);
        return;
    }
    t->claims.order = order || !*first->owner ? order : mr_count_named(first, "q");
    const char *lower =
        t->claims.order && !order ? "p" : "embedded_order error_estimator_order order_embedded";
    if (embedded || t->kind == MRNPRK_GENERAL)
        t->claims.embedded_order = mr_count_named(first, lower);
    /* As in register(name, order, stages, A, b). */
    if (alone && !t->claims.order && counts[1] == stages && counts[0] <= 2 * counts[1])
        t->claims.order = counts[0];
    const size_t stated = alone ? mr_count_named(first, "stages") : 0;
    if (stated && stated + embedded < stages)
        MR_SKIP(d, t, t->offset, "an index is out of range for the stated number of stages");
}

void mr_name_table(mr_document *d, mr_found *t) {
    const mr_part *first = t->first;
    const mr_group *group = first->block->group;
    const bool alone = first->block->tables == 1;
    const char *base = alone && group->label ? group->label : group->name;
    const char *family = first->stem < MR_STEM_OTHER ? first->family : alone ? "" : first->name;
    const char *own = alone && base ? "" : *family ? family : first->owner;
    t->name = base && *own ? MR_POOL_FORMAT(&d->pool, "%s.%s", base, own) : *own ? own : base;
    for (const mr_named *v = group->values; v != group->values + group->count && alone; v++)
        if (v->value.kind == MR_WORD && mr_is_one_of(v->name, "name"))
            t->title = v->value.text;
}
