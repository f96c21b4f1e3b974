/* Newton's method on the stages of one solve. Component i of stage n is unknown i * count + n,
   which keeps a banded Jacobian banded. A dense one is the widest band: GSL's dense LU would
   allocate. */
#include "step/route.h"
#include "support/support.h"

#include <float.h>
#include <gsl/gsl_linalg.h>
#include <mrnprk/newton.h>

enum { MOST_ITERATIONS = 40 };

struct mrnprk_newton {
    mrnprk_system system;
    mrnprk_newton_options options; /* with the bandwidths cut to the size */
    size_t width, offset;          /* entry (i, j) of a Jacobian is at i * width + offset + j */
    double *jacobian, *band, *residual, *slope, *shifted, *moved;
    unsigned int *pivots;
};

static int evaluate(const mrnprk_newton *n, const mrnprk_implicit_term *term, double *out) {
    const mrnprk_system *s = &n->system;
    const int code =
        s->prepare && term->value[0] ? s->prepare(term->time[0], term->value[0], s->user) : 0;
    return code ? code
                : s->f(term->time[0], term->value[0], term->time[1], term->value[1], out, s->user);
}

static size_t jacobian_size(const mrnprk_newton *n) {
    return n->system.size * (n->width + n->options.banded);
}

/* Columns that share no row are moved together. `slope` holds F at the term's own arguments. */
static int differences(const mrnprk_newton *n, mrnprk_implicit_term term, size_t argument) {
    const size_t size = n->system.size;
    const size_t lower = n->options.lower;
    const size_t upper = n->options.upper;
    const size_t stride = mr_min(lower + upper + 1, size);
    const double *x = term.value[argument];
    double scale = 0;
    for (size_t j = 0; j < size; j++)
        scale = fmax(scale, fabs(x[j]));
    if (scale == 0)
        scale = 1;
    memcpy(n->moved, x, size * sizeof *x);
    term.value[argument] = n->moved;
    for (size_t first = 0; first < stride; first++) {
        /* A linear F has no truncation error, so a long step keeps rounding out too. */
        for (size_t j = first; j < size; j += stride)
            n->moved[j] += n->options.linear[argument]
                               ? fmax(scale, 1)
                               : sqrt(DBL_EPSILON) * fmax(fabs(x[j]), 1e-3 * scale);
        const int code = evaluate(n, &term, n->shifted);
        if (code)
            return code;
        for (size_t j = first; j < size; j += stride) {
            for (size_t i = j - mr_min(j, upper); i < mr_min(j + lower + 1, size); i++)
                n->jacobian[i * n->width + n->offset + j] =
                    (n->shifted[i] - n->slope[i]) / (n->moved[j] - x[j]);
            n->moved[j] = x[j];
        }
    }
    return 0;
}

/* GSL keeps entry (i, j) at row j, column lower + upper + i - j. */
typedef struct {
    size_t count, size, lower, upper, width;
} layout;

static layout layout_for(const mrnprk_newton *n, size_t count) {
    const size_t lower = (n->options.lower + 1) * count - 1;
    const size_t upper = (n->options.upper + 1) * count - 1;
    return (layout){count, n->system.size * count, lower, upper, 2 * lower + upper + 1};
}

static int add_jacobian(const mrnprk_newton *n, layout l, const mrnprk_implicit_term *term,
                        size_t argument) {
    const size_t size = n->system.size;
    memset(n->jacobian, 0, jacobian_size(n) * sizeof(double));
    const int code =
        n->options.jacobian
            ? n->options.jacobian(argument, term->time[0], term->value[0], term->time[1],
                                  term->value[1], n->jacobian, n->system.user)
            : differences(n, *term, argument);
    for (size_t i = 0; i < size; i++)
        for (size_t j = i - mr_min(i, n->options.lower); j < mr_min(i + n->options.upper + 1, size);
             j++) {
            const size_t row = i * l.count + term->equation;
            const size_t column = j * l.count + term->unknown[argument];
            n->band[column * l.width + l.lower + l.upper + row - column] -=
                term->g * n->jacobian[i * n->width + n->offset + j];
        }
    return code;
}

/* residual = known + sum g F - U; and if asked, band = I - sum g dF/dU. */
static int linearise(const mrnprk_newton *n, const mrnprk_stage_system *stages, layout l,
                     bool with_matrix) {
    for (size_t k = 0; k < l.size; k++)
        n->residual[k] =
            stages->known[k % l.count][k / l.count] - stages->unknowns[k % l.count][k / l.count];
    for (size_t k = 0; with_matrix && k < l.size * l.width; k++)
        n->band[k] = 0;
    for (size_t k = 0; with_matrix && k < l.size; k++)
        n->band[k * l.width + l.lower + l.upper] = 1;
    int code = 0;
    for (const mrnprk_implicit_term *term = stages->terms;
         !code && term != stages->terms + stages->term_count; term++) {
        code = evaluate(n, term, n->slope);
        for (size_t i = 0; i < n->system.size; i++)
            n->residual[i * l.count + term->equation] += term->g * n->slope[i];
        for (size_t r = 0; r < 2 && with_matrix && !code; r++)
            if (term->unknown[r] != MRNPRK_KNOWN)
                code = add_jacobian(n, l, term, r);
    }
    return code;
}

