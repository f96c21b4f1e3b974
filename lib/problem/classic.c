/* The classic stiff and multirate test problems. Robertson, van der Pol and HIRES are as in Hairer
   and Wanner, Solving Ordinary Differential Equations II, section IV.10. */
#include "problem/problem.h"

static void react(double slow, double fast, double fastest, double *out) {
    out[0] = fast - slow;
    out[1] = slow - fast - fastest;
    out[2] = fastest;
}

/* Only the slow reaction is explicit, which suits Robertson's own span. */
static int robertson(double tu, const double *u, double tv, const double *v, double *out,
                     void *user) {
    (void)tu, (void)tv, (void)user;
    u = mr_or_zeros(u);
    v = mr_or_zeros(v);
    react(0.04 * v[0], 1e4 * u[1] * u[2], 3e7 * u[1] * u[1], out);
    return 0;
}

/* A poor partition: y3 is a factor of a stiff term that in the long run cancels another. */
static int robertson_lagged(double tu, const double *u, double tv, const double *v, double *out,
                            void *user) {
    (void)tu, (void)tv, (void)user;
    react(0.04 * u[0], 1e4 * u[1] * v[2], 3e7 * u[1] * u[1], out);
    return 0;
}

static int lagged_slow(const double *times, const double *const *arguments, double *out,
                       void *user) {
    return robertson_lagged(times[0], arguments[0], times[1], arguments[1], out, user);
}

static int lagged_fast(const double *times, const double *const *arguments, double *out,
                       void *user) {
    (void)times, (void)arguments, (void)user;
    react(0, 0, 0, out);
    return 0;
}

const mr_traits mr_lagged_traits = {.f = robertson_lagged,
                                    .split = {{2, lagged_slow, NULL}, {1, lagged_fast, NULL}}};

void mr_robertson(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {1, 0, 0};
    (void)options;
    *problem = (mrnprk_problem){
        .system = {.size = 3, .f = robertson, .additive = true}, .end = 40, .initial = initial};
}

void mr_robertson_lagged(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    mr_robertson(problem, options);
    problem->system.f = robertson_lagged;
    problem->system.additive = false;
    problem->end = 1e5;
}

static int van_der_pol(double tu, const double *u, double tv, const double *v, double *out,
                       void *user) {
    (void)tu, (void)tv, (void)user;
    u = mr_or_zeros(u);
    out[0] = mr_or_zeros(v)[1];
    out[1] = 1e3 * ((1 - u[0] * u[0]) * u[1] - u[0]);
    return 0;
}

void mr_van_der_pol(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {2, 0};
    (void)options;
    *problem = (mrnprk_problem){
        .system = {.size = 2, .f = van_der_pol, .additive = true}, .end = 2, .initial = initial};
}

/* The source and the slowest conversion are explicit. */
static int hires(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv, (void)user;
    const double source = v ? 0.0007 : 0;
    u = mr_or_zeros(u);
    v = mr_or_zeros(v);
    const double binding = 280 * u[5] * u[7];
    out[0] = -1.71 * u[0] + 0.43 * u[1] + 8.32 * u[2] + source;
    out[1] = 1.71 * u[0] - 8.75 * u[1];
    out[2] = -10.03 * u[2] + 0.43 * u[3] + 0.035 * v[4];
    out[3] = 8.32 * u[1] + 1.71 * u[2] - 1.12 * u[3];
    out[4] = -1.71 * u[4] - 0.035 * v[4] + 0.43 * u[5] + 0.43 * u[6];
    out[5] = -binding + 0.69 * u[3] + 1.71 * u[4] - 0.43 * u[5] + 0.69 * u[6];
    out[6] = binding - 1.81 * u[6];
    out[7] = -out[6];
    return 0;
}

void mr_hires(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {1, 0, 0, 0, 0, 0, 0, 0.0057};
    (void)options;
    *problem = (mrnprk_problem){
        .system = {.size = 8, .f = hires, .additive = true}, .end = 321.8122, .initial = initial};
}

/* Prothero and Robinson (1974) */
static int prothero_robinson(double tu, const double *u, double tv, const double *v, double *out,
                             void *user) {
    (void)user;
    out[0] = (u ? -1e4 * (u[0] - cos(tu)) : 0) - (v ? sin(tv) : 0);
    return 0;
}

void mr_prothero_robinson(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    mr_stiff_ode(problem, options);
    problem->system.f = prothero_robinson;
    problem->system.additive = true;
    problem->end = 10;
}

/* Kaps (1981), with epsilon = 1e-6 */
static int kaps(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)tu, (void)tv, (void)user;
    u = mr_or_zeros(u);
    v = mr_or_zeros(v);
    out[0] = 1e6 * (u[1] * u[1] - u[0]) - 2 * v[0];
    out[1] = v[0] - v[1] - v[1] * v[1];
    return 0;
}

static void kaps_exact(double t, double *y, void *user) {
    (void)user;
    y[0] = exp(-2 * t);
    y[1] = exp(-t);
}

void mr_kaps(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {1, 1};
    (void)options;
    *problem = (mrnprk_problem){.system = {.size = 2, .f = kaps, .additive = true},
                                .end = 1,
                                .initial = initial,
                                .exact = kaps_exact};
}

/* The Kvaerno-Prothero-Robinson problem, with the constants of Sandu (2019). The fast component's
   equation takes the second argument, and the slow one's the first. */
static const double KPR_FREQUENCY = 20;

static double kpr_defect(double t, const double *y, double of_fast, double of_slow) {
    return of_fast * (y[0] * y[0] - 3 - cos(KPR_FREQUENCY * t)) / (2 * y[0]) +
           of_slow * (y[1] * y[1] - 2 - cos(t)) / (2 * y[1]);
}

static int kpr(double tu, const double *u, double tv, const double *v, double *out, void *user) {
    (void)user;
    out[0] =
        v ? kpr_defect(tv, v, -10, -8.1) - KPR_FREQUENCY * sin(KPR_FREQUENCY * tv) / (2 * v[0]) : 0;
    out[1] = v ? kpr_defect(tv, v, 0.9, 0) : 0;
    if (u)
        out[1] = out[1] + kpr_defect(tu, u, 0, -1) - sin(tu) / (2 * u[1]);
    return 0;
}

static void kpr_exact(double t, double *y, void *user) {
    (void)user;
    y[0] = sqrt(3 + cos(KPR_FREQUENCY * t));
    y[1] = sqrt(2 + cos(t));
}

void mr_kpr(mrnprk_problem *problem, const mrnprk_problem_options *options) {
    static const double initial[] = {2, 1.7320508075688772};
    (void)options;
    *problem = (mrnprk_problem){.system = {.size = 2, .f = kpr, .additive = true},
                                .end = 2.5 * MR_PI,
                                .initial = initial,
                                .exact = kpr_exact};
}
