/* Arrays that have gone into no table. Beside one they get a warning, or have it declined. What
   looks like a method of its own is listed as skipped, so that none vanishes. */
#include "recognise/recognise.h"

/* Any matrix of its size is too much for a table that no name vouches for, and so is one that takes
   two outputs back into the stages. Otherwise the two have to look like a pair: triangular, only
   one with a diagonal, and both of order 2 with its weights. */
static bool is_second_matrix(const mr_recogniser *x, const mr_reading *r, mr_part *part) {
    const size_t *shape = part->value.shape;
    const mr_part *m = r->matrix.part;
    const bool taken = mr_is_taken(x, part), unvouched = !r->matrix.named && !taken;
    if (part->value.rank != 2 || mr_is_list(part) || r->alpha.part || part == m ||
        part->block != m->block ||
        (taken && r->matrix.named && (r->weights.named || m->block->tables != 2)))
        return false;
    mr_reading other = *r;
    /* Entries that are given one by one count from the table's origin, and have no set width. */
    const bool open = part->value.open;
    const ptrdiff_t origin = open ? r->matrix.column : 0;
    other.matrix = (mr_layout){part, part->value, origin, origin, false};
    const bool alike =
        !memcmp(shape, m->value.shape, sizeof m->value.shape) ||
        (mr_length_of(&other.matrix) == r->own && (open || shape[1] + 1 >= shape[0]));
    if (!taken && r->weights.part == r->second.part && shape[0] == r->own && shape[1] == 2)
        return true;
    if (mr_is_unread(part) || !alike || unvouched)
        return unvouched && (alike || mr_is_unread(part));
    return part->facts.lower &&
           part->facts.strictly_lower != mr_facts_of(r->matrix.value).strictly_lower &&
           mr_order_of_output(x->d, &other, 0, MR_NEARLY) >=
               mr_min(MR_UNNAMED, mr_order_of_output(x->d, r, 0, MR_NEARLY));
}

static void mind_leftover(mr_recogniser *x, mr_found *t, mr_part *part) {
    /* A sum this close to 1 may be that of weights with a mistake in them. */
    static const double ONE_WRONG_DIGIT = 0.1;
    mr_document *d = x->d;
    const mr_reading *r = t->halves;
    const size_t count = mr_element_count(&part->value);
    const bool rival = t->kind != MRNPRK_ADDITIVE && is_second_matrix(x, r, part);
    if (!rival && (mr_is_taken(x, part) || (count > 0 && part->facts.columns == 0)))
        return;
    const mr_tally c = mr_tally_abscissae(d, r, part, false);
    if (!rival && ((c.matches > 0 && c.misses == 0 && !mr_is_named_as_weights(part)) ||
                   !mr_is_beside(x, t, part)))
        return;
    /* Where there are two estimates, a claim may be of either, or of a blend of them. */
    if (mr_is_list(part) && count > 1 && fabs(part->facts.total) < MR_NEARLY)
        t->claims.embedded_order = 0;
    if (rival)
        mr_skip_pair(d, t, r->matrix.part, part);
    else if (r->proved && !r->weights.named && mr_is_list(part) && count + 1 - r->stages <= 2 &&
             part->facts.fractional &&
             (mr_is_named_as_weights(part) || fabs(part->facts.total - 1) < ONE_WRONG_DIGIT))
        MR_SKIP(d, t, part->value.offset,
                "%s may be its weights too; say which are with --names A=%s,b=%s", part->name,
                r->matrix.part->name, part->name);
    else if (mr_is_unread(part) || count + part->facts.fractional >= r->stages)
        MR_NOTE(d, t,
                "%s, on line %zu, is not taken for a part of the table; --names can say that it is",
                part->name, mr_line_at(d->f, part->value.offset));
    /* Beside a single table this has been its warning, unless it is of another family. */
    part->taken |= rival || (part->block->tables == 1 && (part->stem == MR_STEM_OTHER ||
                                                          part->first_kin == t->first->first_kin));
}