static void solve_linear(const mrnprk_newton *n, layout l, bool factor) {
    if (l.size == 1) { /* which GSL refuses */
        n->residual[0] /= n->band[0];
        return;
    }
    gsl_matrix_view band = gsl_matrix_view_array(n->band, l.size, l.width);
    gsl_vector_uint_view pivots = gsl_vector_uint_view_array(n->pivots, l.size);
    gsl_vector_view x = gsl_vector_view_array(n->residual, l.size);
    if (factor)
        gsl_linalg_LU_band_decomp(l.size, l.lower, l.upper, &band.matrix, &pivots.vector);
    gsl_linalg_LU_band_svx(l.lower, l.upper, &band.matrix, &pivots.vector, &x.vector);
}

static bool is_linear(const mrnprk_newton *n, const mrnprk_stage_system *stages) {
    for (const mrnprk_implicit_term *term = stages->terms;
         term != stages->terms + stages->term_count; term++) {
        const bool second = term->unknown[1] != MRNPRK_KNOWN;
        if (!n->options.linear[second] || (second && term->unknown[0] != MRNPRK_KNOWN))
            return false;
    }
    return true;
}

static int solve_stages(const mrnprk_stage_system *stages, void *solver) {
    const mrnprk_newton *n = solver;
    if (stages->count == 0 || n->system.size == 0)
        return 0;
    const layout l = layout_for(n, stages->count);
    for (size_t k = 0; k < l.count; k++)
        memcpy(stages->unknowns[k], stages->known[k], n->system.size * sizeof(double));

    double previous = INFINITY;
    bool refresh = true;
    for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        const int code = linearise(n, stages, l, refresh);
        if (code)
            return code;
        solve_linear(n, l, refresh);
        double change = 0, scale = 0;
        for (size_t k = 0; k < l.size; k++) {
            if (!isfinite(n->residual[k]))
                return 1;
            change = fmax(change, fabs(n->residual[k]));
            scale = fmax(scale, fabs(stages->unknowns[k % l.count][k / l.count] += n->residual[k]));
        }
        const bool at_rounding = change > previous / 2 && change <= 1e-10 * scale;
        if (change <= n->options.tolerance * scale || at_rounding || is_linear(n, stages))
            return 0;
        refresh = change > previous / 20;
        previous = change;
    }
    return 1;
}

static size_t largest_block(const mrnprk_system *system, const mrnprk_program *p) {
    size_t largest = 0;
    for (int32_t n = 0; n < p->instruction_count; n++)
        if (p->instructions[n].kind == MRNPRK_SOLVE &&
            mr_step_route(system, p, &p->instructions[n]) > MR_SOLVE_SECOND)
            largest = mr_max(largest, (size_t)p->instructions[n].count);
    return largest;
}

static bool allocate(mrnprk_newton *n, size_t count) {
    const layout l = layout_for(n, count);
    const size_t size = n->system.size;
    if ((double)l.size * (double)(l.width + n->width) > MRNPRK_MAX_MATRIX_ENTRIES)
        return false;
    n->jacobian = calloc(jacobian_size(n) + l.size * (l.width + 1) + 3 * size + 1, sizeof(double));
    n->pivots = calloc(l.size + 1, sizeof *n->pivots);
    if (!n->jacobian || !n->pivots)
        return false;
    n->band = n->jacobian + jacobian_size(n);
    n->residual = n->band + l.size * l.width;
    n->slope = n->residual + l.size;
    n->shifted = n->slope + size;
    n->moved = n->shifted + size;
    return true;
}

mrnprk_status mrnprk_newton_attach(const mrnprk_plan *plan, mrnprk_system *system,
                                   const mrnprk_newton_options *options, mrnprk_newton **newton,
                                   mrnprk_error *error) {
    *newton = NULL;
    if (!plan || !system || !system->f)
        return MR_FAIL(error, MRNPRK_INVALID, "Newton's method needs a plan, a system and its F");
    const size_t count =
        mr_max(largest_block(system, &plan->plain), largest_block(system, &plan->with_embedded));

    const size_t last = mr_max(system->size, 1) - 1;
    if (count == 0)
        return MRNPRK_OK;
    mrnprk_newton *n = mr_alloc(1, sizeof *n);
    *n = (mrnprk_newton){.system = *system,
                         .options = options ? *options : (mrnprk_newton_options){0},
                         .width = system->size};

    mrnprk_newton_options *o = &n->options;
    if (o->banded) {
        n->width = o->lower + o->upper;
        n->offset = o->lower;
    }
    o->lower = o->banded ? mr_min(o->lower, last) : last;
    o->upper = o->banded ? mr_min(o->upper, last) : last;
    if (!(o->tolerance > 0))
        o->tolerance = 1e-14;
    if (!allocate(n, count)) {
        mrnprk_newton_free(n);
        return MR_FAIL(error, MRNPRK_NO_MEMORY,
                       "no room for Newton's matrix on %zu unknowns; declare the Jacobian banded, "
                       "or give a solve",
                       system->size * count);
    }
    system->solve_stages = solve_stages;
    system->solver = *newton = n;
    return MRNPRK_OK;
}

void mrnprk_newton_free(mrnprk_newton *newton) {
    if (!newton)
        return;
    free(newton->jacobian);
    free(newton->pivots);
    free(newton);
}
