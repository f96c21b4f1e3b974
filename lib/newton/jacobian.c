/* A Jacobian, from the user or by differences. */
#include "newton/band.h"

/* An increment this far below the tolerance, or below sqrt(eps) of a size that the component has
   had or may be given, would be lost in the rounding of F. */
static const double LEAST_SHARE = 1e-3;

static double increment(const mr_differentiator *d, const double *x, size_t j, double whole) {
    const mrnprk_newton *n = d->newton;
    const mr_tolerance *tolerance = n->context->tolerance;
    const double typical = fmax(fmax(n->work.range[j], d->induced[j]), fabs(n->context->state[j]));
    double step = sqrt(DBL_EPSILON) * fmax(fabs(x[j]), LEAST_SHARE * typical);
    if (tolerance) {
        const double absolute =
            tolerance->absolutes ? tolerance->absolutes[j] : tolerance->absolute;
        step = fmax(step, isfinite(absolute) ? LEAST_SHARE * absolute : 0);
    }
    return step > DBL_MIN / DBL_EPSILON ? step : sqrt(DBL_EPSILON) * LEAST_SHARE * whole;
}

/* Columns that share no row are moved together. */
static void differences(const mr_differentiator *d, mrnprk_implicit_term term, size_t kind,
                        const double *slope, bool linear, double *jacobian) {
    mr_context *c = d->newton->context;
    const size_t size = c->system.size;
    const size_t lower = d->options.lower;
    const size_t upper = d->options.upper;
    const size_t stride = mr_min(lower + upper + 1, size);
    const double *x = term.value[kind % 2];
    double whole = 0;
    for (size_t j = 0; j < size; j++)
        whole = fmax(whole, fabs(x[j]));
    /* A linear F has no truncation error, so a long step keeps rounding out too. */
    if (linear || whole < sqrt(DBL_MIN))
        whole = fmax(whole, 1);
    mr_copy_vector(c, d->moved, x);
    for (size_t r = 0; r < 2; r++)
        term.value[r] = kind == r || kind == MR_BY_BOTH ? d->moved : term.value[r];
    for (size_t first = 0; first < stride; first++) {
        for (size_t j = first; j < size; j += stride)
            d->moved[j] += linear ? whole : increment(d, x, j, whole);
        mr_evaluate_f(c, term.time, term.value, true, d->shifted);
        for (size_t j = first; j < size; j += stride) {
            for (size_t i = j - mr_min(j, upper); i < mr_min(j + lower + 1, size); i++)
                jacobian[i * d->width + d->offset + j] =
                    (d->shifted[i] - slope[i]) / (d->moved[j] - x[j]);
            d->moved[j] = x[j];
        }
    }
}

/* One Jacobi sweep on magnitudes gives the size that a component takes from the others, in its own
   units. Returns whether an increment was far too small for that, as at a node of the solution. */
static bool find_induced(const mr_differentiator *d, const double *x, double g,
                         const double *jacobian) {
    const size_t size = d->newton->context->system.size;
    bool lost = false;
    for (size_t i = 0; i < size; i++) {
        const double *row = jacobian + i * d->width + d->offset;
        const double used = increment(d, x, i, INFINITY);
        double sum = 0;
        for (size_t j = i - mr_min(i, d->options.lower); j < mr_min(i + d->options.upper + 1, size);
             j++)
            sum += j == i ? 0 : fabs(g * row[j] * x[j]);
        sum /= 1 + fabs(g * row[i]);
        d->induced[i] = isfinite(sum) ? sum : 0;
        lost |= used < 1e3 * DBL_EPSILON * d->induced[i];
    }
    return lost;
}

static void ask_user(const mr_differentiator *d, const mrnprk_implicit_term *term, size_t argument,
                     double *jacobian) {
    mr_context *c = d->newton->context;
    memset(jacobian, 0, d->length * sizeof *jacobian);
    if (c->status == MRNPRK_OK)
        mr_note_code(c,
                     d->options.jacobian(argument, term->time[0], term->value[0], term->time[1],
                                         term->value[1], jacobian, c->system.user),
                     "the Jacobian failed");
}

void mr_differentiate(const mr_differentiator *d, const mrnprk_implicit_term *term, size_t kind,
                      const double *slope, double *jacobian) {
    const mrnprk_newton *n = d->newton;
    /* The user's Jacobian may rely on what `prepare` and F left behind. */
    if (!slope) {
        mr_evaluate_f(n->context, term->time, term->value, true, d->slope);
        slope = d->slope;
    }
    if (d->options.jacobian) {
        ask_user(d, term, kind % 2, jacobian);
        if (kind == MR_BY_BOTH)
            ask_user(d, term, 1, d->second);
        for (size_t k = 0; k < d->length && kind == MR_BY_BOTH; k++)
            jacobian[k] += d->second[k];
        return;
    }
    const bool linear = kind == MR_BY_BOTH ? n->constant[0] && n->constant[1] : n->linear[kind];
    differences(d, *term, kind, slope, linear, jacobian);
    if (!linear && find_induced(d, term->value[kind % 2], term->g, jacobian))
        differences(d, *term, kind, slope, linear, jacobian);
}
