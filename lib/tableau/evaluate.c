/* The values of formulas. */
#include "tableau/formulas.h"

enum { COEFFICIENTS = MRNPRK_MAX_ROOT_DEGREE + 1 };
/* Over all roots of a file, in units of degree^2 at the default precision: about a second. */
static const double MOST_ROOT_WORK = 1.5e5;

typedef struct {
    const mr_formulas *f;
    mr_number *values;
    mrnprk_error *error;
    double *root_work;
} evaluator;

typedef struct {
    mr_number *p;
    size_t degree;
} polynomial;

static mrnprk_status refuse(const evaluator *v, const mr_node *node, mrnprk_status status,
                            const char *message) {
    mr_locate_error(v->f, node->begin, status, message, v->error);
    return status;
}

static mrnprk_status multiply(const evaluator *v, const mr_node *node, mr_pool *pool, polynomial *a,
                              polynomial b) {
    if (a->degree + b.degree >= COEFFICIENTS)
        return refuse(v, node, MRNPRK_LIMIT,
                      "the degree is past the limit of " MR_TEXT(MRNPRK_MAX_ROOT_DEGREE));
    const polynomial product = {mr_pool_numbers(pool, a->degree + b.degree + 1),
                                a->degree + b.degree};
    for (size_t m = 0; m <= a->degree; m++)
        for (size_t n = 0; n <= b.degree; n++)
            mr_addmul(&product.p[m + n], &a->p[m], &b.p[n]);
    *a = product;
    return MRNPRK_OK;
}

static mrnprk_status expand_operation(const evaluator *v, const mr_node *node, mr_pool *pool,
                                      polynomial a, polynomial b, polynomial *out) {
    if (node->op == MR_MUL) {
        *out = a;
        return multiply(v, node, pool, out, b);
    }
    const double power = mrnprk_number_double(&b.p[0]);
    if (node->op == MR_POW && b.degree == 0 && power >= 0 && power == floor(power) &&
        a.degree > 0) {
        *out = (polynomial){mr_pool_numbers(pool, 1), 0};
        mr_set_ratio(out->p, 1, 1);
        for (size_t n = 0; (double)n < power; n++)
            MR_TRY(multiply(v, node, pool, out, a));
        return MRNPRK_OK;
    }

    if (node->op == MR_SQRT || node->op == MR_FUNCTION || node->op == MR_POW ||
        (node->op == MR_DIV && (b.degree > 0 || mr_is_zero(b.p))))
        return refuse(v, node, MRNPRK_INVALID, "root() needs a polynomial in x");
    const size_t degree = mr_max(a.degree, b.degree);
    const mr_number zero = {0};
    *out = (polynomial){mr_pool_numbers(pool, degree + 1), degree};
    for (size_t n = 0; n <= degree; n++) {
        const mr_number *x = n <= a.degree ? &a.p[n] : &zero, *y = n <= b.degree ? &b.p[n] : &zero;
        if (node->op == MR_NEG)
            mr_neg(&out->p[n], x);
        else if (node->op == MR_DIV)
            mr_div(&out->p[n], x, b.p);
        else
            (node->op == MR_ADD ? mr_add : mr_sub)(&out->p[n], x, y);
    }
    return MRNPRK_OK;
}

static mrnprk_status expand(const evaluator *v, size_t index, size_t depth, mr_pool *pool,
                            polynomial *out) {
    const mr_node *node = &v->f->nodes[index];
    if (depth > MRNPRK_MAX_NESTING)
        return refuse(v, node, MRNPRK_LIMIT,
                      "the polynomial is past the limit of " MR_TEXT(MRNPRK_MAX_NESTING) " terms");
    if (!node->in_x)
        *out = (polynomial){&v->values[index], 0};
    else if (node->op == MR_VARIABLE) {
        *out = (polynomial){mr_pool_numbers(pool, 2), 1};
        mr_set_ratio(&out->p[1], 1, 1);
    } else {
        polynomial a = {0};
        MR_TRY(expand(v, node->left, depth + 1, pool, &a));
        polynomial b = a;
        if (node->op >= MR_ADD)
            MR_TRY(expand(v, node->right, depth + 1, pool, &b));
        return expand_operation(v, node, pool, a, b, out);
    }
    return MRNPRK_OK;
}

static mrnprk_status root(const evaluator *v, const mr_node *node, mr_number *x) {
    mr_pool pool = {0};
    polynomial p = {0};
    mrnprk_status status = expand(v, node->left, 0, &pool, &p);
    *v->root_work +=
        (double)(p.degree * p.degree) *
        pow(mr_precision(&v->values[node->right]) / (double)MRNPRK_DEFAULT_PRECISION, 1.3);
    if (status == MRNPRK_OK && *v->root_work > MOST_ROOT_WORK)
        status = refuse(v, node, MRNPRK_LIMIT,
                        "at this precision, the roots up to here are past the limit on their cost");
    if (status == MRNPRK_OK && !mr_nearest_root(x, p.p, p.degree, &v->values[node->right]))
        status = refuse(v, node, MRNPRK_INVALID, "the polynomial in x has no real root");
    mr_pool_clear(&pool);
    return status;
}

