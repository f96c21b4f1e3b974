/* Literals, and how far each may have been rounded before it was typed. */
#include "tableau/formulas.h"

#include <float.h>

/* In digits. People type exact values such as 0.161 or 0.1095 in full, and seldom longer ones. */
enum { LONG_DECIMAL = 4, LONG_AMONG_LONG = 6, LONG_TABLE = 10, LONG_FRACTION = 6 };
/* A decimal of this many digits is as likely as not a printed double. */
enum { DOUBLE_DIGITS = 16, MOST_DOUBLE_DIGITS = 18 };
/* A radius is just under one unit, so that 0.0001 is never taken for zero. In its logarithm: */
static const double JUST_UNDER = 1e-6;

size_t mr_add_integer(mr_formulas *f, int64_t value, size_t offset) {
    const size_t node = mr_add_node(f, (mr_node){.op = MR_LITERAL, .begin = offset, .end = offset});
    mr_set_ratio(&f->values[node], value, 1);
    return node;
}

size_t mr_add_decimal(mr_formulas *f, const char *digits, int64_t exponent, size_t begin,
                      size_t end) {
    const size_t node = mr_add_integer(f, 0, begin);
    f->nodes[node].left = strlen(digits) - strspn(digits, "0");
    f->nodes[node].right = exponent < 0 ? (size_t)-exponent : 0;
    f->nodes[node].end = end;
    mpq_ptr value = f->values[node].rational;
    mpz_set_str(mpq_numref(value), digits, 10);
    if (exponent != 0)
        mpz_ui_pow_ui(mpq_denref(value), 10, (unsigned long)llabs(exponent));
    if (exponent > 0) {
        mpz_mul(mpq_numref(value), mpq_numref(value), mpq_denref(value));
        mpz_set_ui(mpq_denref(value), 1);
    }
    mpq_canonicalize(value);
    return node;
}

static bool is_whole(const mr_formulas *f, size_t n) {
    return f->nodes[n].op == MR_LITERAL && mpz_cmp_ui(mpq_denref(f->values[n].rational), 1) == 0;
}

static bool is_decimal(const mr_formulas *f, size_t n) {
    return f->nodes[n].op == MR_LITERAL && f->nodes[n].right > 0 && !is_whole(f, n);
}

static bool is_literal_one(const mr_formulas *f, size_t n) {
    return f->nodes[n].op == MR_LITERAL && mr_equal_ratio(&f->values[n], 1, 1);
}

/* 1, 1/1, or a name for either. */
static bool is_one(const mr_formulas *f, size_t n) {
    while (f->nodes[n].op == MR_CONSTANT)
        n = f->nodes[n].left;
    if (f->nodes[n].op == MR_DIV)
        return is_literal_one(f, f->nodes[n].left) && is_literal_one(f, f->nodes[n].right);
    return is_literal_one(f, n);
}

/* The long integer that a product such as -g*1767732205903 or 1767732205903*one ends in, or
 * MR_NONE. */
static size_t long_integer(const mr_formulas *f, size_t n) {
    while (f->nodes[n].op == MR_NEG || f->nodes[n].op == MR_MUL)
        n = f->nodes[n].op == MR_NEG || is_one(f, f->nodes[n].right) ? f->nodes[n].left
                                                                     : f->nodes[n].right;
    const double least = pow(10, LONG_FRACTION - 1);
    return is_whole(f, n) && mpz_cmp_d(mpq_numref(f->values[n].rational), least) >= 0 ? n : MR_NONE;
}

/* The digits of a quotient of long integers, or 0 for any other node. The best fractions with
   denominator q miss by about 1/q^2; q^(-3/2) allows for that, and is still far below the 1/q of
   one wrong digit. A power of 10 or 2 is a decimal or a double in disguise. */
static double fraction_digits(const mr_formulas *f, const mr_node *node) {
    if (node->op != MR_DIV || long_integer(f, node->left) == MR_NONE ||
        long_integer(f, node->right) != node->right)
        return 0;
    mpz_srcptr q = mpq_numref(f->values[node->right].rational);
    const double digits = mr_log_size(&f->values[node->right]);
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, 10, (unsigned long)lround(digits));
    const bool disguised = mpz_cmp(q, power) == 0 || mpz_popcount(q) == 1;
    mpz_clear(power);
    return disguised ? digits : 1.5 * digits;
}

mr_decimals mr_find_decimals(const mr_formulas *f) {
    mr_decimals found = {.binary = true};
    for (size_t n = 0; f && n < f->node_count; n++) {
        if (!is_decimal(f, n))
            continue;
        found.digits = mr_max(found.digits, f->nodes[n].left);
        found.places = mr_max(found.places, f->nodes[n].right);
        /* A float is a binary fraction too, but has more bits than its places spell out. */
        mpz_srcptr denominator = mpq_denref(f->values[n].rational);
        found.binary &=
            mpz_popcount(denominator) == 1 && mpz_scan1(denominator, 0) <= f->nodes[n].right;
    }
    return found;
}

