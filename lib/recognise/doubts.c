/* Reasons to decline a table that has been read: it may be misread, or be no Runge-Kutta method. */
#include "recognise/recognise.h"

/* With two stages order 1 is common, and a layout shows little. */
enum { FEWEST_STAGES = 3 };
/* The least that an estimate has beside order 3; order 1 is met by any one change. */
enum { ESTIMATE_ORDER = 2 };

/* What a reading shows, to MR_ROUGHLY. */
typedef struct {
    mr_recogniser *x;
    const mr_reading *r;
    const mr_part *matrix;
    size_t order;
    mr_tally abscissae;
} evidence;

/* Whether a matrix of this name has order 2 as it stands, in a table of at least so many stages.
   One code steps all its tables alike, so that is a witness of what the name means. */
static bool has_sound_namesake(const evidence *e, size_t stages) {
    for (size_t n = 0; n < 2 * e->x->count && mr_charge(e->x->d, 1); n++) {
        const mr_reading *other = &e->x->tables[n / 2].halves[n % 2];
        if (other->matrix.part && other->stages >= stages && !other->inverted &&
            !strcmp(other->matrix.part->name, e->matrix->name) &&
            mr_order_of_output(e->x->d, other, 0, MR_ROUGHLY) > 1)
            return true;
    }
    return false;
}

/* Whether the file gives the name of the matrix to arrays that are in no method. */
static bool has_stray_namesake(const evidence *e) {
    const mr_block reach = mr_near(e->x, e->matrix, 0, e->x->part_count);
    MR_EACH_PART (p, e->x, &reach)
        if (p->facts.columns > 0 && !strcmp(p->name, e->matrix->name) && !mr_is_taken(e->x, p))
            return true;
    return false;
}

/* Some methods, such as Lobatto IIIB of two stages, start at a time that is not their first row
   sum. They still integrate t rightly, which a mistake would spoil. */
static bool has_times_of_its_own(const evidence *e) {
    const mr_reading *r = e->r;
    const double first = mr_placed(&r->abscissae, 0, 0)->nearest - mr_row_sum(r, 0);
    double moment = 0;
    for (size_t j = 0; j < r->stages; j++)
        moment += mr_entry(r, r->stages, j)->nearest * mr_placed(&r->abscissae, j, 0)->nearest;
    return fabs(first) > MR_ROUGHLY && fabs(moment - 0.5) < MR_NEARLY &&
           (r->stages == 1 || e->order > 1);
}

/* Where entries have names of their own, a coefficient 1 or -1 is often left to the step. Its row
   then misses its abscissa by 1, or b.c misses 1/2 by the row's weight. So is a whole row, which
   may cost only a higher order; but no method by itself evaluates f twice at y. */
static bool may_lack_entries(const evidence *e, bool alone) {
    const mr_reading *r = e->r;
    const double miss =
        e->matrix->spelled && !r->alpha.part ? fabs(mr_quadrature_error(r, 0, 1)) : NAN;
    for (size_t i = 1; i < r->own && !isnan(miss); i++) {
        const mr_element *c = mr_placed(&r->abscissae, i, 0);
        const double weight = fabs(mr_entry(r, r->stages, i)->nearest);
        size_t gaps = 0;
        for (size_t j = 0; j < i; j++)
            gaps += mr_entry(r, i, j)->node == MR_NONE;
        const bool used = i + 1 < r->own || weight > 0 || mr_placed(&r->second, i, 0)->nearest != 0;
        const bool repeats_y = alone && used && mr_row_sum(r, i) == 0;
        const bool empty = gaps == i && (miss > MR_ROUGHLY || repeats_y);
        const bool explained =
            c->node != MR_NONE ? fabs(fabs(c->nearest - mr_row_sum(r, i)) - 1) < MR_NEARLY
                               : empty || (miss > MR_ROUGHLY && fabs(miss - weight) < MR_NEARLY);
        if (gaps > 0 && explained)
            return true;
    }
    return false;
}

/* So is a minus sign. Turning the sign of a(i,j) takes 2 b(i) a(i,j) from b.c. */
static bool may_lack_a_sign(const evidence *e) {
    const mr_reading *r = e->r;
    const double miss = mr_quadrature_error(r, 0, 1);
    for (size_t i = 0; i < r->own && e->order == 1 && !r->alpha.part; i++)
        for (size_t j = 0; j < i && mr_placed(&r->abscissae, i, 0)->node == MR_NONE; j++)
            if (fabs(miss + 2 * mr_entry(r, r->stages, i)->nearest * mr_entry(r, i, j)->nearest) <
                MR_NEARLY)
                return fabs(miss) > MR_ROUGHLY;
    return false;
}

