/* Reasons to decline a table that has been read: it may be misread, or be no Runge-Kutta method. */
#include "recognise/reading.h"

/* With two stages order 1 is common, and a layout shows little. */
enum { FEWEST_STAGES = 3 };

void mr_skip_pair(mr_document *d, mr_found *found, const mr_part *first, const mr_part *second) {
    mr_skip_table(d, found, second->value.offset,
                  "%s is a second matrix; for a pair give --names A=%s,b=...,A2=%s,b2=..., and for "
                  "one table --names A=%s,b=...",
                  second->name, first->name, second->name, first->name);
}

/* Any matrix of its size is too much for a table that no name vouches for. Otherwise the two have
   to look like a pair: triangular, only one with a diagonal, and both of order 2 with its weights.
 */
static bool is_second_matrix(const mr_recogniser *x, const mr_reading *r, mr_part *part) {
    const mr_value *v = &part->value;
    if (v->rank != 2 || mr_is_list(part) || r->alpha.part || part == r->matrix.part)
        return false;
    mr_reading other = *r;
    other.matrix = mr_as_matrix(part);
    const bool unvouched = !r->matrix.named && !mr_is_taken(x, part);
    const bool alike = !memcmp(v->shape, r->matrix.part->value.shape, sizeof v->shape);
    if (mr_is_unread(part) ||
        (!alike && (mr_length_of(&other.matrix) != r->own || v->shape[1] + 1 < v->shape[0])))
        return unvouched && mr_is_unread(part);
    return unvouched || (mr_is_lower(x->d, v, false) &&
                         mr_is_lower(x->d, v, true) != mr_is_lower(x->d, &r->matrix.value, true) &&
                         mr_order_of_output(x->d, &other, 0, MR_NEARLY) >=
                             mr_min(MR_UNNAMED, mr_order_of_output(x->d, r, 0, MR_NEARLY)));
}

/* What stands beside the table and has gone into none. */
static void doubt_leftover(mr_recogniser *x, mr_candidate *t, mr_part *part) {
    /* A sum this close to 1 may be that of weights with a mistake in them. */
    static const double ONE_WRONG_DIGIT = 0.1;
    mr_document *d = x->d;
    const mr_reading *r = t->halves;
    const mr_value *v = &part->value;
    const char *matrix = r->matrix.part->name;
    const size_t count = mr_element_count(v);
    const bool taken = mr_is_taken(x, part);
    const bool rival = !t->halves[1].stages && (!taken || !r->matrix.named) &&
                       part->block == t->first->block && is_second_matrix(x, r, part);
    const mr_tally c = taken ? (mr_tally){0} : mr_tally_abscissae(d, r, part, false);
    const bool harmless = (c.matches > 0 && c.misses == 0) || (count > 0 && !mr_has_nonzero(d, *v));
    if (!rival && (taken || harmless || !mr_is_beside(x, t, part)))
        return;
    /* Where there are two estimates, a claim may be of either, or of what the code makes of both.
     */
    if (mr_is_list(part) && count > 1 && fabs(mr_total_of(d, *v)) < MR_NEARLY)
        t->found.claims.embedded_order = 0;
    if (rival)
        mr_skip_pair(d, &t->found, r->matrix.part, part);
    else if (r->proved && !r->weights.named && mr_is_list(part) && count + 1 - r->stages <= 2 &&
             mr_is_fractional(d, v) &&
             (mr_is_named_as_weights(part) || fabs(mr_total_of(d, *v) - 1) < ONE_WRONG_DIGIT))
        mr_skip_table(d, &t->found, v->offset,
                      "%s may be its weights too; say which are with --names A=%s,b=%s", part->name,
                      matrix, part->name);
    else if (mr_is_unread(part) || count + mr_is_fractional(d, v) >= r->stages)
        MR_NOTE(d, &t->found,
                "%s, on line %zu, is not taken for a part of the table; --names can say that it is",
                part->name, mr_line_at(d->f, v->offset));
    /* Beside a single table this has been its warning, unless it is of another family. */
    part->taken |= rival || (part->block->tables == 1 && (part->stem == MR_STEM_OTHER ||
                                                          part->first_kin == t->first->first_kin));
}

/* Some methods, such as Lobatto IIIB of two stages, start at a time that is not their first row
   sum. They still integrate t rightly, which a mistake would spoil. */
