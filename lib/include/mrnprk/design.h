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
    /* These two go with the joint intervals: a least relaxation order, and matrices on which every
     * step up to 1 is stable. */
    size_t relaxation_order;
    const mrnprk_test_matrices *tests;
    size_t test_count;
    size_t reserved[5];
} mrnprk_objective;

/* As mrnprk_design, with 16 starts by default. *reached is measured on the finished method.
 *optimal says whether that is within a thousandth of a bound for all methods of the shape. */
mrnprk_status mrnprk_design_maximise(const char *text, const char *file,
                                     const mrnprk_design_goal *goal,
                                     const mrnprk_objective *objective, mrnprk_designed *designed,
                                     double *reached, bool *optimal, mrnprk_error *error);

/* A family without a template. Zero and NULL stand for the default. */
typedef struct {
    const char
        *shape; /* I for a solve beside the main line, F for a flow, and J for the last solve */
    const char *terms; /* such as "S(u, v) + E(w)" for the split form; by default the forced form */
    const char *name;
    const char *const *requirements; /* such as "g >= 1/4", on the names of the ansatz */
    size_t requirement_count;
    bool free_diagonals; /* by default all solves have the diagonal g */
    bool drop;           /* leave out the terms that buy little */
    /* Ranks the candidates, which are families of about 15 digits: the lower the better. By default
     * the objective does. */
    double (*score)(const mrnprk_tableau *family, void *user);
    const char *score_flags; /* how the file's record of the command is to say that */
    void (*report)(const char *line, void *user); /* of progress */
    void *user;
    size_t reserved[8];
} mrnprk_shape;

/* The ansatz of a shape as a template, for the caller to free. */
mrnprk_status mrnprk_shape_template(const mrnprk_shape *shape, size_t order, char **text,
                                    mrnprk_error *error);
/* Finds a family of that shape with long joint intervals and an embedded output, from random
 * starts. */
mrnprk_status mrnprk_design_shape(const mrnprk_shape *shape, const mrnprk_design_goal *goal,
                                  const mrnprk_objective *objective, mrnprk_designed *designed,
                                  double *reached, mrnprk_error *error);
/* Frees what these filled in. */
void mrnprk_designed_clear(mrnprk_designed *designed);

#ifdef __cplusplus
}
#endif
#endif
