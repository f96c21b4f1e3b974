/* Linear stability. R(z1, z2) is one step on F(u, v) = z1 u + z2 v with h = 1 and y = 1. */
#ifndef MRNPRK_STABILITY_H
#define MRNPRK_STABILITY_H

#include <mrnprk/structure.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    double re, im;
} mrnprk_complex;

typedef enum {
    MRNPRK_PROVEN,    /* from polynomials or enclosures */
    MRNPRK_UNSETTLED, /* it holds within a rounded table's digits, which allow another answer too */
    MRNPRK_SAMPLED    /* tested at many points, and not proven between them */
} mrnprk_certainty;

/* A figure, or 1 for yes and 0 for no, with what stands behind it. */
typedef struct {
    double value;
    double radius; /* how far the rounding of the table may have moved it */
    mrnprk_certainty certainty;
    double reserved[5];
} mrnprk_measure;

/* A method made ready for the questions below. The tableau must outlive it. */
typedef struct mrnprk_stability mrnprk_stability;

/* The caller frees it. It fails if too many stages depend on each other, or q multiplies a running
 * state. */
mrnprk_status mrnprk_stability_alloc(const mrnprk_tableau *tableau, mrnprk_stability **stability,
                                     mrnprk_error *error);
/* Accepts NULL. */
void mrnprk_stability_free(mrnprk_stability *stability);

/* Computed in high precision and then rounded; infinite at a pole. */
mrnprk_complex mrnprk_stability_at(const mrnprk_stability *stability, mrnprk_complex z1,
                                   mrnprk_complex z2);

typedef struct {
    size_t degree[2]; /* in z1 and in z2 */
    mrnprk_number *coefficients;
} mrnprk_polynomial;

/* Of z1^i z2^j, which must be within the degrees. */
const mrnprk_number *mrnprk_polynomial_coefficient(const mrnprk_polynomial *p, size_t i, size_t j);
/* As a formula in these two variables, for the caller to free. */
char *mrnprk_polynomial_text(const mrnprk_polynomial *p, const char *z1, const char *z2,
                             size_t digits);
/* Frees the coefficients. */
void mrnprk_polynomial_clear(mrnprk_polynomial *p);

/* R = numerator / denominator, which the caller clears. For a classical method both are in z2
 * alone, which stands for z1 + z2. */
mrnprk_status mrnprk_stability_function(const mrnprk_stability *stability,
                                        mrnprk_polynomial *numerator,
                                        mrnprk_polynomial *denominator, mrnprk_error *error);
/* The degrees in z1 and z2 that the coupling allows. */
void mrnprk_degree_bounds(const mrnprk_tableau *tableau, const mrnprk_structure *structure,
                          size_t bounds[2]);

/* What R tends to as z1 grows: "0", "infinity" or a formula in z2. */
mrnprk_status mrnprk_stiff_limit(const mrnprk_stability *stability, size_t digits, char **limit,
                                 mrnprk_error *error);
/* The same from the polynomials of mrnprk_stability_function, which are the costly part. */
char *mrnprk_stiff_limit_of(const mrnprk_stability *stability, const mrnprk_polynomial *numerator,
                            const mrnprk_polynomial *denominator, size_t digits);
/* Whether that limit is 0. This is quick for a method of any size. */
bool mrnprk_is_l_stable_z1(const mrnprk_stability *stability);

/* Together they are sufficient for an IMEX method to be L-stable in the stiff z1 limit. */
typedef struct {
    bool weakly_coupled;   /* fully decoupled or 1->2 */
    bool stiffly_accurate; /* the output is a stage; a solved one, if argument 1 has any */
    bool nonzero_diagonal; /* the reduced first underlying method is a DIRK method with one */
} mrnprk_hypotheses;

/* Which of them hold for a tableau with this structure. */
mrnprk_hypotheses mrnprk_theorem_hypotheses(const mrnprk_tableau *tableau,
                                            const mrnprk_structure *structure);