static bool has_times_of_its_own(mr_document *d, const mr_reading *r) {
    const double first = mr_nearest(d, mr_placed(&r->abscissae, 0, 0)) - mr_row_sum(d, r, 0);
    double moment = 0;
    for (size_t j = 0; j < r->stages; j++)
        moment += mr_nearest(d, mr_entry(r, r->stages, j)) *
                  mr_nearest(d, mr_placed(&r->abscissae, j, 0));
    return fabs(first) > MR_ROUGHLY && fabs(moment - 0.5) < MR_NEARLY &&
           (r->stages == 1 || mr_order_of_output(d, r, 0, MR_NEARLY) > 1);
}

/* One code steps all its tables alike, so one that has its order only with the other sign or
   transposed is a mistake if a namesake has it as it stands. */
static bool is_odd_one_out(const mr_recogniser *x, const mr_reading *r) {
    for (size_t n = 0; n < x->count && r->inverted && mr_charge(x->d, 1); n++) {
        const mr_reading *other = x->tables[n].halves;
        if (other->stages >= FEWEST_STAGES && !other->inverted &&
            !strcmp(other->matrix.part->name, r->matrix.part->name))
            return true;
    }
    return false;
}

/* The extra entry of second weights may be of the slope at the start, or of some other stage. */
static bool weighs_unknown_stage(mr_document *d, const mr_reading *r) {
    /* From this order on, methods hardly ever have such an estimate. */
    enum { NO_ESTIMATE_OF_ORDER_1 = 3 };
    if (mr_length_of(&r->second) <= mr_max(mr_length_of(&r->matrix), mr_length_of(&r->weights)))
        return false;
    const size_t embedded = mr_order_of_output(d, r, 1, MR_ROUGHLY);
    return (embedded == 1 || (embedded == 0 && r->stages == r->own)) &&
           mr_order_of_output(d, r, 0, MR_ROUGHLY) >= NO_ESTIMATE_OF_ORDER_1;
}

/* Parts of its family that are unread, and signs of another kind of method or of a wrong layout. */
static void doubt_reading(mr_recogniser *x, mr_found *found, const mr_reading *r) {
    const mr_part *m = r->matrix.part;
    mr_part *c = mr_kin(x, m, MR_STEM_C, m);
    const mr_part *gamma = mr_kin(x, m, MR_STEM_GAMMA, m);
    const mr_part *diagonal = mr_kin(x, m, MR_STEM_DIAGONAL, m);
    const mr_tally sums = mr_tally_abscissae(x->d, r, c, false);
    const mr_tally squares = mr_tally_abscissae(x->d, r, c, true);
    const char *problem = NULL;
    if (mr_is_unread(diagonal) || (mr_is_unread(c) && c->value.numeric && !r->alpha.part))
        mr_skip_unread(x->d, found, mr_is_unread(diagonal) ? diagonal : c);
    else if (mr_is_table(c) || mr_is_table(gamma) ||
             (mr_is_table(mr_kin(x, m, MR_STEM_B, m)) &&
              !(r->weights.part && r->weights.part->is_row)))
        problem = "there is a second matrix, so this is not a Runge-Kutta method";
    else if (x->d->is_code && !x->d->named && has_times_of_its_own(x->d, r))
        problem = "its abscissae suit its weights but are not its row sums, which the order "
                  "conditions assume; to have it judged without them, give --names A=...,b=...";
    else if (is_odd_one_out(x, r))
        problem = "it is a method only if it is transposed or has the other sign, unlike others of "
                  "this file; to have it judged as it stands, give --names";
    else if (r->proved && !r->weights.named && sums.misses > 0 &&
             mr_order_of_output(x->d, r, 0, MR_NEARLY) < MR_UNUSUAL)
        problem = "only order 2 speaks for its weights, and its abscissae are not its row sums";
    else if (r->alpha.part || r->proved)
        return;
    else if (squares.matches > squares.misses && sums.matches < sums.misses)
        problem = "the rows sum to c^2/2, so this is a Nystrom method for y'' = f";
    else if (gamma && gamma->value.rank == 0 && !mr_is_unread(gamma) &&
             mr_is_lower(x->d, &r->matrix.value, true) &&
             mr_order_of_output(x->d, r, 0, MR_ROUGHLY) < 2 &&
             (c ? sums.misses > 1 : m->spelled && m->stem == MR_STEM_A))
        problem = "gamma seems to be the diagonal, and nothing says at which stages";
    else if (m->spelled && c == r->abscissae.part && sums.matches + 1 < sums.misses)
        problem = "most abscissae are not the row sums, so this is not a Butcher tableau";
    else if (!x->d->named && weighs_unknown_stage(x->d, r))
        problem = "its second weights have one entry more, which is not of the slope at the output";
    if (problem)
        mr_skip_table(x->d, found, m->value.offset, "%s", problem);
}

/* Where entries have names of their own, a coefficient 1 or -1 is often left to the step. Its row
   then misses its abscissa by 1, or b c misses 1/2 by the row's weight. */
