/* A Jacobian, from the user or by differences. */
#include "newton/linear.h"

/* An increment this far below the tolerance, or below sqrt(eps) of a size that the component has
   had or may be given, would be lost in the rounding of F. */
static const double LEAST_SHARE = 1e-3;
/* An increment of fewer roundings than this of the induced size gives under three digits. */
static const double LEAST_ROUNDINGS = 1e3;

static double increment(const mr_differentiator *d, const double *x, size_t j, double whole) {
    const mrnprk_newton *n = d->newton;
    const mr_tolerance *tolerance = n->context->tolerance;
    const double typical = fmax(fmax(n->work.range[j], d->induced[j]), fabs(n->context->state[j]));
    double step = sqrt(DBL_EPSILON) * fmax(fabs(x[j]), LEAST_SHARE * typical);
    if (tolerance) {
        const double absolute = mr_absolute_tolerance(tolerance, j);
        step = fmax(step, isfinite(absolute) ? LEAST_SHARE * absolute : 0);
    }
    return step > DBL_MIN / DBL_EPSILON ? step : sqrt(DBL_EPSILON) * LEAST_SHARE * whole;
}

typedef struct {
    const mr_differentiator *d;
    mr_call call; /* with d->moved in the place of x */
    const double *x, *slope;
    double whole; /* the largest component */
    bool linear;
    double *jacobian;
} differencing;

/* Moves these columns at once, in the direction of the sign unless a bound is in the way. False if
 * F has no value there. */
static bool try_columns(const differencing *f, const size_t *columns, size_t count, double sign) {
    const mr_differentiator *d = f->d;
    const mr_pattern *p = &d->pattern;
    mr_context *c = d->newton->context;
    for (const size_t *j = columns; j != columns + count; j++) {
        const double step = f->linear ? f->whole : increment(d, f->x, *j, f->whole);
        const bool barred = c->bounds && f->x[*j] + step > c->bounds[p->size + *j];
        d->moved[*j] += barred ? -sign * step : sign * step;
    }
    c->status = MRNPRK_OK;
    mr_evaluate_call(c, &f->call, true, d->shifted);
    bool finite = true;
    for (const size_t *j = columns; j != columns + count; j++) {
        const double step = d->moved[*j] - f->x[*j];
        for (size_t entry = mr_column_start(p, *j); entry < mr_column_end(p, *j); entry++) {
            const size_t i = mr_entry_row(p, entry);
            f->jacobian[mr_entry_place(p, entry, *j)] = (d->shifted[i] - f->slope[i]) / step;
            finite &= isfinite(d->shifted[i]) || !isfinite(f->slope[i]);
        }
        d->moved[*j] = f->x[*j];
    }
    return (finite && c->status == MRNPRK_OK) || c->status == MRNPRK_FATAL;
}

/* At the edge of F's domain a column steps the other way. Columns at opposite edges are parted. */
static bool move_columns(const differencing *f, const size_t *columns, size_t count) {
    if (try_columns(f, columns, count, 1) || try_columns(f, columns, count, -1))
        return f->d->newton->context->status == MRNPRK_OK;
    return count > 1 && move_columns(f, columns, count / 2) &&
           move_columns(f, columns + count / 2, count - count / 2);
}

static void differences(differencing f, size_t kind) {
    const mr_differentiator *d = f.d;
    const mr_pattern *p = &d->pattern;
    mr_context *c = d->newton->context;
    for (size_t j = 0; j < p->size; j++)
        f.whole = fmax(f.whole, fabs(f.x[j]));
    /* A linear F has no truncation error, so a long step keeps rounding out too. */
    if (f.linear || f.whole < sqrt(DBL_MIN))
        f.whole = fmax(f.whole, 1);
    mr_copy_vector(c, d->moved, f.x);
    const uint32_t arguments = (kind == 1 ? 0 : 1U) | (kind == 0 ? 0 : f.call.second);
    for (size_t r = 0; r <= c->binding.last; r++)
        f.call.value[r] = arguments >> r & 1 ? d->moved : f.call.value[r];
    for (size_t g = 0; g < p->group_count && c->status == MRNPRK_OK; g++)
        if (!move_columns(&f, p->members + p->group_starts[g],
                          p->group_starts[g + 1] - p->group_starts[g]))
            mr_note_failure(c, MRNPRK_RECOVERABLE, "F has no value on either side of the stage");
}

/* One Jacobi sweep on magnitudes gives the size that a component takes from the others, in its own
   units. Returns whether an increment was far too small for that, as at a node of the solution. */
static bool find_induced(const mr_differentiator *d, const double *x, double g,
                         const double *jacobian) {
    const mr_pattern *p = &d->pattern;
    double *others = memset(d->shifted, 0, p->size * sizeof *others);
    double *diagonal = d->moved;
    for (size_t j = 0; j < p->size; j++)
        for (size_t entry = mr_column_start(p, j); entry < mr_column_end(p, j); entry++) {
            const double size = fabs(g * jacobian[mr_entry_place(p, entry, j)]);
            if (mr_entry_row(p, entry) == j)
                diagonal[j] = size;
            else
                others[mr_entry_row(p, entry)] += size * fabs(x[j]);
        }
    bool lost = false;
    for (size_t i = 0; i < p->size; i++) {
        const double used = increment(d, x, i, INFINITY);
        const double induced = others[i] / (1 + diagonal[i]);
        d->induced[i] = isfinite(induced) ? induced : 0;
        lost |= used < LEAST_ROUNDINGS * DBL_EPSILON * d->induced[i];
    }
    return lost;
}

static void ask_user(const mr_differentiator *d, const mrnprk_implicit_term *term, size_t argument,
                     double *jacobian) {
    mr_context *c = d->newton->context;
    memset(jacobian, 0, d->pattern.length * sizeof *jacobian);
    if (c->status == MRNPRK_OK)
        mr_note_code(c,
                     d->jacobian(argument, term->time[0], term->value[0], term->time[1],
                                 term->value[1], jacobian, c->system.user),
                     "the Jacobian failed");
}

void mr_differentiate(const mr_differentiator *d, const mrnprk_implicit_term *term, size_t kind,
                      const double *slope, double *jacobian) {
    const mrnprk_newton *n = d->newton;
    const mr_call call = mr_call_of(n->context, term);
    /* The user's Jacobian may rely on what `prepare` and F left behind. */
    if (!slope) {
        mr_evaluate_call(n->context, &call, true, d->slope);
        slope = d->slope;
    }
    if (d->jacobian) {
        ask_user(d, term, kind % 2, jacobian);
        if (kind == MR_BY_BOTH)
            ask_user(d, term, 1, d->second);
        for (size_t k = 0; k < d->pattern.length && kind == MR_BY_BOTH; k++)
            jacobian[k] += d->second[k];
        return;
    }
    const bool linear = kind == MR_BY_BOTH ? n->constant[0] && n->constant[1] : n->linear[kind];
    const differencing f = {d, call, term->value[kind % 2], slope, 0, linear, jacobian};
    differences(f, kind);
    if (!linear && n->context->status == MRNPRK_OK && find_induced(d, f.x, term->g, jacobian))
        differences(f, kind);
}
