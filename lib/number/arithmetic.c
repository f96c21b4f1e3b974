/* The four operations: exact on rationals, and Arb's otherwise. */
#include "number/number.h"

typedef enum { ADD, SUB, MUL, DIV } operation;

/* Past this many bits an exact rational costs more than its exactness is worth. */
enum { EXACT_BITS = 32768, RADIUS_BITS = 64, DOT_LENGTH = 64 };

size_t mr_bits(const mr_number *x) {
    if (x->form != MR_RATIONAL)
        return x->form == MR_REAL ? (size_t)mr_precision(x) : 0;
    return (mpz_size(mpq_numref(x->rational)) + mpz_size(mpq_denref(x->rational))) * GMP_NUMB_BITS;
}

/* x itself if it is a ball, and otherwise `room`, set to contain it. */
static arb_srcptr as_ball(const mr_number *x, arb_t room, slong precision) {
    if (x->form != MR_RATIONAL)
        return x->ball;
    mr_get_ball(room, x, precision);
    return room;
}

/* bound += |a| rb + (|b| + rb) ra, which is how far the radii can move a product. */
static void add_product_radius(mag_t bound, const arb_t a, const arb_t b) {
    mag_t size;
    if (ARB_IS_LAGOM(a) && ARB_IS_LAGOM(b) && MAG_IS_LAGOM(bound)) { /* the exponents fit a word */
        mag_fast_init_set_arf(size, arb_midref(a));
        mag_fast_addmul(bound, size, arb_radref(b));
        mag_fast_init_set_arf(size, arb_midref(b));
        mag_fast_addmul(bound, size, arb_radref(a));
        mag_fast_addmul(bound, arb_radref(a), arb_radref(b));
        return;
    }
    mag_init(size);
    arf_get_mag(size, arb_midref(a));
    mag_addmul(bound, size, arb_radref(b));
    arb_get_mag(size, b);
    mag_addmul(bound, size, arb_radref(a));
    mag_clear(size);
}

/* For wide balls Arb gives up the quotient of the midpoints, which is put back. */
static void divide_wide(arb_t x, const arb_t a, const arb_t b, slong precision) {
    arb_t whole;
    arb_init(whole);
    arb_div(whole, a, b, precision);
    arf_div(arb_midref(x), arb_midref(a), arb_midref(b), precision, ARF_RND_NEAR);
    arb_sub_arf(whole, whole, arb_midref(x), precision);
    arb_get_mag(arb_radref(x), whole);
    arb_clear(whole);
}

static void ball_operation(operation op, arb_t x, const mr_number *a, const mr_number *b,
                           slong precision) {
    static void (*const apply[])(arb_t, const arb_t, const arb_t, slong) = {arb_add, arb_sub,
                                                                            arb_mul, arb_div};
    arb_t first, second;
    arb_init(first);
    arb_init(second);
    arb_srcptr left = as_ball(a, first, precision);
    arb_srcptr right = as_ball(b, second, precision);
    if (op == DIV &&
        (arb_rel_accuracy_bits(left) < MAG_BITS || arb_rel_accuracy_bits(right) < MAG_BITS))
        divide_wide(x, left, right, precision);
    else
        apply[op](x, left, right, precision);
    arb_clear(first);
    arb_clear(second);
}

static void rational_operation(operation op, mr_number *x, const mr_number *a, const mr_number *b,
                               int32_t precision) {
    static void (*const apply[])(mpq_ptr, mpq_srcptr, mpq_srcptr) = {mpq_add, mpq_sub, mpq_mul,
                                                                     mpq_div};
    const bool rounded = mr_has_radius(a) || mr_has_radius(b);
    const slong bits = precision ? precision : MRNPRK_DEFAULT_PRECISION;
    arb_t ball;
    arb_init(ball);
    /* The exact midpoint lies in Arb's ball, so twice that ball's rounding is all that is missing;
       the guard bits put it far below the radius of any literal. */
    if (rounded && op <= SUB)
        mag_add(arb_radref(ball), arb_radref(a->ball), arb_radref(b->ball));
    else if (rounded) {
        ball_operation(op, ball, a, b, bits + RADIUS_BITS);
        if (!arf_is_zero(arb_midref(ball)))
            arf_mag_add_ulp(arb_radref(ball), arb_radref(ball), arb_midref(ball),
                            bits + RADIUS_BITS - 3);
    }
    if (x->form != MR_RATIONAL)
        mr_set_ratio(x, 0, 1);
    apply[op](x->rational, a->rational, b->rational);
    x->precision = precision;
    mag_set(arb_radref(x->ball), arb_radref(ball));
    if (mr_bits(x) > 4 * (size_t)bits + (rounded ? 0 : EXACT_BITS)) {
        mr_get_ball(ball, x, bits);
        mr_set_ball(x, ball, precision);
    }
    arb_clear(ball);
}