/* From order 3 on, an estimate hardly ever has order 1. Second weights that do are something else
   if they weigh more stages or fewer, or if they miss their sum and no one change gives them
   order 2. A fully implicit method may leave the rest of that sum to a solve of its own. */
static bool has_strange_second(const evidence *e) {
    const mr_reading *r = e->r;
    if (!r->second.part || e->order < MR_UNUSUAL ||
        mr_order_of_output(e->x->d, r, 1, MR_ROUGHLY) > 1)
        return false;
    const size_t length = mr_length_of(&r->second);
    const bool longer = length > mr_max(mr_length_of(&r->matrix), mr_length_of(&r->weights));
    const bool shorter = !r->second.value.open && length + 1 < mr_length_of(&r->weights);
    if (fabs(mr_quadrature_error(r, 1, 0)) < MR_ROUGHLY || (longer && r->stages == r->own))
        return longer || shorter;
    return !mr_facts_of(r->matrix.value).lower ||
           !mr_second_is_mistyped(r, ESTIMATE_ORDER, MR_ROUGHLY);
}

/* Signs of another kind of method, which neither a claim nor the names outweigh. */
static const char *other_kind(const evidence *e, mr_part *c) {
    const mr_reading *r = e->r;
    const mr_part *m = e->matrix, *b = mr_kin(e->x, m, MR_STEM_B, m);
    const mr_part *gamma = mr_kin(e->x, m, MR_STEM_GAMMA, m);
    const mr_tally sums = mr_tally_abscissae(e->x->d, r, c, false);
    const mr_tally squares = mr_tally_abscissae(e->x->d, r, c, true);
    if (mr_is_table(c) || mr_is_table(gamma) || (mr_is_table(b) && b != r->weights.part))
        return "there is a second matrix, so this is not a Runge-Kutta method";
    if (r->proved && r->second.part == m && e->order < MR_UNUSUAL &&
        fabs(mr_quadrature_error(r, 1, 0)) > MR_ROUGHLY)
        return "only order 2 speaks for its layout, and its last row is then no weights";
    if (r->proved && !r->weights.named && sums.misses > 0 && e->order < MR_UNUSUAL)
        return "only order 2 speaks for its weights, and its abscissae are not its row sums";
    if (r->alpha.part || r->proved)
        return NULL;
    if (squares.matches > squares.misses && sums.matches < sums.misses)
        return "the rows sum to c^2/2, so this is a Nystrom method for y'' = f";
    if (gamma && mr_is_scalar(&gamma->value) && m->facts.strictly_lower && e->order < 2 &&
        (c ? sums.misses > 1 : m->spelled && m->stem == MR_STEM_A))
        return "gamma seems to be the diagonal, and nothing says at which stages";
    if (m->spelled && c == r->abscissae.part && sums.matches + 1 < sums.misses)
        return "most abscissae are not the row sums, so this is not a Butcher tableau";
    return NULL;
}

/* Any weights that sum to 1 have order 1, wherever the rows stand, and multistep methods and linear
   systems have arrays a and b too. So in code a reading of order 1 needs a witness. */
static const char *lack_of_witness(const evidence *e, size_t claimed) {
    const mr_reading *r = e->r;
    const mr_part *m = e->matrix;
    const mr_facts matrix = mr_facts_of(r->matrix.value);
    const bool own_weights = r->alpha.part || r->weights.part == m;
    const bool timed = e->abscissae.matches > e->abscissae.misses;
    const bool short_weights = !r->weights.value.open && mr_length_of(&r->weights) < r->own;
    const bool unusual =
        own_weights ? m->spelled : short_weights || (!r->weights.named && m->stem != MR_STEM_A);
    if (!claimed && ((r->inverted && !matrix.fractional) || r->abscissae.part == m ||
                     (unusual && r->stages >= FEWEST_STAGES &&
                      (r->weights.part == m || e->abscissae.misses == 0))))
        return "as it is read it has only order 1, so entries may be misplaced or missing";
    const bool shapeless = r->own == 1 ? e->abscissae.misses > 0 : mr_is_list(m);
    /* A lone 0 and 1 may as well be the ends of an interval. */
    const bool bare = r->own == 1 && !claimed && !r->abscissae.part &&
                      (m->value.rank < 2 || r->weights.part == m) &&
                      mr_element_count(&r->matrix.value) > 0;
    /* No one designs a full matrix for order 1, so it would be a real one with a mistake. */
    const bool plausible =
        matrix.lower || (matrix.fractional && mr_facts_of(r->weights.value).fractional);
    if ((shapeless && !own_weights && matrix.columns > 0 && !timed) ||
        (claimed < 2 && !(timed && matrix.fractional) &&
         (!plausible || bare || has_stray_namesake(e)) && !has_sound_namesake(e, 1)))
        return "only its names make it a table, and no order or abscissa bears them out";
    return NULL;
}