void mr_mind_leftovers(mr_recogniser *x, mr_found *t) {
    const mr_block reach = mr_surroundings(x, t);
    MR_EACH_PART (part, x, &reach) {
        const bool given = x->d->named && !part->taken && part->block == t->first->block &&
                           !strcmp(part->owner, t->first->owner);
        mr_skip_unread(x->d, t, given ? part : NULL);
        if (given && part->facts.columns > 0)
            MR_SKIP(x->d, t, part->value.offset, "%s does not fit the role %s", part->name,
                    part->role);
        if (!x->d->named && mr_has_entries(part))
            mind_leftover(x, t, part);
    }
}

static bool has_coefficients(const mr_part *p) {
    if (mr_is_unread(p))
        return p->value.numeric && (!p->spelled || p->value.rank == 2);
    return mr_is_table(p) && p->stem == MR_STEM_A
               ? p->facts.columns > 0
               : p->facts.fractional && mr_element_count(&p->value) > 1 && mr_has_entries(p);
}

/* Another usual name in its family, of which one is that of weights or both suit a matrix. One of
   the two has coefficients, and the other at least comes from a call. */
static mr_part *partner_of(const mr_recogniser *x, mr_part *p) {
    const bool matrix = p == mr_usual_matrix(x, p) && (mr_is_table(p) || mr_is_unread(p));
    const bool filled = has_coefficients(p), made = mr_is_computed(&p->value) && !p->spelled;
    const bool claimed =
        mr_is_unread(p) && mr_count_named(p, "order") && !strstr(p->value.text, "'None'");
    mr_part *found = NULL;
    MR_EACH_KIN (q, x, p) {
        if (q == p || q->stem >= MR_STEM_BHAT || q->from_block || mr_is_taken(x, q))
            continue;
        const bool weights = mr_is_named_as_weights(q);
        const bool usual = filled ? mr_is_unread(p) || weights
                                  : q->stem == MR_STEM_WEIGHTS || (claimed && weights);
        const bool both = has_coefficients(q) ? filled || made
                                              : filled && mr_is_computed(&q->value) && !q->spelled;
        if (((matrix && usual) || (both && weights != mr_is_named_as_weights(p))) &&
            (!found || (mr_is_unread(q) && weights)))
            found = q;
    }
    return found;
}

/* Triangular, or with its row sums in its first column; or an A that a call takes with an order. */
static bool has_butcher_shape(const mr_part *p) {
    const mr_value *m = &p->value;
    if (m->rank != 2 || !mr_is_matrix(m) || !mr_has_entries(p))
        return false;
    if (p->stem == MR_STEM_A &&
        (!*p->alias || (p->block->group->counts[0] && p->facts.fractional) ||
         (p->facts.strictly_lower && p->facts.columns > 0)))
        return true;
    return m->shape[0] > 2 && p->facts.fractional &&
           (p->facts.lower || mr_facts_of(mr_transposed(*m)).strictly_lower ||
            mr_rows_led_by_sums(m) == mr_max(m->shape[1] - 1, 2));
}

static void list(mr_recogniser *x, mr_part *p, const mr_part *partner) {
    mr_found t = {.first = p, .suspected = p != mr_usual_matrix(x, p) || mr_is_list(p)};
    mr_skip_unread(x->d, &t, p);
    mr_skip_unread(x->d, &t, partner);
    if (x->d->named)
        MR_SKIP(x->d, &t, p->value.offset,
                "%s and the arrays beside it do not fit the roles that --names gives them; print "
                "the table, or probe the step",
                p->name);
    else if (partner)
        MR_SKIP(x->d, &t, p->value.offset,
                "%s and %s make no method in any form that is known; give their roles with "
                "--names, as in %s=%s,%s=%s",
                p->name, partner->name, mr_is_table(p) ? "A" : "A2N", p->name,
                mr_is_table(p) ? "b" : "B2N", partner->name);
    else
        MR_SKIP(x->d, &t, p->value.offset,
                "%s looks like a part of a table, but it and the arrays beside it give no "
                "order 2; say which is which with --names A=...,b=...",
                p->name);
    MR_EACH_KIN (q, x, p)
        mr_take_part(x, q);
    p->block->tables++;
    MR_PUSH(x->tables, x->count, t);
}