static void operate(operation op, mr_number *x, const mr_number *a, const mr_number *b) {
    const int32_t precision = a->precision > b->precision ? a->precision : b->precision;
    if (a->form == MR_RATIONAL && b->form == MR_RATIONAL) {
        rational_operation(op, x, a, b, precision);
        return;
    }
    mr_number fresh = {0};
    mr_number *result = x->form == MR_RATIONAL ? &fresh : x;
    ball_operation(op, result->ball, a, b, precision ? precision : MRNPRK_DEFAULT_PRECISION);
    result->form = MR_REAL;
    result->precision = precision;
    if (result == &fresh) {
        mr_swap(x, &fresh);
        mr_clear(&fresh);
    }
}

void mr_neg(mr_number *x, const mr_number *a) {
    mr_set(x, a);
    if (x->form == MR_RATIONAL)
        mpq_neg(x->rational, x->rational);
    else
        arb_neg(x->ball, x->ball);
}

void mr_add(mr_number *x, const mr_number *a, const mr_number *b) {
    if (a->form == MR_UNSET || b->form == MR_UNSET)
        mr_set(x, a->form == MR_UNSET ? b : a);
    else
        operate(ADD, x, a, b);
}

void mr_sub(mr_number *x, const mr_number *a, const mr_number *b) {
    if (b->form == MR_UNSET)
        mr_set(x, a);
    else if (a->form == MR_UNSET)
        mr_neg(x, b);
    else
        operate(SUB, x, a, b);
}

void mr_mul(mr_number *x, const mr_number *a, const mr_number *b) {
    if (mr_is_nothing(a) || mr_is_nothing(b))
        mr_clear(x);
    else
        operate(MUL, x, a, b);
}

void mr_div(mr_number *x, const mr_number *a, const mr_number *b) {
    if (mr_is_nothing(a))
        mr_clear(x);
    else
        operate(DIV, x, a, b);
}

void mr_addmul(mr_number *x, const mr_number *a, const mr_number *b) {
    mr_number product = {0};
    mr_mul(&product, a, b);
    if (x->form == MR_UNSET)
        mr_swap(x, &product);
    else
        mr_add(x, x, &product);
    mr_clear(&product);
}

/* arb_dot would cut the precision down to the widest radius, and the midpoints say to how many
   digits a table holds. So it gets the midpoints alone, which are borrowed and only read. */
static size_t add_ball_products(mr_number *sum, const mr_number *const *a,
                                const mr_number *const *b, size_t count) {
    arb_struct left[DOT_LENGTH], right[DOT_LENGTH];
    mr_number part = {.form = MR_REAL};
    mag_t radius;
    mag_init(radius);
    size_t used = 0, length = 0;
    for (; used < count && length < DOT_LENGTH; used++) {
        if (a[used]->form == MR_UNSET || b[used]->form == MR_UNSET)
            continue;
        if (a[used]->form != MR_REAL || b[used]->form != MR_REAL)
            break;
        left[length] = (arb_struct){.mid = a[used]->ball->mid};
        right[length++] = (arb_struct){.mid = b[used]->ball->mid};
        add_product_radius(radius, a[used]->ball, b[used]->ball);
        part.precision = (int32_t)mr_max(
            (size_t)part.precision, mr_max((size_t)a[used]->precision, (size_t)b[used]->precision));
    }
    if (length > 0) {
        arb_dot(part.ball, NULL, 0, left, 1, right, 1, (slong)length, mr_precision(&part));
        arb_add_error_mag(part.ball, radius);
        if (sum->form == MR_UNSET)
            mr_swap(sum, &part);
        else
            mr_add(sum, sum, &part);
    }
    mag_clear(radius);
    mr_clear(&part);
    return used;
}

void mr_dot(mr_number *x, const mr_number *const *a, const mr_number *const *b, size_t count) {
    mr_number sum = {0}, product = {0};
    for (size_t n = 0; n < count;) {
        if (a[n]->form != MR_RATIONAL && b[n]->form != MR_RATIONAL) {
            n += add_ball_products(&sum, a + n, b + n, count - n);
            continue;
        }
        if (!mr_is_nothing(a[n]) && !mr_is_nothing(b[n])) {
            mr_mul(&product, a[n], b[n]);
            mr_add(&sum, &sum, &product);
        }
        n++;
    }
    mr_swap(x, &sum);
    mr_clear(&sum);
    mr_clear(&product);
}

static void with_ratio(void (*apply)(mr_number *, const mr_number *, const mr_number *),
                       mr_number *x, const mr_number *a, int64_t p, uint64_t q) {
    mr_number ratio = {0};
    mr_set_ratio(&ratio, p, q);
    apply(x, a, &ratio);
    mr_clear(&ratio);
}

void mr_mul_ratio(mr_number *x, const mr_number *a, int64_t p, uint64_t q) {
    with_ratio(mr_mul, x, a, p, q);
}

void mr_add_ratio(mr_number *x, const mr_number *a, int64_t p, uint64_t q) {
    with_ratio(mr_add, x, a, p, q);
}
