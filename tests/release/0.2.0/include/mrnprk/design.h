/* Solving for the unknown coefficients of a tableau. */
#ifndef MRNPRK_DESIGN_H
#define MRNPRK_DESIGN_H

#include <mrnprk/stability.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Zero stands for the default throughout. */
typedef struct {
    size_t order;  /* default: the file's claim */
    size_t digits; /* default 50 */
    uint64_t seed;
    size_t starts; /* default 64 */
    size_t threads;
    bool refine;         /* rounded literals are unknowns, which move as little as they can */
    bool embed;          /* add an embedded output of one order less */
    bool l_stable;       /* in the stiff z1 limit, with an A-stable first underlying method */
    bool minimise_error; /* spend free parameters on the error norm ... */
    double bound;        /* ... with coefficients up to about this size; default 3 */
    const mrnprk_complex *stable; /* ... and on keeping these z2 in P(z1) for every z1 <= 0 */
    size_t stable_count;
    void (*progress)(size_t done, size_t starts, void *user);
    void *user;
} mrnprk_design_goal;

typedef struct {
    char *text;              /* the file, read back and verified */
    mrnprk_tableau *tableau; /* what it reads as */
    size_t unknowns, free_parameters;
    double largest_move; /* of a refined literal */
} mrnprk_designed;

/* Solves for the unknowns in `text` and fills in `designed`, which the caller clears. `file` names
 * the text in messages. MRNPRK_FAILED says which conditions resist. */
mrnprk_status mrnprk_design(const char *text, const char *file, const mrnprk_design_goal *goal,
                            mrnprk_designed *designed, mrnprk_error *error);
typedef enum { MRNPRK_JOINT_INTERVALS, MRNPRK_SSP_COEFFICIENT, MRNPRK_STABLE_STEP } mrnprk_quantity;

/* What to maximise. Zero stands for the default. */
typedef struct {
    mrnprk_quantity quantity;
    double error_norm;               /* a bound on it; by default none */
    double enough;                   /* stop here, and spend the remaining freedom on accuracy */
    const mrnprk_eigenvalues *pairs; /* for the stable step */
    size_t pair_count;
    size_t reserved[8];
} mrnprk_objective;

/* As mrnprk_design, with 16 starts by default. *reached is measured on the finished method.
 *optimal says whether that is within a thousandth of a bound for all methods of the shape. */
mrnprk_status mrnprk_design_maximise(const char *text, const char *file,
                                     const mrnprk_design_goal *goal,
                                     const mrnprk_objective *objective, mrnprk_designed *designed,
                                     double *reached, bool *optimal, mrnprk_error *error);
/* Frees what either filled in. */
void mrnprk_designed_clear(mrnprk_designed *designed);

#ifdef __cplusplus
}
#endif
#endif
