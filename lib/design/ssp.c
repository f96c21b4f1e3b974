/* The constraints of a search for the SSP coefficient. With K the Butcher matrix, b included, the
   coefficient is at least r if P = r K (I + r K)^-1 >= 0 and its rows sum to at most 1. */
#include "design/criterion.h"

/* An entry that is not zero by the shape must stay positive when the method is polished. */
static const double MARGIN = 1e-9;

static void fill_butcher(const mr_linear *l, size_t size, double *k) {
    memset(k, 0, size * size * sizeof *k);
    for (size_t i = 0; i < size; i++)
        for (size_t n = l->first[i]; n < l->first[i + 1]; n++) {
            const mr_link *link = &l->links[n];
            k[i * size + link->j] += link->a[1];
            for (size_t j = 0; j < size && link->alpha != 0; j++)
                k[i * size + j] += link->alpha * k[link->j * size + j];
        }
}

/* (I + r K) P = r K, by elimination in the order of the stages. K is lost. */
static void find_canonical(size_t size, double r, double *k, double *p) {
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++) {
            p[i * size + j] = r * k[i * size + j];
            k[i * size + j] = p[i * size + j] + (i == j);
        }
    for (size_t n = 0; n < size; n++)
        for (size_t i = 0; i < size; i++) {
            const double factor = i == n ? 0 : k[i * size + n] / k[n * size + n];
            for (size_t j = 0; j < size && factor != 0; j++) {
                k[i * size + j] -= factor * k[n * size + j];
                p[i * size + j] -= factor * p[n * size + j];
            }
        }
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            p[i * size + j] /= k[i * size + i];
}

static void list(mr_design_problem *problem, mr_residuals *r) {
    const size_t size = problem->d->shape->stages + 1;
    double *k = problem->scratch;
    double *p = k + size * size;
    fill_butcher(&problem->t.linear, size, k);
    find_canonical(size, problem->reach, k, p);
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t j = 0; j < size; j++) {
            MR_RESIDUAL(r, MR_INEQUALITY, p[i * size + j] == 0 ? 0 : MARGIN - p[i * size + j]);
            sum += p[i * size + j];
        }
        MR_RESIDUAL(r, MR_INEQUALITY, sum - 1 + MARGIN);
    }
}

static double first_reach(const mr_design *d) {
    (void)d;
    return 0.2;
}

static double measure(const mrnprk_stability *s, const mrnprk_objective *objective) {
    (void)objective;
    return mrnprk_measure_ssp_coefficient(s).value;
}

const mr_criterion mr_ssp_criterion = {.list = list,
                                       .first_reach = first_reach,
                                       .precision = 2e-7,
                                       .slack = 0,
                                       .accuracy_weight = 0.1,
                                       .measure = measure};