static void list_if_likely(mr_recogniser *x, mr_part *p) {
    if (p->from_block || mr_is_taken(x, p) || !mr_within_limits(x->d))
        return;
    const mr_part *partner = p->stem < MR_STEM_BHAT ? partner_of(x, p) : NULL;
    const bool vouched = x->d->named || !*p->alias;
    if (partner || has_butcher_shape(p) || (mr_is_unread(p) && p->value.numeric && vouched))
        list(x, p, partner);
}

static uint64_t key_of(const char *name, bool owner) {
    return mr_hash_bytes(name, strlen(name)) + owner;
}

/* A block with two arrays, or an unusual matrix, named as in a table elsewhere is another table. So
   is one that ends in a call which makes the struct that holds one elsewhere. */
static void list_namesakes(mr_recogniser *x, const mr_block *all) {
    mr_map names = {0};
    MR_EACH_PART (p, x, all)
        if (p->taken) {
            mr_map_set(&names, key_of(p->name, false), 0);
            mr_map_set(&names, key_of(p->owner, true), 0);
        }
    const mr_block *seen = NULL;
    MR_EACH_PART (p, x, all) {
        if (p->block->tables > 0 || !p->block->group->name)
            continue;
        const bool made = mr_is_computed(&p->value) && p + 1 == x->parts + p->block->end &&
                          mr_map_get(&names, key_of(p->name, true)) != MR_NONE;
        const bool alike = mr_has_entries(p) &&
                           mr_map_get(&names, key_of(p->name, false)) != MR_NONE &&
                           !mr_is_taken(x, p);
        if (made || (alike && (seen == p->block || (p->stem == MR_STEM_OTHER && mr_is_table(p)))))
            list(x, p, NULL);
        seen = alike ? p->block : seen;
    }
    mr_map_clear(&names);
}

/* Once for the file, with its first table. */
static void warn_of_strays(mr_recogniser *x, const mr_block *all) {
    enum { FEWEST_ENTRIES = 3 }; /* a pair is more often a range or a point */
    size_t blocks = 0, first = SIZE_MAX, n = 0;
    const mr_block *counted = NULL;
    MR_EACH_PART (p, x, all)
        if (p->block->tables == 0 && p->block != counted && mr_has_entries(p) &&
            mr_element_count(&p->value) >= FEWEST_ENTRIES && p->facts.fractional &&
            !mr_is_taken(x, p)) {
            counted = p->block;
            first = mr_min(first, p->value.offset);
            blocks++;
        }
    while (n < x->count && x->tables[n].problem)
        n++;
    if (blocks > 0 && n < x->count)
        MR_NOTE(x->d, &x->tables[n],
                "the file has coefficients that are in no table, in %zu place%s from line %zu on; "
                "--names can give their roles",
                blocks, blocks == 1 ? "" : "s", mr_line_at(x->d->f, first));
}

/* Matrices go first, so that an entry is named after one. */
void mr_list_missed(mr_recogniser *x) {
    const mr_block all = {.end = x->part_count};
    MR_EACH_PART (p, x, &all)
        if (p->stem < MR_STEM_BHAT && mr_within_limits(x->d) && p == mr_usual_matrix(x, p))
            list_if_likely(x, p);
    MR_EACH_PART (p, x, &all)
        list_if_likely(x, p);
    list_namesakes(x, &all);
    warn_of_strays(x, &all);
}
