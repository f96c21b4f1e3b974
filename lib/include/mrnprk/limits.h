/* Past any of these a call returns MRNPRK_LIMIT. */
#ifndef MRNPRK_LIMITS_H
#define MRNPRK_LIMITS_H

#define MRNPRK_MAX_FILE_BYTES 16777216
#define MRNPRK_MAX_OPERATIONS 1000000    /* numbers and operators in one file */
#define MRNPRK_MAX_NUMBER_BYTES 67108864 /* the digits of all their values */
#define MRNPRK_MAX_STAGES 100000
#define MRNPRK_MAX_BASE_STAGES 256     /* of a method to wrap */
#define MRNPRK_MAX_PROPERTY_STAGES 128 /* of an underlying method, after reduction */
#define MRNPRK_MAX_ARGUMENTS 8         /* of all the terms of an equation */
#define MRNPRK_MAX_TEST_MATRIX 8       /* rows */
#define MRNPRK_MAX_NESTING 200
#define MRNPRK_MAX_DIGITS 20000
#define MRNPRK_MAX_EXPONENT 20000 /* values lie within 10^-20000 and 10^20000 */
#define MRNPRK_MAX_ROOT_DEGREE 24
#define MRNPRK_MIN_PRECISION 64
#define MRNPRK_MAX_PRECISION 100000
#define MRNPRK_MAX_ORDER 16
#define MRNPRK_MAX_CLAIMED_ORDER 400 /* which simplifying conditions may show */
#define MRNPRK_MAX_TREES 400000      /* order 10 in two colours, order 16 in one */
#define MRNPRK_MAX_COLOURS 16
#define MRNPRK_MAX_COUNTED_ORDER 1000
#define MRNPRK_MAX_COUPLED_STAGES 64 /* that have to be solved for together */
#define MRNPRK_MAX_ENTRIES 1000000   /* of a tensor written out in full */
#define MRNPRK_MAX_IMAGE_SIDE 16384
#define MRNPRK_MAX_IMAGE_PIXELS 67108864
#define MRNPRK_MAX_PANELS 100
#define MRNPRK_MAX_SLICES 32 /* in one panel */
#define MRNPRK_MAX_THREADS 1024
#define MRNPRK_MAX_MATRIX_ENTRIES 500000000 /* in Newton's method */
#define MRNPRK_MAX_UNKNOWNS 500
#define MRNPRK_MAX_STARTS 10000
#define MRNPRK_MAX_DESIGN_DIGITS 10000
#define MRNPRK_MAX_POINTS 10000000 /* of a built-in problem */

#endif