bool mr_is_far_from_a_method(const mr_reading *r) {
    const double allowed = mr_facts_of(r->matrix.value).lower ? MR_FAR : MR_MISTYPED;
    return r->weights.part && fabs(mr_facts_of(r->weights.value).total - 1) > allowed;
}

/* What --names would settle. */
static const char *misreading(const evidence *e, const mr_found *t, bool any_sure) {
    const bool code = e->x->d->is_code, claimed = t->claims.order > 0;
    const char *lack = code && e->order < 2 ? lack_of_witness(e, t->claims.order) : NULL;
    /* An explicit method has at most as high an order as it has stages, and any other twice that.
     */
    const size_t highest = e->r->stages * (mr_facts_of(e->r->matrix.value).strictly_lower ? 1 : 2);
    if (code && t->claims.order > mr_min(highest + 1, 2 * e->r->stages) && e->order > 1)
        return "the order beside it is far more than its stages allow, and may mean something else";
    if (code && has_times_of_its_own(e))
        return "its abscissae suit its weights but are not its row sums, which the order "
               "conditions assume";
    if (e->r->inverted && has_sound_namesake(e, FEWEST_STAGES))
        return "it is a method only if it is transposed or has the other sign, unlike others of "
               "this file";
    if (e->r->second.part && !e->r->second.named &&
        mr_second_is_mistyped(e->r, ESTIMATE_ORDER, MR_NEARLY))
        return "a vector beside it would be its embedded row, but for one entry";
    if (code && !t->claims.embedded_order && has_strange_second(e))
        return "its second weights have one entry more than fits or too few, or are no estimate";
    if (code && !claimed && may_lack_entries(e, t->kind != MRNPRK_ADDITIVE))
        return "it has only order 1, or a row is empty or off by 1, so a coefficient may be "
               "missing";
    if (code && !claimed && may_lack_a_sign(e))
        return "it has order 2 only if one entry has the other sign, which its step may supply";
    if (!claimed && (code || any_sure) && t->kind != MRNPRK_ADDITIVE &&
        mr_is_far_from_a_method(e->r) && e->abscissae.matches <= e->abscissae.misses)
        return "its weights are far from summing to 1, and it claims no order";
    return lack;
}

/* The --names of a table's matrices and weights. It takes a for the scalars a21 and so on. */
static const char *names_of(mr_document *d, const mr_found *t) {
    const mr_reading *r = t->halves;
    const char *matrix = r->alpha.part ? "beta" : r->inverted ? "At" : "A";
    const char *roles[] = {"alpha",
                           matrix,
                           "b",
                           r->sign ? "e" : "bhat",
                           r[1].inverted ? "A2t" : "A2",
                           "b2",
                           r[1].sign ? "e2" : "bhat2"};
    const mr_part *parts[] = {r->alpha.part,    r->matrix.part,    r->weights.part, r->second.part,
                              r[1].matrix.part, r[1].weights.part, r[1].second.part};
    mr_text names = {0};
    for (size_t n = 0; n < MR_LENGTH(parts); n++) {
        if (!parts[n] || (n > 1 && *roles[n] != 'A' && !mr_is_list(parts[n])))
            continue;
        size_t length = strlen(parts[n]->name);
        while (parts[n]->spelled && length > 1 && strchr("0123456789_", parts[n]->name[length - 1]))
            length--;
        mr_printf(&names, "%s%s=%.*s", names.length ? "," : "", roles[n], (int)length,
                  parts[n]->name);
    }
    return mr_pool_text(&d->pool, names.bytes);
}

void mr_doubt(mr_recogniser *x, mr_found *t, bool any_sure) {
    mr_document *d = x->d;
    for (const mr_reading *r = t->halves; r != t->halves + 2 && r->stages > 0; r++) {
        const mr_part *m = r->matrix.part;
        const evidence e = {x, r, m, mr_order_of_output(d, r, 0, MR_ROUGHLY),
                            mr_tally_abscissae(d, r, r->abscissae.part, false)};
        mr_part *c = mr_kin(x, m, MR_STEM_C, m);
        mr_skip_unread(d, t, c && c->value.numeric && !r->alpha.part ? c : NULL);
        const char *kind = other_kind(&e, c);
        const char *doubt = kind ? NULL : misreading(&e, t, any_sure);
        if (kind)
            MR_SKIP(d, t, m->value.offset, "%s", kind);
        if (doubt && d->named)
            MR_NOTE(d, t, "%s", doubt);
        else if (doubt)
            MR_SKIP(d, t, m->value.offset, "%s; to have it judged, give --names %s", doubt,
                    t->names ? t->names : names_of(d, t));
    }
}
