/* Gives a table its diagonal, its embedded output and its abscissae. The names come first; after
   them a vector takes a role if it does what that role does. */
#include "recognise/recognise.h"

/* The embedded weights sum to 1, and error weights to 0. */
static double miss_of(double sum) {
    return fmin(fabs(sum), fabs(sum - 1));
}

/* As 0, 0, 1 does, which has order 1 or even 2 and is still no estimate. */
static bool picks_last_stage(const mr_reading *r, mr_part *part) {
    const mr_layout l = mr_lay_out(r, part, part->value);
    return !part->facts.fractional && mr_placed(&l, r->own - 1, 0)->nearest == 1;
}

mr_part *mr_named_second(const mr_recogniser *x, const mr_part *matrix, const mr_part *weights) {
    static const mr_stem STEMS[] = {MR_STEM_BHAT, MR_STEM_ERROR, MR_STEM_SECOND, MR_STEM_B,
                                    MR_STEM_D};
    /* A vector with a name such as e or d is something else if it misses by more. */
    static const double MISTYPED_ESTIMATE = 0.25;
    for (size_t n = 0; n < MR_LENGTH(STEMS); n++) {
        mr_part *part = mr_kin(x, matrix, STEMS[n], weights);
        if (!part || (STEMS[n] == MR_STEM_B && part->number == MR_NONE))
            continue;
        if (mr_is_unread(part) && (part->value.numeric || (n == 0 && !part->from_block)))
            return part;
        if (mr_is_list(part) && part->facts.columns > 0 &&
            (n == 0 || x->d->named || miss_of(part->facts.total) <= MISTYPED_ESTIMATE))
            return part;
    }
    return NULL;
}

/* With one entry more than there are stages, second weights either end in the slope at the output,
   or start with an unused 0. Codes differ in the sign of error weights too, which shows only where
   the embedded output has the higher order. The result has no stages if the vector is too long. */
static mr_reading with_second(mr_document *d, const mr_reading *r, mr_part *part) {
    const mr_layout plain =
        mr_lay_out(r, part, part == r->second.part ? r->second.value : part->value);
    const double sum = mr_facts_of(plain.value).total;
    const bool error = d->named ? part->stem == MR_STEM_ERROR : fabs(sum) < fabs(sum - 1);
    mr_reading best = {0};
    for (size_t n = 0, most = 0; n < (error && !d->named ? 4U : 2U); n++) {
        mr_reading trial = *r;
        trial.second = plain;
        trial.second.row = n % 2 ? -1 - plain.row : plain.row;
        trial.sign = !error ? 0 : n < 2 ? -1 : 1;
        trial.stages = mr_max(r->own, mr_length_of(&trial.second));
        if (r->matrix.value.open && plain.value.open && !part->spelled)
            trial.own = trial.stages;
        if (trial.stages > trial.own + 1 ||
            (n % 2 && (plain.value.shape[0] <= r->own || plain.value.open)) ||
            mr_placed(&trial.second, SIZE_MAX, 0)->nearest != 0)
            continue;
        const size_t merit = 1 + mr_merit_of_output(d, &trial, 1);
        best = merit > most ? trial : best;
        most = mr_max(most, merit);
    }
    return best;
}

static bool has_two_outputs(const mr_reading *r) {
    for (size_t j = 0; j < r->stages; j++)
        if (mr_placed(&r->second, j, 0)->nearest !=
            (r->sign ? 0 : mr_placed(&r->weights, j, 0)->nearest))
            return true;
    return false;
}

/* The order that a vector must reach to be the embedded row, or SIZE_MAX if none is enough. */
static size_t order_asked(const mr_recogniser *x, const mr_found *t, const mr_reading *r,
                          mr_part *w, size_t order) {
    /* Past this order, an embedded output of order 4 shows that it is no interpolant. */
    enum { HIGH_ORDER = 5 };
    if (!mr_is_list(w) || !mr_has_entries(w) || !(miss_of(w->facts.total) < MR_NEARLY) ||
        w == r->second.part || w == r->abscissae.part ||
        (t->halves[1].stages && w->side && w->side != r->matrix.part->side) ||
        (w->block != t->first->block && w->block->tables > 0) || mr_is_taken(x, w))
        return SIZE_MAX;
    const bool beside = mr_is_beside(x, t, w);
    /* A list may end where its zeros begin, if it shows an order that leaves no doubt. */
    if (mr_element_count(&w->value) < r->own && !w->value.open)
        return beside && !r->second.part ? mr_max(order - 1, MR_UNUSUAL) : SIZE_MAX;
    /* Of several rows, the one of the next lower order is the estimate. */
    if (r->second.part) {
        const size_t present = mr_order_of_output(x->d, r, 1, MR_NEARLY);
        const bool poor = present > 0 && present + 1 < order;
        return beside && poor && r->second.part->stem != MR_STEM_BHAT ? order - 1 : SIZE_MAX;
    }
    if (beside && w->stem == MR_STEM_BHAT)
        return 1;
    /* Abscissae may sum to 1 too. */
    const mr_tally c = mr_tally_abscissae(x->d, r, w, false);
    if ((c.misses == 0 && c.matches > 0) || picks_last_stage(r, w))
        return SIZE_MAX;
    if (beside && w->block->tables < 2 && strchr("bBeE", *w->name))
        return 1;
    /* The further away it stands, the more it has to show. */
    const size_t far = w->block == t->first->block ? MR_UNNAMED : MR_UNUSUAL;
    return mr_max(mr_min(order, HIGH_ORDER) - 1, beside ? 1U + r->weights.named : far);
}

