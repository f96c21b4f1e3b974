/* What the values say of a reading, in doubles. */
#include "recognise/recognise.h"

mr_facts mr_facts_of(mr_value v) {
    mr_facts t = {.lower = true, .strictly_lower = true};
    for (size_t n = 0; n < mr_element_count(&v); n++) {
        const double x = mr_nth_element(&v, n)->nearest;
        const size_t i = n / v.shape[1], j = n % v.shape[1];
        t.total += x;
        t.nonzeros += x != 0;
        t.columns = x == 0 ? t.columns : mr_max(t.columns, j + 1);
        t.fractional |= v.rank > 0 && x != floor(x);
        t.lower &= x == 0 || j <= i;
        t.strictly_lower &= x == 0 || j < i;
    }
    return t;
}

size_t mr_rows_led_by_sums(const mr_value *m) {
    size_t matches = 0;
    for (size_t i = 0; i < mr_min(m->shape[1] - 1, m->shape[0]); i++)
        matches += fabs(mr_facts_of(mr_row_of(*m, i)).total -
                        2 * mr_element_at(m, i, 0, 0)->nearest) < MR_ROUGHLY;
    return matches;
}

bool mr_counts_from_1(const mr_value *v) {
    for (size_t n = 0; v->open && n < mr_element_count(v); n++)
        if (mr_nth_element(v, n)->node != MR_NONE &&
            (n < v->shape[1] * v->shape[2] || (v->rank > 1 && n / v->shape[2] % v->shape[1] == 0) ||
             (v->rank > 2 && n % v->shape[2] == 0)))
            return false;
    return v->open && !v->anchored;
}

/* Beside a whole Butcher array, a list has an empty place below the abscissae. */
mr_layout mr_lay_out(const mr_reading *r, mr_part *part, mr_value v) {
    mr_layout l = {part, mr_as_list(v), 0, 0, false};
    const bool likely = r->weights.value.open
                            ? r->weights.row < 0
                            : r->matrix.column < 0 || (part->spelled && !r->matrix.part->spelled);
    const bool padded =
        r->abscissae.part == r->matrix.part && l.value.shape[0] > r->matrix.value.shape[1];
    l.row = padded || (likely && mr_counts_from_1(&l.value)) ? -1 : 0;
    return l;
}

size_t mr_length_of(const mr_layout *l) {
    return l->value.shape[0] > 0 ? l->value.shape[0] + (size_t)l->row : 0;
}

const mr_element *mr_placed(const mr_layout *l, size_t i, size_t j) {
    static const mr_element ABSENT = {MR_NONE, 0, 0};
    i -= (size_t)l->row;
    j -= (size_t)l->column;
    return i < l->value.shape[0] && j < l->value.shape[1] ? mr_element_at(&l->value, i, j, 0)
                                                          : &ABSENT;
}

const mr_element *mr_entry(const mr_reading *r, size_t i, size_t j) {
    if (i >= r->own && !r->alpha.part)
        return mr_placed(i > r->stages ? &r->second : &r->weights, j, 0);
    if (i == j && r->diagonal.part)
        return mr_placed(&r->diagonal, i, 0);
    return i == 1 && j == 0 && r->supplied ? mr_placed(&r->abscissae, 1, 0)
                                           : mr_placed(&r->matrix, i, j);
}

double mr_row_sum(const mr_reading *r, size_t i) {
    double sum = 0;
    for (size_t j = 0; j < r->stages; j++)
        sum += mr_entry(r, i, j)->nearest;
    return sum;
}

static double time_of(const mr_reading *r, size_t stage) {
    return stage < r->own ? mr_row_sum(r, stage) : 1;
}

double mr_quadrature_error(const mr_reading *r, size_t output, size_t power) {
    double rest = 1 / ((double)power + 1);
    for (size_t j = 0; j < r->stages; j++) {
        const double b = mr_entry(r, r->stages, j)->nearest;
        const double own = mr_entry(r, r->stages + output, j)->nearest;
        rest -= (output && r->sign ? b + r->sign * own : own) * pow(time_of(r, j), (double)power);
    }
    return rest;
}

/* A mistake d in weight j leaves the residuals d, d c(j), d c(j)^2 and so on. */
bool mr_second_is_mistyped(const mr_reading *r, size_t order, double tolerance) {
    double residuals[MR_UNUSUAL] = {mr_quadrature_error(r, 1, 0)};
    if (!(fabs(residuals[0]) > tolerance))
        return false;
    for (size_t k = 1; k < order; k++)
        residuals[k] = mr_quadrature_error(r, 1, k);
    bool found = false;
    for (size_t j = 0; j < r->stages && !found; j++) {
        const double c = time_of(r, j);
        found = true;
        for (size_t k = 1; k < order; k++)
            found &= fabs(residuals[k] - residuals[0] * pow(c, (double)k)) < tolerance;
    }
    return found;
}

