/* The problems as sums of an explicit and an implicit part, from the kernels that our own methods
   call, with the true Jacobians and the same direct solves. */
#include "race.h"

#include "problem/advection.h"
#include "problem/burgers.h"
#include "problem/exchange.h"
#include "problem/plane.h"
#include "problem/radiation.h"

#define PART(name)                                                                                 \
    static int name(const mrnprk_problem *p, double t __attribute__((unused)), const double *y,    \
                    double *out)

static double *cleared(const mrnprk_problem *p, double *x) {
    return memset(x, 0, p->system.size * sizeof *x);
}

PART(second_term) {
    return p->system.f(t, NULL, t, y, out, p->system.user);
}

PART(first_term) {
    return p->system.f(t, y, t, NULL, out, p->system.user);
}

const splitting brusselator_splitting = {second_term, first_term, .linear = true};

static double kept_gamma;

static bool keep_gamma(const mrnprk_problem *p, const double *y, double gamma, bool reuse) {
    (void)p, (void)y, (void)reuse;
    kept_gamma = gamma;
    return true;
}

static void advection_substitute(const mrnprk_problem *p, double *x) {
    mr_advection_invert(p->system.user, kept_gamma, x);
}

const splitting advection_splitting = {second_term, first_term, keep_gamma, advection_substitute,
                                       .linear = true};

static void exchange_substitute(const mrnprk_problem *p, double *x) {
    mr_exchange_invert(p->system.user, kept_gamma, x);
}

const splitting exchange_splitting = {second_term, first_term, keep_gamma, exchange_substitute,
                                      .linear = true};

PART(burgers_advection) {
    mr_burgers_advect(p->system.user, y, out);
    return 0;
}

PART(burgers_diffusion) {
    mr_burgers_diffuse(p->system.user, y, y, cleared(p, out));
    return 0;
}

/* Diffusion does not reach the ends of the grid. */
VECTORISED static bool burgers_factor(const mrnprk_problem *p, const double *y, double gamma,
                                      bool reuse) {
    (void)reuse;
    mr_burgers *b = p->system.user;
    const double *u = y + b->first - 1, *d = b->diffusion + b->first;
    double *k = b->flux;
    double *slope = b->padded[0];
    double *below = b->below;
    double *diagonal = b->diagonal;
    double *above = b->above;
    const size_t count = b->count;
#pragma omp simd
    for (size_t i = 0; i < count + 2; i++) {
        k[i] = sqrt(fabs(u[i]));
        slope[i] = copysign(0.5, u[i]) / (k[i] + 1e-100);
    }
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double left = u[i + 1] - u[i], right = u[i + 2] - u[i + 1], g = gamma * d[i];
        below[i] = -g * (k[i] + k[i + 1] - slope[i] * left);
        above[i] = -g * (k[i + 1] + k[i + 2] + slope[i + 2] * right);
        diagonal[i] = 1 + g * (k[i] + 2 * k[i + 1] + k[i + 2] - slope[i + 1] * (right - left));
    }
    mr_burgers_factor(b);
    return true;
}

static void burgers_substitute(const mrnprk_problem *p, double *x) {
    mr_burgers_substitute(p->system.user, x);
}

const splitting burgers_splitting = {burgers_advection, burgers_diffusion, burgers_factor,
                                     burgers_substitute, .linear = false};

PART(plane_advection) {
    mr_plane_advect(p->system.user, y, out);
    return 0;
}

PART(plane_diffusion) {
    mr_plane_diffuse(p->system.user, y, y, cleared(p, out));
    return 0;
}

static bool plane_factor(const mrnprk_problem *p, const double *y, double gamma, bool reuse) {
    if (!reuse)
        mr_plane_differentiate(p->system.user, y, true);
    return mr_plane_factor(p->system.user, 0, gamma);
}

static void plane_substitute(const mrnprk_problem *p, double *x) {
    mr_plane_substitute(p->system.user, 0, x);
}

const splitting plane_splitting = {plane_advection, plane_diffusion, plane_factor, plane_substitute,
                                   .costly = true};

PART(radiation_flow) {
    mr_radiation_advect(p->system.user, y, out);
    return 0;
}

PART(radiation_exchange) {
    if (!mr_radiation_freeze(p->system.user, y))
        return 1;
    mr_radiation_exchange(p->system.user, y, cleared(p, out));
    return 0;
}