/* The logarithm of a decimal's radius. One that is shorter than the rest has lost only zeros. */
static double decimal_radius(const mr_formulas *f, size_t n, mr_decimals all) {
    const mr_node *node = &f->nodes[n];
    const size_t length = mr_min(all.digits, all.places);
    const size_t shortest = length >= LONG_TABLE ? LONG_AMONG_LONG : mr_min(length, LONG_DECIMAL);
    /* So has 0.037109375 among long ones: rounding does not give 19/512 by chance. */
    const bool binary =
        2 * node->left <= all.digits && mpz_popcount(mpq_denref(f->values[n].rational)) == 1;
    if ((node->left < shortest || (binary && length >= LONG_TABLE)) && node->right < length)
        return -INFINITY;
    const double unit = -(double)node->right - JUST_UNDER;
    if (node->left < DOUBLE_DIGITS || node->left > MOST_DOUBLE_DIGITS)
        return unit;
    return fmax(unit, mr_log_size(&f->values[n]) + log10(DBL_EPSILON));
}

/* In a table of three digits an entry such as 176 is rounded too, but not the 120 of 1/120. */
static void round_whole_entries(const mr_formulas *f, mr_number *values, double coarsest,
                                size_t digits) {
    for (const mr_place *place = f->places; place != f->places + f->place_count; place++) {
        const size_t n =
            f->nodes[place->node].op == MR_NEG ? f->nodes[place->node].left : place->node;
        const double radius = floor(mr_log_size(&values[n]) + JUST_UNDER) + 1 - (double)digits;
        if (is_whole(f, n) && digits > 1 && radius >= 0 && radius < coarsest &&
            !mr_has_radius(&values[n]))
            mr_widen(&values[n], radius - JUST_UNDER);
    }
}

/* Gives the literals among `values` their radii, up to 10^coarsest. Returns the digits of the
   longest that got one. */
static size_t round_literals(const mr_formulas *f, mr_number *values, double coarsest,
                             bool with_decimals) {
    const mr_decimals all = mr_find_decimals(f);
    size_t longest = 0;
    for (size_t n = 0; n < f->node_count; n++) {
        const mr_node *node = &f->nodes[n];
        if (node->op == MR_LITERAL)
            mr_drop_radius(&values[n]);
        const double digits = fraction_digits(f, node);
        if (digits > 0 && -digits < coarsest) {
            mr_number *numerator = &values[long_integer(f, node->left)];
            mr_drop_radius(numerator);
            mr_widen(numerator, mr_log_size(&f->values[node->right]) - digits);
            longest = mr_max(longest, (size_t)lround(digits));
        }
        if (!with_decimals || !is_decimal(f, n))
            continue;
        const double radius = decimal_radius(f, n, all);
        if (isfinite(radius) && radius < coarsest) {
            mr_widen(&values[n], radius);
            longest = mr_max(longest, node->left);
        }
    }
    if (with_decimals)
        round_whole_entries(f, values, coarsest, all.digits);
    return longest;
}

void mr_judge_literals(mr_tableau *t) {
    mr_formulas *f = t->formulas;
    const mr_decimals all = mr_find_decimals(f);
    const bool rounded = !all.binary && all.digits >= LONG_DECIMAL - (all.places >= LONG_DECIMAL);
    t->typed_digits = round_literals(f, f->values, INFINITY, rounded);
    const int32_t needed = mr_bits_for_digits(t->typed_digits + t->typed_digits / 3);
    if (t->typed_digits > 40 && t->precision < needed)
        t->precision = needed < MRNPRK_MAX_PRECISION ? needed : MRNPRK_MAX_PRECISION;
}

mr_tableau *mr_reread(const mr_tableau *t, double coarsest) {
    const mr_formulas *f = t->formulas;
    if (!f)
        return NULL;
    mr_pool pool = {0};
    mr_number *values = mr_pool_numbers(&pool, f->node_count);
    bool *held = mr_pool_alloc(&pool, f->node_count, sizeof *held);
    for (size_t n = 0; n < f->node_count; n++) {
        held[n] = f->nodes[n].op == MR_LITERAL;
        if (held[n])
            mr_set(&values[n], &f->values[n]);
    }
    const size_t digits = round_literals(f, values, coarsest, !mr_find_decimals(f).binary);
    mr_tableau *read = NULL;
    if (mr_evaluate(f, values, held, t->precision, NULL) == MRNPRK_OK) {
        read = mr_assemble(t, values);
        read->typed_digits = digits;
    }
    mr_pool_clear(&pool);
    return read;
}
