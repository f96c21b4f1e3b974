/* Problems by name, and from shared objects. */
#include "problem/problem.h"

#include <dlfcn.h>
#include <unistd.h>

enum { FEWEST_POINTS = 8 };

typedef struct {
    mrnprk_problem problem;
    void *library;
    const mrnprk_problem *split; /* of which this one is the unsplit form */
    double *term;                /* room for one of its terms */
} loaded;

static const struct {
    const char *name;
    mr_problem_maker *make;
    bool gridded, burgers;
} PROBLEMS[] = {{"burgers-two-gaussians", mr_two_gaussians, true, true},
                {"burgers-three-gaussians", mr_three_gaussians, true, true},
                {"dahlquist", mr_dahlquist, false, false},
                {"nonlinear", mr_nonlinear_ode, false, false},
                {"stiff", mr_stiff_ode, false, false},
                {"robertson", mr_robertson, false, false},
                {"robertson-lagged", mr_robertson_lagged, false, false},
                {"van-der-pol", mr_van_der_pol, false, false},
                {"hires", mr_hires, false, false},
                {"prothero-robinson", mr_prothero_robinson, false, false},
                {"kaps", mr_kaps, false, false},
                {"kpr", mr_kpr, false, false},
                {"brusselator", mr_brusselator, true, false},
                {"advection-diffusion", mr_advection_diffusion, true, false},
                {"burgers-2d", mr_burgers_2d, true, false},
                {"radiation", mr_radiation_problem, true, false},
                {"relaxation", mr_relaxation, false, false},
                {"exchange", mr_exchange, true, false}};

mr_traits mr_traits_of(const mrnprk_problem *problem) {
    const mr_traits *const all[] = {
        &mr_brusselator_traits, &mr_plane_traits, &mr_radiation_traits, &mr_burgers_traits,
        &mr_nonlinear_traits,   &mr_stiff_traits, &mr_lagged_traits};
    for (size_t n = 0; n < MR_LENGTH(all); n++)
        if (all[n]->f == problem->system.f)
            return *all[n];
    return (mr_traits){0};
}

const char *mrnprk_problem_name(size_t n) {
    return n < MR_LENGTH(PROBLEMS) ? PROBLEMS[n].name : NULL;
}

static mrnprk_status open_library(loaded *l, const char *name, size_t points, mrnprk_error *error) {
    if (access(name, F_OK) != 0) {
        mr_set_error(error, MRNPRK_INVALID,
                     "%s: no such shared object or problem; the problems are", name);
        for (size_t n = 0; n < MR_LENGTH(PROBLEMS); n++) {
            mr_extend_error(error, n ? ", " : " ");
            mr_extend_error(error, PROBLEMS[n].name);
        }
        return MRNPRK_INVALID;
    }

    /* Without a slash, dlopen would search the library path instead. */
    char *path = mr_format("%s%s", strchr(name, '/') ? "" : "./", name);
    l->library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    free(path);
    if (!l->library)
        return MR_FAIL(error, MRNPRK_IO, "%s", dlerror());
    const union {
        void *symbol;
        int (*define)(mrnprk_problem *, size_t);
    } entry = {dlsym(l->library, "mrnprk_problem_define")};
    if (!entry.define)
        return MR_FAIL(error, MRNPRK_INVALID, "%s does not define mrnprk_problem_define", name);

    const int code = entry.define(&l->problem, points);
    const mrnprk_problem *p = &l->problem;
    if (code != 0)
        return MR_FAIL(error, MRNPRK_INVALID, "%s: mrnprk_problem_define returned %d", name, code);
    if (!p->system.f || !p->system.size || !p->initial || !isfinite(p->end - p->start) ||
        p->end == p->start)
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "%s: a problem needs a size, F, an initial value, and an end other than its start",
            name);
    return MRNPRK_OK;
}

static mrnprk_status load(loaded *l, const char *name, const mrnprk_problem_options *o,
                          mrnprk_error *error) {
    if (o->points > MRNPRK_MAX_POINTS)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu points are past the limit of %d", o->points,
                       MRNPRK_MAX_POINTS);
    size_t n = 0;
    while (n < MR_LENGTH(PROBLEMS) && strcmp(name, PROBLEMS[n].name) != 0)
        n++;
    if (n == MR_LENGTH(PROBLEMS))
        return open_library(l, name, o->points, error);
    if (PROBLEMS[n].gridded && !PROBLEMS[n].burgers && o->printed)
        return MR_FAIL(error, MRNPRK_INVALID, "%s has no printed coefficients", name);
    if (!PROBLEMS[n].gridded && (o->points || o->printed))
        return MR_FAIL(error, MRNPRK_INVALID, "%s has neither a grid nor printed coefficients",
                       name);
    if (o->lambda && PROBLEMS[n].make != mr_dahlquist)
        return MR_FAIL(error, MRNPRK_INVALID, "only dahlquist takes eigenvalues");
    if (o->points && o->points < FEWEST_POINTS)
        return MR_FAIL(error, MRNPRK_INVALID, "%s needs at least %d points", name, FEWEST_POINTS);
    if (PROBLEMS[n].make == mr_burgers_2d && o->points * o->points > MRNPRK_MAX_POINTS / 10)
        return MR_FAIL(error, MRNPRK_LIMIT, "%zu points a side are past the limit of %d in all",
                       o->points, MRNPRK_MAX_POINTS / 10);
    PROBLEMS[n].make(&l->problem, o);
    return MRNPRK_OK;
}