static mrnprk_status power(const evaluator *v, const mr_node *node, mr_number *x) {
    mr_number half = {0};
    mr_set_ratio(&half, 1, 2);
    const mrnprk_status status =
        mr_pow(x, &v->values[node->left], node->op == MR_SQRT ? &half : &v->values[node->right]);
    mr_clear(&half);
    if (status == MRNPRK_OK)
        return status;
    if (status == MRNPRK_LIMIT)
        return refuse(v, node, status,
                      "the power is past the limit of 10^" MR_TEXT(MRNPRK_MAX_EXPONENT));
    return refuse(v, node, status,
                  node->op == MR_SQRT ? "the square root of a negative number"
                                      : "this power is not a real number");
}

static mrnprk_status function(const evaluator *v, const mr_node *node, mr_number *x) {
    const mrnprk_status status = mr_apply(x, node->right, &v->values[node->left]);
    if (status == MRNPRK_LIMIT)
        return refuse(v, node, status,
                      "the value is past the limit of 10^" MR_TEXT(MRNPRK_MAX_EXPONENT));
    return status == MRNPRK_OK
               ? status
               : refuse(v, node, status, "the function has no real value at this argument");
}

static mrnprk_status apply(const evaluator *v, const mr_node *node, mr_number *x) {
    const mr_number *values = v->values;
    switch (node->op) {
    case MR_UNKNOWN:
        return refuse(v, node, MRNPRK_INVALID, "'?' is an unknown; mrnprk-design solves for those");
    case MR_CONSTANT:
        mr_set(x, &values[node->left]);
        break;
    case MR_NEG:
        mr_neg(x, &values[node->left]);
        break;
    case MR_ADD:
        mr_add(x, &values[node->left], &values[node->right]);
        break;
    case MR_SUB:
        mr_sub(x, &values[node->left], &values[node->right]);
        break;
    case MR_MUL:
        mr_mul(x, &values[node->left], &values[node->right]);
        break;
    case MR_DIV:
        if (mr_is_zero(&values[node->right]))
            return refuse(v, node, MRNPRK_INVALID, "division by zero");
        mr_div(x, &values[node->left], &values[node->right]);
        break;
    case MR_SQRT:
    case MR_POW:
        return power(v, node, x);
    case MR_FUNCTION:
        return function(v, node, x);
    case MR_ROOT:
        return root(v, node, x);
    default:
        break;
    }
    return MRNPRK_OK;
}

mrnprk_status mr_evaluate(const mr_formulas *f, mr_number *values, const bool *held,
                          int32_t precision, mrnprk_error *error) {
    const evaluator v = {f, values, error, &(double){0}};
    const double range = MRNPRK_MAX_EXPONENT + 0.5;
    size_t bits = 0;
    for (size_t n = 0; n < f->node_count; n++) {
        const mr_node *node = &f->nodes[n];
        if (node->in_x || (held && held[n]))
            continue;
        if (node->op == MR_LITERAL)
            mr_set(&values[n], &f->values[n]);
        else
            MR_TRY(apply(&v, node, &values[n]));
        if (values[n].form != MR_REAL)
            values[n].precision = precision;
        if ((mr_sign(&values[n]) != 0 && fabs(mr_log_size(&values[n])) > range) ||
            (mr_has_radius(&values[n]) && fabs(mr_log_radius(&values[n])) > 4 * range))
            return refuse(&v, node, MRNPRK_LIMIT,
                          "the size of this value is past the limit of 10^" MR_TEXT(
                              MRNPRK_MAX_EXPONENT) " or its inverse");
        bits += mr_bits(&values[n]);
        if (bits / 8 > MRNPRK_MAX_NUMBER_BYTES)
            return refuse(&v, node, MRNPRK_LIMIT,
                          "the numbers up to here are past the limit of " MR_TEXT(
                              MRNPRK_MAX_NUMBER_BYTES) " bytes");
    }
    return MRNPRK_OK;
}

double mr_nearest_value(const mr_node *node, const double *v) {
    switch (node->op) {
    case MR_NEG:
        return -v[node->left];
    case MR_SQRT:
        return sqrt(v[node->left]);
    case MR_FUNCTION:
        return mr_functions[node->right].nearest(v[node->left]);
    case MR_ADD:
        return v[node->left] + v[node->right];
    case MR_SUB:
        return v[node->left] - v[node->right];
    case MR_MUL:
        return v[node->left] * v[node->right];
    case MR_DIV:
        return v[node->left] / v[node->right];
    case MR_POW:
        return pow(v[node->left], v[node->right]);
    default:
        return v[node->left];
    }
}
