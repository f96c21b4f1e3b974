/* Looks for one wrong value. Any repair must mend the worst failed demand, so that one equation is
   solved for each site in turn, and each solution is then checked against every demand. */
#include "order/sites.h"

/* Products that the search may spend, which is a second or so. */
static const double BUDGET = 1.5e7;
enum { LONG_VALUE = 30 }; /* characters, past which one value is no simpler than another */

typedef struct {
    mr_sites sites;
    mr_forest *forest;
    mrnprk_claims claims;
    mrnprk_judgement judgement;
    mr_demand failed;
    double spent;
    mrnprk_suspects *found;
} search;

static bool residual_at(search *s, const mr_site *site, const mr_number *x, mr_number *residual) {
    const mr_tableau *t = mr_site_set(&s->sites, site, x);
    if (t)
        mr_demand_residual(t, s->forest, s->failed, residual);
    mr_site_restore(&s->sites, site, t);
    s->spent += (double)mr_term_count(s->sites.t) *
                (site->kind == MR_SITE_FORMULA ? 8 : s->forest->trees[s->failed.tree].order);
    return t != NULL;
}

static bool is_implicit(const mr_tableau *t) {
    mr_pool pool = {0};
    mr_tableau *tidy = mr_pool_tableau(&pool, mr_tableau_copy(t));
    for (size_t i = 0; i < mr_row_count(tidy); i++)
        mr_row_tidy(&tidy->rows[i]);
    const mr_blocks blocks = mr_find_blocks(&pool, tidy);
    const bool implicit = mr_is_implicit(tidy, &blocks);
    mr_pool_clear(&pool);
    return implicit;
}

/* A slip does not raise the order; and it makes a method implicit only at the cost of some. */
static bool is_plausible(const search *s, const mr_tableau *repaired) {
    const size_t before = mr_order(s->sites.original, s->judgement, false, false, MRNPRK_MAX_ORDER);
    const size_t after = mr_order(repaired, s->judgement, false, false, MRNPRK_MAX_ORDER);
    return after > before ||
           (after == before && is_implicit(repaired) == is_implicit(s->sites.original));
}

static bool repairs(search *s, const mr_site *site, const mr_number *x) {
    const mr_tableau *t = mr_site_set(&s->sites, site, x);
    mr_demand failed;
    const bool holds =
        t && mr_demands_hold(t, s->forest, s->claims, s->judgement, &failed) &&
        (s->failed.abscissa == MR_NONE || site->kind == MR_SITE_ABSCISSA || is_plausible(s, t));
    mr_site_restore(&s->sites, site, t);
    s->spent += (double)mr_term_count(s->sites.t) * 8;
    return holds;
}

typedef enum { INDEPENDENT, NO_ROOT, LINEAR_ROOT, ROOT } outcome;

/* The secant method from `start`. The root's radius is what the other values' rounding leaves open.
 */
static outcome solve(search *s, const mr_site *site, const mr_number *start, mr_number *root) {
    mr_pool pool = {0};
    mr_number *x = mr_pool_numbers(&pool, 5), *f = x + 2, *slope = x + 4;
    const int32_t precision = s->sites.t->precision;
    mr_set_midpoint(&x[0], start, precision);
    mr_add_ratio(&x[1], &x[0], 1, 1021);
    outcome result = NO_ROOT;
    bool going = residual_at(s, site, &x[0], &f[0]);
    for (int step = 0; going && step < 40 && residual_at(s, site, &x[1], &f[1]); step++) {
        mr_sub(slope, &f[1], &f[0]);
        const double noise = (24 - precision) * log10(2);
        if (step > 0 && mr_log_size(&f[1]) < noise) {
            result = step == 1 ? LINEAR_ROOT : ROOT;
        } else if (mr_log_size(slope) < noise || mr_compare(&x[0], &x[1]) == 0) {
            result = step == 0 ? INDEPENDENT : NO_ROOT;
            break;
        }
        mr_sub(&x[0], &x[1], &x[0]);
        if (mr_sign(slope) == 0)
            break;
        mr_div(slope, &x[0], slope);
        mr_mul(root, slope, &f[1]);
        mr_sub(root, &x[1], root);
        mr_set_midpoint(root, root, precision);
        mr_swap(&x[0], &x[1]);
        mr_set(&x[1], root);
        mr_widen(root, fmax(mr_log_radius(&f[1]), noise) + fmax(mr_log_size(slope), 0));
        mr_swap(&f[0], &f[1]);
        going = result == NO_ROOT && mr_log_size(root) < 19;
    }
    mr_pool_clear(&pool);
    return result;
}