/* Of the first underlying method, whose stability function is R(z, 0). */
mrnprk_status mrnprk_implicit_stability(const mrnprk_stability *stability, bool *a_stable,
                                        bool *l_stable, mrnprk_error *error);
/* Of the second underlying method: 0 if it has none, and maybe infinite. */
mrnprk_status mrnprk_ssp_coefficient(const mrnprk_stability *stability, double *coefficient,
                                     mrnprk_error *error);

/* How far P(z1) reaches from 0 along the negative real axis; maybe infinite. */
double mrnprk_real_interval(const mrnprk_stability *stability, mrnprk_complex z1);
/* The same along the imaginary axis. */
double mrnprk_imaginary_interval(const mrnprk_stability *stability, mrnprk_complex z1);

/* The same for every real z1 <= 0 at once: the real interval, then the imaginary one. The
   points z2 are sampled, and each is decided for all z1. `z1` gets where each binds: minus infinity
   in the stiff limit, and NaN if it is unbounded. */
void mrnprk_joint_intervals(const mrnprk_stability *stability, double lengths[2], double z1[2]);

typedef struct {
    mrnprk_complex lambda1, lambda2;
} mrnprk_eigenvalues;

/* The largest h such that |R(k lambda1, k lambda2)| <= 1 for every pair and every k up to h. */
double mrnprk_largest_step(const mrnprk_stability *stability, const mrnprk_eigenvalues *pairs,
                           size_t count);

/* A square matrix for each argument, in the order of the equation; or two, for the first and the
 * last. */
typedef struct {
    size_t size, count;            /* rows of a matrix, up to MRNPRK_MAX_TEST_MATRIX; matrices */
    const mrnprk_complex *entries; /* matrix after matrix, by rows */
} mrnprk_test_matrices;

/* The largest h such that no step up to h has a spectral radius above 1 on any test. It is sampled.
 */
mrnprk_status mrnprk_measure_matrix_step(const mrnprk_stability *stability,
                                         const mrnprk_test_matrices *tests, size_t count,
                                         mrnprk_measure *step, mrnprk_error *error);

enum { MRNPRK_NO_RELAXATION_ORDER = -1, MRNPRK_RELAXATION_UNDEFINED = -2 };
/* How many powers t^0, t^1, ... of a moving equilibrium a method of this order follows in the stiff
   limit. It has none if an error grows without bound; it is undefined if a flow runs in argument 1.
 */
int32_t mrnprk_relaxation_order(const mrnprk_tableau *tableau, size_t order);

/* The same answers, each with its radius and its certainty. */
mrnprk_measure mrnprk_measure_real_interval(const mrnprk_stability *stability, mrnprk_complex z1);
/* mrnprk_imaginary_interval as a measure. */
mrnprk_measure mrnprk_measure_imaginary_interval(const mrnprk_stability *stability,
                                                 mrnprk_complex z1);
/* mrnprk_largest_step as a measure. */
mrnprk_measure mrnprk_measure_largest_step(const mrnprk_stability *stability,
                                           const mrnprk_eigenvalues *pairs, size_t count);
/* NaN for a method past the limits. */
mrnprk_measure mrnprk_measure_ssp_coefficient(const mrnprk_stability *stability);
/* Of R(z, 0). */
mrnprk_measure mrnprk_measure_a_stability(const mrnprk_stability *stability);
/* Whether R(z, 0) is A-stable and tends to 0. */
mrnprk_measure mrnprk_measure_l_stability(const mrnprk_stability *stability);
/* mrnprk_is_l_stable_z1 as a measure. */
mrnprk_measure mrnprk_measure_l_stability_z1(const mrnprk_stability *stability);
/* |R| at a point. */
mrnprk_measure mrnprk_measure_modulus(const mrnprk_stability *stability, mrnprk_complex z1,
                                      mrnprk_complex z2);

#ifdef __cplusplus
}
#endif
#endif