mrnprk_status mrnprk_problem_load(const char *name, const mrnprk_problem_options *options,
                                  mrnprk_problem **problem, mrnprk_error *error) {
    loaded *l = mr_alloc(1, sizeof *l);
    const mrnprk_status status =
        load(l, name, options ? options : &(mrnprk_problem_options){0}, error);
    if (status != MRNPRK_OK)
        mrnprk_problem_free(&l->problem);
    *problem = status == MRNPRK_OK ? &l->problem : NULL;
    return status;
}

mrnprk_status mrnprk_problem_set_viscosity(mrnprk_problem *problem, double viscosity,
                                           mrnprk_error *error) {
    if (!(viscosity >= 0 && viscosity < 1e100) || !mr_set_viscosity(problem, viscosity))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "only advection-diffusion takes a viscosity, which cannot be negative");
    return MRNPRK_OK;
}

mrnprk_status mrnprk_problem_set_stiffness(mrnprk_problem *problem, double rate,
                                           mrnprk_error *error) {
    if (!(rate > 0 && rate < 1e100) ||
        !(mr_set_relaxation_rate(problem, rate) || mr_set_exchange_rate(problem, rate)))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "only relaxation and exchange take a stiffness, which must be positive");
    return MRNPRK_OK;
}

void *mr_user_of(const mrnprk_problem *problem) {
    const mrnprk_terms *terms = mrnprk_system_terms(&problem->system);
    return terms ? terms->user : problem->system.user;
}

static int sum_of_terms(const loaded *l, double t, const double *y, double *out) {
    const mrnprk_system *s = &l->split->system;
    const mrnprk_terms *terms = mrnprk_system_terms(s);
    const double times[MRNPRK_MAX_ARGUMENTS] = {t, t, t, t, t, t, t, t};
    const double *const arguments[MRNPRK_MAX_ARGUMENTS] = {y, y, y, y, y, y, y, y};
    int code = 0;
    memset(out, 0, s->size * sizeof *out);
    for (size_t k = 0; k < terms->count && code == 0; k++) {
        code = terms->terms[k].f(times, arguments, l->term, terms->user);
        for (size_t i = 0; i < s->size; i++)
            out[i] += l->term[i];
    }
    return code;
}

static int unsplit_f(double tu, const double *u, double tv, const double *v, double *out,
                     void *user) {
    (void)tv, (void)v;
    const mrnprk_system *s = &((const loaded *)user)->split->system;
    if (!u) {
        memset(out, 0, s->size * sizeof *out);
        return 0;
    }
    if (mrnprk_system_terms(s))
        return sum_of_terms(user, tu, u, out);
    const int code = s->prepare ? s->prepare(tu, u, s->user) : 0;
    return code ? code : s->f(tu, u, tu, u, out, s->user);
}

static void unsplit_exact(double t, double *y, void *user) {
    const mrnprk_problem *split = ((const loaded *)user)->split;
    split->exact(t, y, mr_user_of(split));
}

mrnprk_problem *mrnprk_problem_unsplit(const mrnprk_problem *problem) {
    loaded *l = mr_alloc(1, sizeof *l);
    const mrnprk_newton_options *o = &problem->newton;
    l->split = problem;
    l->term = mr_alloc(problem->system.size, sizeof *l->term);
    l->problem = (mrnprk_problem){
        .system = {.size = problem->system.size, .user = l, .f = unsplit_f, .additive = true},
        .newton = {.banded = o->banded, .lower = o->lower, .upper = o->upper},
        .start = problem->start,
        .end = problem->end,
        .initial = problem->initial,
        .grid = problem->grid,
        .exact = problem->exact ? unsplit_exact : NULL};
    return &l->problem;
}

void mrnprk_problem_free(mrnprk_problem *problem) {
    loaded *l = (loaded *)problem;
    if (!l)
        return;
    if (problem->release)
        problem->release(mr_user_of(problem));
    if (l->library)
        dlclose(l->library);
    free(l->term);
    free(l);
}