/* The row of a T gives it as keep r + follow E. The row of an E has the T before it, its own and
   the one after with these weights. There is a spare entry at each end. */
enum { MOST_CELLS = 1000 };
static struct {
    double keep[MOST_CELLS + 2], follow[MOST_CELLS + 2], flux[MOST_CELLS + 2];
    double before[MOST_CELLS], own[MOST_CELLS], after[MOST_CELLS];
    double left[MOST_CELLS + 1],
        right[MOST_CELLS + 1]; /* a face's conductances, with the limiter's slope */
} coupling;

VECTORISED static bool radiation_factor(const mrnprk_problem *p, const double *y, double gamma,
                                        bool reuse) {
    (void)reuse;
    mr_radiation *r = p->system.user;
    const size_t cells = r->cells;
    const double *k = r->conductance;
    const double *t = y + cells;
    const double n = (double)cells;
    double *slope = coupling.flux; /* of a face's flux, by a temperature beside it */
    if (cells > MOST_CELLS || !mr_radiation_freeze(r, y))
        return false;
    slope[0] = 4.5 * k[0] * k[0] * r->opacity[0] / (n * n * t[0]) * (y[0] - MR_SOURCE_ENERGY);
    slope[cells] =
        -4.5 * k[cells] * k[cells] * r->opacity[cells - 1] / (n * n * t[cells - 1]) * y[cells - 1];
    coupling.right[0] = k[0];
    coupling.left[cells] = k[cells];
#pragma omp simd
    for (size_t i = 1; i < cells; i++) {
        const double jump = (y[i] - y[i - 1]) / (fabs(y[i - 1]) + fabs(y[i]));
        const double limited = 2 / n * k[i] * fabs(jump); /* the limiter's share of 1/D */
        slope[i] = 3 * k[i] * (1 - limited) * (y[i] - y[i - 1]) / (t[i - 1] + t[i]);
        coupling.left[i] = k[i] * (1 - limited * (1 + jump));
        coupling.right[i] = k[i] * (1 - limited * (1 - jump));
    }
#pragma omp simd
    for (size_t i = 0; i < cells; i++) {
        const double emission = 1 + 3 * r->opacity[i] * y[i] / t[i];
        coupling.keep[i + 1] = 1 / (1 + gamma * emission);
        coupling.follow[i + 1] = gamma * r->opacity[i] * coupling.keep[i + 1];
        coupling.before[i] = gamma * slope[i];
        coupling.own[i] = -gamma * (emission + slope[i + 1] - slope[i]);
        coupling.after[i] = -gamma * slope[i + 1];
    }
#pragma omp simd
    for (size_t i = 0; i < cells; i++) {
        r->below[i] = coupling.before[i] * coupling.follow[i] - gamma * coupling.left[i];
        r->above[i] = coupling.after[i] * coupling.follow[i + 2] - gamma * coupling.right[i + 1];
        r->diagonal[i] = 1 + gamma * (coupling.right[i] + coupling.left[i + 1] + r->opacity[i]) +
                         coupling.own[i] * coupling.follow[i + 1];
    }
    mr_factor_tridiagonal(cells, r->below, r->diagonal, r->above);
    return true;
}

VECTORISED static void radiation_substitute(const mrnprk_problem *p, double *x) {
    const mr_radiation *r = p->system.user;
    const size_t cells = r->cells;
    double *kept = coupling.flux;
    kept[0] = kept[cells + 1] = 0;
#pragma omp simd
    for (size_t i = 0; i < cells; i++)
        kept[i + 1] = coupling.keep[i + 1] * x[cells + i];
#pragma omp simd
    for (size_t i = 0; i < cells; i++)
        x[i] -= coupling.before[i] * kept[i] + coupling.own[i] * kept[i + 1] +
                coupling.after[i] * kept[i + 2];
    mr_solve_tridiagonal(cells, r->below, r->diagonal, r->above, x);
#pragma omp simd
    for (size_t i = 0; i < cells; i++)
        x[cells + i] = kept[i + 1] + coupling.follow[i + 1] * x[i];
}

const splitting radiation_splitting = {radiation_flow, radiation_exchange, radiation_factor,
                                       radiation_substitute, .linear = false};