static double dot(const double *x, const double *y, size_t length) {
    double sum = 0;
    for (size_t n = 0; n < length; n++)
        sum += x[n] * y[n];
    return sum;
}

/* Of the conditions of order k, this tests b c^(k-1) = 1/k, b A c^(k-2) = 1/(k (k - 1)) and
   b A^(k-1) 1 = 1/k!. */
static size_t order_in_doubles(const double *a, size_t s, const double *b, double tolerance) {
    double *c = mr_alloc(5 * s, sizeof *c);
    double *power = c + s, *weighed = c + 2 * s, *tall = c + 3 * s, *taller = c + 4 * s;
    for (size_t i = 0; i < s; i++)
        power[i] = tall[i] = 1;
    size_t order = 0;
    for (; order < mr_min(2 * s, MRNPRK_MAX_ORDER); order++) {
        const double k = (double)order + 1;
        if (!(fabs(dot(b, power, s) - 1 / k) < tolerance) ||
            !(fabs(dot(b, tall, s) - 1 / tgamma(k + 1)) < tolerance) ||
            (order > 0 && !(fabs(dot(b, weighed, s) - 1 / (k * (k - 1))) < tolerance)))
            break;
        for (size_t i = 0; i < s; i++) {
            weighed[i] = dot(a + i * s, power, s);
            taller[i] = dot(a + i * s, tall, s);
        }
        for (size_t i = 0; i < s; i++) {
            c[i] = order == 0 ? weighed[i] : c[i];
            power[i] *= c[i];
            tall[i] = taller[i];
        }
    }
    free(c);
    return order;
}

size_t mr_order_of_output(mr_document *d, const mr_reading *r, size_t output, double tolerance) {
    const size_t s = r->stages;
    if (!mr_charge(d, s * s * (r->alpha.part ? s : 1)))
        return 0;
    double *a = mr_alloc((s + 2) * s, sizeof *a);
    for (size_t i = 0; i <= s + output; i++)
        for (size_t j = 0; j < s; j++) {
            double *x = &a[i * s + j];
            *x = mr_entry(r, i, j)->nearest;
            for (size_t k = 0; r->alpha.part && k < mr_min(i, s); k++)
                *x += mr_placed(&r->alpha, i, k)->nearest * a[k * s + j];
            if (i > s && r->sign)
                *x = a[s * s + j] + r->sign * *x;
        }
    const size_t order = order_in_doubles(a, s, a + (s + output) * s, tolerance);
    free(a);
    return order;
}

/* The orders of a pair may differ only far behind the point. */
size_t mr_merit_of_output(mr_document *d, const mr_reading *r, size_t output) {
    static const double TO_ROUNDING = 1e-11;
    return mr_order_of_output(d, r, output, MR_NEARLY) +
           mr_order_of_output(d, r, output, TO_ROUNDING);
}

/* The list may start at the second stage, or with an unused entry. Beside a trusted matrix it does
   not if it has one entry for each stage, or subscripts that fit. */
mr_tally mr_tally_abscissae(mr_document *d, const mr_reading *r, mr_part *part, bool nystrom) {
    static const ptrdiff_t SHIFTS[] = {0, 1, -1};
    if (!mr_is_list(part))
        return (mr_tally){0};
    const mr_layout plain = mr_lay_out(r, part, part->value);
    const size_t length = mr_length_of(&plain);
    const bool fixed = !part->spelled && !r->proved &&
                       (part->value.open ? length != r->own + 1 : length == r->own);
    mr_tally best = {0};
    for (size_t n = 0; n < (fixed ? 1 : MR_LENGTH(SHIFTS)); n++) {
        mr_tally t = {.layout = plain};
        t.layout.row += SHIFTS[n];
        t.misses = t.layout.row < 0 && mr_placed(&t.layout, SIZE_MAX, 0)->nearest != 0;
        /* An entry that is moved past the last stage has to be the time of the output. */
        for (size_t i = 0; i < r->stages + (SHIFTS[n] > 0) && mr_charge(d, r->stages); i++) {
            const mr_element *e = mr_placed(&t.layout, i, 0);
            const double c = e->nearest;
            const double sum = i < r->stages ? mr_row_sum(r, i) : 1;
            const bool telling = e->node != MR_NONE && (sum != 0 || c != 0);
            const bool agrees = fabs(sum - (nystrom && i < r->stages ? c * c / 2 : c)) < MR_ROUGHLY;
            t.matches += telling && agrees && i < r->stages;
            t.misses += telling && !agrees;
        }
        if (n == 0 || (t.matches > t.misses && t.matches - t.misses > best.matches - best.misses))
            best = t;
    }
    return best;
}