static char *typed_text(const search *s, const mr_site *site) {
    if (site->node == MR_NONE)
        return mrnprk_number_text(&site->typed, 20);
    mr_speller speller = {.formulas = s->sites.original->formulas, .digits = 20, .named = true};
    const mr_node *node = &speller.formulas->nodes[site->node];
    const mr_node *literal = node->op == MR_NEG ? &speller.formulas->nodes[node->left] : node;
    mr_text text = {0};
    if (literal->op == MR_LITERAL && literal->left > 1 && literal->right > 0)
        mr_put_decimal(&text, &site->typed, literal->left);
    else
        mr_spell_node(&text, &speller, site->node);
    return mr_text_take(&text);
}

static bool is_plain_decimal(const char *text) {
    return strchr(text, '.') && !text[strspn(text, "-.e0123456789")];
}

static size_t significant_digits(const char *decimal) {
    decimal += strspn(decimal, "-0.");
    const size_t length = strcspn(decimal, "e");
    return length - (memchr(decimal, '.', length) != NULL);
}

/* Rounding elsewhere leaves the last digit or two open, so try the decimals around the root. */
static void match_decimal(mrnprk_suspect *suspect, const mr_number *x) {
    const size_t digits = significant_digits(suspect->value_text);
    mr_number unit = {0}, near = {0}, power = {0};
    mr_set_ratio(&unit, 10, 1);
    mr_set_ratio(&power,
                 (int64_t)floor(fmax(mr_log_size(x), -MRNPRK_MAX_EXPONENT)) + 1 - (int64_t)digits,
                 1);
    const bool usable = digits > 0 && mr_pow(&unit, &unit, &power) == MRNPRK_OK;
    const double reach = usable ? fmin(pow(10, mr_log_radius(x) - mr_log_size(&unit)), 200) : -1;
    for (int64_t n = 0; (double)n <= 2 * reach && suspect->slip == MRNPRK_SLIP_OTHER; n++) {
        mr_mul_ratio(&near, &unit, n % 2 ? (n + 1) / 2 : -n / 2, 1);
        mr_add(&near, &near, x);
        mr_text text = {0};
        mr_put_decimal(&text, &near, digits);
        suspect->slip = mr_classify_slip(suspect->value_text, text.bytes);
        if (suspect->slip != MRNPRK_SLIP_OTHER && !mrnprk_number_is_exact(x)) {
            free(suspect->suggested_text);
            suspect->suggested_text = mr_text_take(&text);
        }
        free(text.bytes);
    }
    mr_clear(&unit);
    mr_clear(&near);
    mr_clear(&power);
}

static void accuse(search *s, const mr_site *site, const mr_number *x, const mr_site *partner) {
    mrnprk_suspect suspect = {.coefficient = mr_site_name(&s->sites, site),
                              .line = site->line,
                              .value = mrnprk_number_double(&site->typed),
                              .suggested = mrnprk_number_double(x),
                              .value_text = typed_text(s, site)};
    if (partner) {
        suspect.partner = mr_site_name(&s->sites, partner);
        suspect.suggested_text = typed_text(s, partner);
        suspect.slip = MRNPRK_SLIP_SWAP;
        suspect.line = site->line ? site->line : partner->line;
    } else {
        mr_number sum = {0};
        mr_add(&sum, x, &site->typed);
        suspect.suggested_text = mrnprk_number_text(x, mr_max(s->sites.t->typed_digits, 40));
        suspect.slip = mr_is_zero(&sum) ? MRNPRK_SLIP_SIGN
                       : mr_is_zero(x)  ? MRNPRK_SLIP_STRAY
                                        : mr_classify_fraction(suspect.value_text, x);
        if (site->line == 0)
            suspect.slip = MRNPRK_SLIP_OTHER;
        else if (suspect.slip == MRNPRK_SLIP_OTHER && is_plain_decimal(suspect.value_text))
            match_decimal(&suspect, x);
        mr_clear(&sum);
    }
    MR_PUSH(s->found->suspects, s->found->count, suspect);
}

