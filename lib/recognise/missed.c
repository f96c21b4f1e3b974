/* What looks like a method and has not been read is listed as skipped, so that none vanishes. */
#include "recognise/reading.h"

static bool has_coefficients(const mr_document *d, const mr_part *p) {
    const mr_value *v = &p->value;
    if (mr_is_unread(p))
        return v->numeric && (!p->spelled || v->rank == 2);
    return mr_is_table(p) && p->stem == MR_STEM_A
               ? mr_has_nonzero(d, *v)
               : mr_is_fractional(d, v) && mr_element_count(v) > 1 && mr_has_entries(p);
}

/* Another usual name in its family, of which one is that of weights or both suit a matrix. One of
   the two has coefficients, and the other at least comes from a call. */
static mr_part *partner_of(const mr_recogniser *x, mr_part *p) {
    const bool matrix = p == mr_usual_matrix(x, p) && (mr_is_table(p) || mr_is_unread(p));
    const bool claimed =
        mr_is_unread(p) && mr_count_named(x->d, p, "order") && !strstr(p->value.text, "'None'");
    mr_part *found = NULL;
    MR_EACH_KIN (q, x, p) {
        if (q == p || q->stem >= MR_STEM_BHAT || q->from_block || mr_is_taken(x, q))
            continue;
        const bool filled[] = {has_coefficients(x->d, p), has_coefficients(x->d, q)};
        const bool made[] = {mr_is_computed(&p->value) && !p->spelled,
                             mr_is_computed(&q->value) && !q->spelled};
        const bool usual = matrix && (filled[0] ? mr_is_unread(p) || mr_is_named_as_weights(q)
                                                : q->stem == MR_STEM_WEIGHTS ||
                                                      (claimed && mr_is_named_as_weights(q)));
        const bool evident = mr_is_named_as_weights(p) != mr_is_named_as_weights(q) &&
                             (filled[0] ? filled[1] || made[1] : made[0] && filled[1]);
        if ((usual || evident) && (!found || (mr_is_unread(q) && mr_is_named_as_weights(q))))
            found = q;
    }
    return found;
}

/* Triangular, or with its row sums in its first column; or an A that a call takes with an order. */
static bool has_butcher_shape(mr_document *d, const mr_part *p) {
    const mr_value *m = &p->value;
    if (m->rank != 2 || m->shape[0] < 2 || m->shape[1] < 2 || !mr_has_entries(p))
        return false;
    if (p->stem == MR_STEM_A &&
        (!*p->alias || (p->block->group->counts[0] && mr_is_fractional(d, m)) ||
         (mr_is_lower(d, m, true) && mr_has_nonzero(d, *m))))
        return true;
    const mr_value turned = mr_transposed(*m);
    return m->shape[0] > 2 && mr_is_fractional(d, m) &&
           (mr_is_lower(d, m, false) || mr_is_lower(d, &turned, true) ||
            mr_rows_led_by_sums(d, m) == mr_max(m->shape[1] - 1, 2));
}

static uint64_t key_of(const char *name) {
    return mr_hash_bytes(name, strlen(name));
}

static void list(mr_recogniser *x, mr_part *p, mr_part *partner) {
    mr_candidate t = {.first = p,
                      .found = {.suspected = p != mr_usual_matrix(x, p) || mr_is_list(p)}};
    if (mr_is_unread(p) || mr_is_unread(partner))
        mr_skip_unread(x->d, &t.found, mr_is_unread(p) ? p : partner);
    else if (partner)
        mr_skip_table(x->d, &t.found, p->value.offset,
                      "%s and %s make no method in any form that is known; give their roles with "
                      "--names, as in %s=%s,%s=%s",
                      p->name, partner->name, mr_is_table(p) ? "A" : "A2N", p->name,
                      mr_is_table(p) ? "b" : "B2N", partner->name);
    else
        mr_skip_table(x->d, &t.found, p->value.offset,
                      "%s looks like a part of a table, but it and the arrays beside it give no "
                      "order 2; say which is which with --names A=...,b=...",
                      p->name);
    MR_EACH_KIN (q, x, p)
        mr_take_part(x, q);
    p->block->tables++;
    MR_PUSH(x->tables, x->count, t);
}

/* Once for the file, with its first table. */
static void warn_of_strays(mr_recogniser *x) {
    enum { FEWEST_ENTRIES = 3 }; /* a pair is more often a range or a point */
    size_t blocks = 0, first = SIZE_MAX;
    const mr_block *counted = NULL;
    for (const mr_part *p = x->parts; p != x->parts + x->part_count; p++)
        if (p->block->tables == 0 && p->block != counted && mr_has_entries(p) &&
            mr_element_count(&p->value) >= FEWEST_ENTRIES && mr_is_fractional(x->d, &p->value) &&
            !mr_is_taken(x, p)) {
            counted = p->block;
            first = mr_min(first, p->value.offset);
            blocks++;
        }
    size_t n = 0;
    while (n < x->count && x->tables[n].found.problem)
        n++;
    if (blocks > 0 && n < x->count)
        MR_NOTE(x->d, &x->tables[n].found,
                "the file has coefficients that are in no table, in %zu place%s from line %zu on; "
                "--names can give their roles",
                blocks, blocks == 1 ? "" : "s", mr_line_at(x->d->f, first));
}

/* A block with two arrays, or an unusual matrix, named as in a table elsewhere is another table. So
   is one that ends in a call which makes the struct that holds one elsewhere. */
static void list_namesakes(mr_recogniser *x) {
    mr_map names = {0}, owners = {0};
    for (const mr_part *p = x->parts; p != x->parts + x->part_count; p++)
        if (p->taken && !p->is_row) {
            mr_map_set(&names, key_of(p->name), 0);
            mr_map_set(&owners, key_of(p->owner), 0);
        }
    const mr_block *seen = NULL;
    for (mr_part *p = x->parts; p != x->parts + x->part_count; p++) {
        if (p->block->tables > 0 || !p->block->group->name)
            continue;
        const bool made = mr_is_computed(&p->value) && p + 1 == x->parts + p->block->end &&
                          mr_map_get(&owners, key_of(p->name)) != MR_NONE;
        const bool alike = mr_has_entries(p) && mr_map_get(&names, key_of(p->name)) != MR_NONE &&
                           !mr_is_taken(x, p);
        if (made || (alike && (seen == p->block || (p->stem == MR_STEM_OTHER && mr_is_table(p)))))
            list(x, p, NULL);
        seen = alike ? p->block : seen;
    }
    mr_map_clear(&names);
    mr_map_clear(&owners);
}

static void list_if_likely(mr_recogniser *x, mr_part *p) {
    if (p->from_block || p->is_row || mr_is_taken(x, p) || !mr_within_limits(x->d))
        return;
    mr_part *partner = p->stem < MR_STEM_BHAT ? partner_of(x, p) : NULL;
    const bool vouched = x->d->named || !*p->alias;
    if (partner || has_butcher_shape(x->d, p) || (mr_is_unread(p) && p->value.numeric && vouched))
        list(x, p, partner);
}

/* Matrices go first, so that an entry is named after one. */
void mr_list_missed(mr_recogniser *x) {
    for (mr_part *p = x->parts; p != x->parts + x->part_count; p++)
        if (p->stem < MR_STEM_BHAT && mr_within_limits(x->d) && p == mr_usual_matrix(x, p))
            list_if_likely(x, p);
    for (mr_part *p = x->parts; p != x->parts + x->part_count; p++)
        list_if_likely(x, p);
    list_namesakes(x);
    warn_of_strays(x);
}