static bool may_lack_entries(const mr_document *d, const mr_reading *r) {
    if (!r->matrix.part->spelled || r->alpha.part)
        return false;
    double moment = 0;
    for (size_t i = 0; i < r->own; i++)
        moment += mr_nearest(d, mr_entry(r, r->stages, i)) * mr_row_sum(d, r, i);
    for (size_t i = 1; i < r->own; i++) {
        const mr_element *c = mr_placed(&r->abscissae, i, 0);
        const double weight = fabs(mr_nearest(d, mr_entry(r, r->stages, i)));
        size_t gaps = 0;
        for (size_t j = 0; j < i; j++)
            gaps += mr_entry(r, i, j)->node == MR_NONE;
        const bool explained =
            c->node != MR_NONE ? fabs(fabs(mr_nearest(d, c) - mr_row_sum(d, r, i)) - 1) < MR_NEARLY
                               : fabs(moment - 0.5) > MR_ROUGHLY &&
                                     (gaps == i || fabs(fabs(moment - 0.5) - weight) < MR_NEARLY);
        if (gaps > 0 && explained)
            return true;
    }
    return false;
}

/* With rows in the wrong places, order 1 remains. A mistake shows in the abscissae. */
static bool may_be_misread(mr_document *d, const mr_reading *r) {
    const mr_part *m = r->matrix.part;
    const bool unusual =
        r->alpha.part || r->weights.part == m
            ? m->spelled
            : mr_has_short_weights(r) || (!r->weights.named && m->stem != MR_STEM_A);
    if (mr_order_of_output(d, r, 0, MR_ROUGHLY) > 1)
        return false;
    /* As the matrix of a linear system may be. */
    if (r->inverted && !mr_is_fractional(d, &m->value))
        return true;
    return unusual && r->stages >= FEWEST_STAGES &&
           (r->weights.part == m || mr_tally_abscissae(d, r, r->abscissae.part, false).misses == 0);
}

bool mr_is_far_from_a_method(const mr_document *d, const mr_reading *r) {
    const double allowed = mr_is_lower(d, &r->matrix.value, false) ? MR_FAR : MR_MISTYPED;
    return r->weights.part && fabs(mr_total_of(d, r->weights.value) - 1) > allowed;
}

void mr_doubt(mr_recogniser *x, mr_candidate *t, bool any_sure) {
    mr_document *d = x->d;
    const bool unclaimed = !t->found.claims.order && !d->named;
    for (const mr_reading *r = t->halves; r != t->halves + 2 && r->stages > 0; r++) {
        doubt_reading(x, &t->found, r);
        const mr_tally c = mr_tally_abscissae(d, r, r->abscissae.part, false);
        if (unclaimed && d->is_code && (may_be_misread(d, r) || may_lack_entries(d, r)))
            mr_skip_table(d, &t->found, t->found.offset,
                          "as it is read, it has only order 1 or a row is off by 1, so entries may "
                          "be misplaced or missing; if not, give --names A=...,b=...");
        /* Multistep methods and linear systems have lists a and b too. */
        if (d->is_code && !d->named && r->weights.part != r->matrix.part &&
            mr_has_nonzero(d, r->matrix.value) && c.matches <= c.misses &&
            (r->own == 1 ? c.misses > 0 : mr_is_list(r->matrix.part)) &&
            mr_order_of_output(d, r, 0, MR_ROUGHLY) < 2)
            mr_skip_table(d, &t->found, t->found.offset,
                          "only its names make it a table, and no order or abscissa bears them "
                          "out; if it is one, give --names A=...,b=...");
        if (unclaimed && (d->is_code || any_sure) && !t->halves[1].stages &&
            mr_is_far_from_a_method(d, r) && c.matches <= c.misses)
            mr_skip_table(d, &t->found, t->found.offset,
                          "its weights are far from summing to 1, and it claims no order; if it is "
                          "a Butcher table as it stands, say so with --names A=...,b=...");
    }
    const mr_block reach = mr_surroundings(x, t);
    MR_EACH_PART (part, x, &reach) {
        const bool given = d->named && !part->taken && part->block == t->first->block &&
                           !strcmp(part->owner, t->first->owner);
        if (part->is_row || part == t->halves[1].matrix.part)
            continue;
        if (given && mr_is_unread(part))
            mr_skip_unread(d, &t->found, part);
        else if (given && mr_has_nonzero(d, part->value))
            mr_skip_table(d, &t->found, part->value.offset, "%s does not fit the role %s",
                          part->name, part->role);
        else if (!d->named && mr_has_entries(part))
            doubt_leftover(x, t, part);
    }
}
