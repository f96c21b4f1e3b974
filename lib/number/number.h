/* A number is a midpoint and a radius: an Arb ball, whose midpoint stays a rational for as long as
   it can. The radius bounds what rounded literals and the working precision may have done to it,
   and so decides what counts as zero. All-zero memory is the exact number 0, and results may alias
   operands. */
#ifndef MR_NUMBER_H
#define MR_NUMBER_H

#include "number/ball.h"
#include "support/support.h"

#include <mrnprk/number.h>

struct mrnprk_number {
    enum { MR_UNSET, MR_RATIONAL, MR_REAL } form;
    int32_t precision; /* in bits; a result takes the largest among its operands */
    union {
        mpq_t rational; /* takes the place of the ball's midpoint; the radius serves both forms */
        arb_t ball;
    };
};
_Static_assert(sizeof(mpq_t) <= offsetof(arb_struct, rad), "a rational must not reach the radius");
typedef mrnprk_number mr_number;

/* Ends a thread's share of a parallel region. FLINT and MPFR keep caches for each thread, which are
   lost when OpenMP retires a worker. */
void mr_free_worker_caches(void);

void mr_clear(mr_number *x);
void mr_numbers_free(void *numbers, size_t count);
mr_number *mr_pool_numbers(mr_pool *pool, size_t count);

void mr_set(mr_number *x, const mr_number *a);
void mr_swap(mr_number *a, mr_number *b);
void mr_set_ratio(mr_number *x, int64_t numerator, uint64_t denominator);
void mr_set_rational(mr_number *x, mpq_srcptr value, int32_t precision);
/* The value must be finite. */
void mr_set_double(mr_number *x, double value, int32_t precision);
void mr_set_ball(mr_number *x, const arb_t ball, int32_t precision);
/* A ball that contains x; and one around its midpoint alone. */
void mr_get_ball(arb_t ball, const mr_number *x, slong precision);
void mr_get_midpoint(arb_t ball, const mr_number *x, slong precision);
/* Takes the midpoint as a floating-point value of radius zero. */
void mr_set_midpoint(mr_number *x, const mr_number *a, int32_t precision);
int32_t mr_precision(const mr_number *x);
/* The storage that its digits take. */
size_t mr_bits(const mr_number *x);
int32_t mr_bits_for_digits(size_t digits);

void mr_neg(mr_number *x, const mr_number *a);
void mr_add(mr_number *x, const mr_number *a, const mr_number *b);
void mr_sub(mr_number *x, const mr_number *a, const mr_number *b);
void mr_mul(mr_number *x, const mr_number *a, const mr_number *b);
/* The midpoint of b must not be zero. */
void mr_div(mr_number *x, const mr_number *a, const mr_number *b);
/* x += a b */
void mr_addmul(mr_number *x, const mr_number *a, const mr_number *b);
/* x = sum a[n] b[n], with one rounding where every factor is a ball. */
void mr_dot(mr_number *x, const mr_number *const *a, const mr_number *const *b, size_t count);
/* x = a p/q, and x = a + p/q */
void mr_mul_ratio(mr_number *x, const mr_number *a, int64_t p, uint64_t q);
void mr_add_ratio(mr_number *x, const mr_number *a, int64_t p, uint64_t q);
/* MRNPRK_INVALID if it is not a real number, MRNPRK_LIMIT if it is out of range. */
mrnprk_status mr_pow(mr_number *x, const mr_number *base, const mr_number *exponent);

/* The elementary functions of expressions. The constant pi ignores its argument. */
typedef struct {
    const char *name;
    void (*ball)(arb_t, const arb_t, slong);
    double (*nearest)(double);
} mr_function;
enum { MR_FUNCTION_PI, MR_FUNCTION_CBRT, MR_FUNCTION_COUNT = 7 };
extern const mr_function mr_functions[MR_FUNCTION_COUNT];
/* Fails as mr_pow does. */
mrnprk_status mr_apply(mr_number *x, size_t function, const mr_number *a);

/* Sizes are decimal logarithms, so that their range cannot run out; -INFINITY stands for 0. */
double mr_log_size(const mr_number *x);
double mr_log_radius(const mr_number *x);
double mr_radius(const mr_number *x);
bool mr_has_radius(const mr_number *x);
/* Adds 10^log_radius to the radius. */
void mr_widen(mr_number *x, double log_radius);
void mr_drop_radius(mr_number *x);

/* Of the midpoints. */
int mr_sign(const mr_number *x);
int mr_compare(const mr_number *a, const mr_number *b);

bool mr_is_zero(const mr_number *x);
bool mr_equal(const mr_number *a, const mr_number *b);
bool mr_equal_ratio(const mr_number *a, int64_t p, uint64_t q);
/* Whether it is 0 with radius 0, so that products with it can be skipped. */
bool mr_is_nothing(const mr_number *x);

/* The fraction of least denominator within 10^log_radius of a, if it is so short that it is
   unlikely to be there by chance. */
bool mr_simple_fraction(mr_number *x, const mr_number *a, double log_radius);

/* The real root of sum p[n] x^n nearest the guess, if there is one. */
bool mr_nearest_root(mr_number *root, const mr_number *p, size_t degree, const mr_number *guess);

/* Correctly rounded to `digits` significant digits, trailing zeros included. */
void mr_put_decimal(mr_text *text, const mr_number *x, size_t digits);
void mr_put_fraction(mr_text *text, const mr_number *x);
/* The significant digits that the radius leaves meaningful. */
size_t mr_known_digits(const mr_number *x);

#endif