/* Embedded or error weights that have this order but for one entry are no other vector, if they
   have more entries than it has conditions. */
static void try_mistyped_second(const mr_recogniser *x, const mr_found *t, mr_reading *r,
                                mr_part *w, size_t order) {
    if (r->second.part || !mr_is_list(w) || w->facts.nonzeros <= order || w == r->abscissae.part ||
        mr_is_taken(x, w) || !mr_is_beside(x, t, w))
        return;
    mr_reading trial = *r;
    trial.second = mr_lay_out(r, w, w->value);
    trial.stages = mr_max(r->own, mr_length_of(&trial.second));
    for (; trial.sign >= -1 && trial.stages <= r->own + 1; trial.sign--)
        if (mr_charge(x->d, r->own * r->own) && mr_second_is_mistyped(&trial, order, MR_NEARLY))
            *r = trial;
}

static void find_second(mr_recogniser *x, mr_found *t, mr_reading *r) {
    mr_document *d = x->d;
    mr_part *b = r->weights.part;
    const bool two_rows = b != r->matrix.part && b == r->second.part;
    mr_part *named = two_rows ? b : mr_named_second(x, r->matrix.part, b);
    /* The letter d has many uses. */
    if (named && named != b && named->stem == MR_STEM_D && !mr_is_unread(named) &&
        (r->proved || named == r->abscissae.part ||
         (picks_last_stage(r, named) && mr_row_sum(r, 0) != 0)))
        named = NULL;
    mr_skip_unread(d, t, named);
    const mr_reading with_named = named && !mr_is_unread(named) ? with_second(d, r, named) : *r;
    if (named && with_named.stages == 0)
        MR_SKIP(d, t, named->value.offset, "%s has %zu entries, for %zu stages", named->name,
                mr_element_count(&named->value), r->own);
    else
        *r = with_named;
    r->second.named |= named != NULL;
    if (two_rows && !has_two_outputs(r))
        r->second = (mr_layout){0};
    const size_t order = d->named ? 0 : mr_order_of_output(d, r, 0, MR_NEARLY);
    const mr_block reach = mr_surroundings(x, t);
    MR_EACH_PART (w, x, &reach) {
        const size_t asked = order > 0 ? order_asked(x, t, r, w, order) : SIZE_MAX;
        const mr_reading trial = asked < SIZE_MAX ? with_second(d, r, w) : (mr_reading){0};
        if (has_two_outputs(&trial) && mr_order_of_output(d, &trial, 1, MR_NEARLY) >= asked)
            *r = trial;
    }
    if (order < MR_UNUSUAL)
        return;
    MR_EACH_PART (w, x, &reach)
        try_mistyped_second(x, t, r, w, mr_min(order - 1, MR_UNUSUAL));
}

/* A vector that is the row sums but for one entry in five shows a mistake, so it must be read. */
static void find_abscissae(mr_recogniser *x, const mr_found *t, mr_reading *r) {
    static const mr_stem STEMS[] = {MR_STEM_C, MR_STEM_NODES, MR_STEM_ALPHA, MR_STEM_A, MR_STEM_D};
    enum { FOUR_IN_FIVE = 4 };
    const mr_part *m = r->matrix.part;
    for (size_t n = 0; n < MR_LENGTH(STEMS) && !r->abscissae.part; n++) {
        mr_part *part = mr_kin(x, m, STEMS[n], m);
        if (!mr_is_list(part) || part->taken)
            continue;
        mr_tally c = mr_tally_abscissae(x->d, r, part, false);
        c.layout.named = *part->alias && (part->side == m->side || x->d->named) &&
                         (n == 1 || (n == 0 && m->stem == MR_STEM_A));
        /* One entry of second weights may be a row sum by chance. */
        if (c.layout.named || c.matches > c.misses + (STEMS[n] == MR_STEM_D))
            r->abscissae = c.layout;
    }
    const mr_block reach = mr_near(x, m, m->block->first, m->block->end);
    MR_EACH_PART (part, x, &reach) {
        if (r->abscissae.part || (part->stem >= MR_STEM_BHAT && part->stem < MR_STEM_OTHER) ||
            (part->side && part->side != m->side) || mr_is_taken(x, part))
            continue;
        const mr_tally c = mr_tally_abscissae(x->d, r, part, false);
        const bool whole = mr_length_of(&c.layout) == r->stages && m->block->tables == 1;
        if (c.matches > 0 && c.matches + 1 >= FOUR_IN_FIVE * c.misses && (c.misses == 0 || whole) &&
            mr_is_beside(x, t, part))
            r->abscissae = c.layout;
    }
}

void mr_complete(mr_recogniser *x, mr_found *t, mr_reading *r) {
    mr_part *diagonal = mr_kin(x, r->matrix.part, MR_STEM_DIAGONAL, NULL);
    mr_skip_unread(x->d, t, diagonal);
    if (mr_is_list(diagonal))
        r->diagonal = mr_lay_out(r, diagonal, diagonal->value);
    find_abscissae(x, t, r);
    /* Where entries have names of their own, a21 is often left to its abscissa. */
    r->supplied = r->matrix.part->spelled && r->stages > 2 &&
                  mr_placed(&r->matrix, 1, 0)->node == MR_NONE &&
                  mr_placed(&r->matrix, 1, 1)->node == MR_NONE &&
                  mr_placed(&r->matrix, 0, 0)->node == MR_NONE &&
                  mr_placed(&r->abscissae, 1, 0)->nearest != 0;
    find_second(x, t, r);
}