static void try_site(search *s, const mr_site *site) {
    static const int64_t starts[][2] = {{1, 0}, {-1, 0}, {0, 0}, {0, 1},
                                        {0, 2}, {0, -2}, {0, 8}}; /* typed * a + b/2 */
    mr_pool pool = {0};
    mr_number *roots = mr_pool_numbers(&pool, MR_LENGTH(starts));
    mr_number *x = mr_pool_numbers(&pool, 1);
    outcome result = ROOT;
    for (size_t n = 0, count = 0;
         n < MR_LENGTH(starts) && result != LINEAR_ROOT && (result != INDEPENDENT || n < 2); n++) {
        mr_mul_ratio(x, &site->typed, starts[n][0], 1);
        mr_add_ratio(x, x, starts[n][1], 2);
        result = solve(s, site, x, &roots[count]);
        bool fresh = result >= LINEAR_ROOT;
        for (size_t m = 0; m < count; m++)
            fresh &= !mr_equal(&roots[m], &roots[count]);
        if (!fresh)
            continue;
        const mr_number *root = &roots[count++];
        if (!repairs(s, site, root))
            continue;
        const bool simple = mr_simple_fraction(x, root, mr_log_radius(root)) && repairs(s, site, x);
        accuse(s, site, simple ? x : root, NULL);
    }
    mr_pool_clear(&pool);
}

static void try_swap(search *s, const mr_site *a, const mr_site *b) {
    if (!b || mr_equal(&a->typed, &b->typed))
        return;
    mr_number residual = {0};
    const mr_tableau *changed = mr_site_set(&s->sites, b, &a->typed);
    const bool mends = residual_at(s, a, &b->typed, &residual) &&
                       mr_holds(s->judgement, &residual, 1) && repairs(s, a, &b->typed);
    mr_site_restore(&s->sites, b, changed);
    mr_clear(&residual);
    if (mends)
        accuse(s, a, &b->typed, b);
}

/* A known slip first, then what was typed before what was left out, then the shorter value. */
static int likelier(const void *first, const void *second) {
    const mrnprk_suspect *a = first, *b = second;
    const double keys[][2] = {{a->slip == MRNPRK_SLIP_OTHER, b->slip == MRNPRK_SLIP_OTHER},
                              {a->line == 0, b->line == 0},
                              {a->partner != NULL, b->partner != NULL},
                              {(double)strnlen(a->suggested_text, LONG_VALUE),
                               (double)strnlen(b->suggested_text, LONG_VALUE)},
                              {fabs(a->suggested - a->value), fabs(b->suggested - b->value)},
                              {(double)a->line, (double)b->line}};
    for (size_t n = 0; n < MR_LENGTH(keys); n++)
        if (keys[n][0] != keys[n][1])
            return keys[n][0] < keys[n][1] ? -1 : 1;
    return strcmp(a->coefficient, b->coefficient);
}

void mrnprk_find_suspects(const mrnprk_tableau *tableau, mrnprk_claims claims,
                          mrnprk_judgement judgement, mrnprk_suspects *suspects) {
    *suspects = (mrnprk_suspects){0};
    search s = {.forest = mr_forest_new(&tableau->terms),
                .claims = claims,
                .judgement = judgement,
                .found = suspects};
    if (tableau->formulas && !mr_demands_hold(tableau, s.forest, claims, judgement, &s.failed)) {
        s.sites = mr_sites_new(tableau);
        size_t n = 0;
        for (; n < s.sites.count && s.spent * fmax(1, tableau->precision / 512.0) < BUDGET; n++) {
            const mr_site *site = &s.sites.sites[n];
            try_site(&s, site);
            for (size_t m = 0; m < MR_NEIGHBOURS; m++)
                try_swap(&s, site, mr_site_neighbour(&s.sites, site, m));
        }
        suspects->partial = n < s.sites.count;
        if (suspects->count > 1)
            qsort(suspects->suspects, suspects->count, sizeof *suspects->suspects, likelier);
        mr_sites_clear(&s.sites);
    }
    mrnprk_forest_free(s.forest);
}

void mrnprk_suspects_clear(mrnprk_suspects *suspects) {
    for (size_t n = 0; n < suspects->count; n++) {
        free(suspects->suspects[n].coefficient);
        free(suspects->suspects[n].partner);
        free(suspects->suspects[n].value_text);
        free(suspects->suspects[n].suggested_text);
    }
    free(suspects->suspects);
    *suspects = (mrnprk_suspects){0};
}
