/* The Gauss, Radau and Lobatto methods, for any number of stages and digits. */
#include "catalogue/catalogue.h"

#include "number/number.h"

typedef enum { BY_C, BY_D, BY_FIRST_COLUMN } construction;

/* The nodes are the roots of L_s + sign L_(s - lost), for Legendre's polynomials on [0, 1], and the
   order is 2s - lost. */
typedef struct {
    const char *prefix, *name, *source;
    size_t lost;
    int sign;
    construction by;
} family;

static const family FAMILIES[] = {
    {"gauss-", "Gauss", "Butcher (1964)", 0, 0, BY_C},
    {"radau-ia-", "Radau IA", "Ehle (1969)", 1, 1, BY_D},
    {"radau-iia-", "Radau IIA", "Ehle (1969)", 1, -1, BY_C},
    {"radau-", "Radau IIA", "Ehle (1969)", 1, -1, BY_C},
    {"lobatto-iiia-", "Lobatto IIIA", "Ehle (1969)", 2, -1, BY_C},
    {"lobatto-iiib-", "Lobatto IIIB", "Ehle (1969)", 2, -1, BY_D},
    {"lobatto-iiic-", "Lobatto IIIC", "Chipman (1971)", 2, -1, BY_FIRST_COLUMN},
    {"lobatto-", "Lobatto IIIA", "Ehle (1969)", 2, -1, BY_C}};

static const family *family_of(const char *name) {
    for (const family *f = FAMILIES; f != FAMILIES + MR_LENGTH(FAMILIES); f++) {
        if (strncmp(name, f->prefix, strlen(f->prefix)) != 0)
            continue;
        const char *count = name + strlen(f->prefix);
        if (*count >= '1' && *count <= '9' && !count[strspn(count, "0123456789")])
            return f;
    }
    return NULL;
}

bool mr_is_collocation(const char *name) {
    return family_of(name) != NULL;
}

/* L_n(x) = sum (-1)^(n+k) C(n, k) C(n + k, k) x^k */
static void add_legendre(fmpz_poly_t sum, ulong n, int sign) {
    fmpz_t first, second;
    fmpz_init(first);
    fmpz_init(second);
    for (ulong k = 0; k <= n; k++) {
        fmpz_bin_uiui(first, n, k);
        fmpz_bin_uiui(second, n + k, k);
        fmpz_mul(first, first, second);
        fmpz_mul_si(first, first, (n + k) % 2 ? -sign : sign);
        fmpz_poly_get_coeff_fmpz(second, sum, (slong)k);
        fmpz_add(first, first, second);
        fmpz_poly_set_coeff_fmpz(sum, (slong)k, first);
    }
    fmpz_clear(first);
    fmpz_clear(second);
}

static void find_nodes(const family *f, slong s, arb_ptr c, slong precision) {
    fmpz_poly_t p;
    fmpz_poly_init(p);
    add_legendre(p, (ulong)s, 1);
    add_legendre(p, (ulong)s - f->lost, f->sign);
    acb_ptr roots = _acb_vec_init(s);
    arb_fmpz_poly_complex_roots(roots, p, 0, precision);
    for (slong j = 0; j < s; j++)
        arb_set(c + j, acb_realref(roots + j));
    _acb_vec_clear(roots, s);
    fmpz_poly_clear(p);
}

/* Column j of a, with b_j in its last row: the integrals from 0 to each node, and to 1 = c[s], of
   the Lagrange polynomial of node j among those from `first` on. `at_zero` gets its value at 0. */
static void integrate_basis(arb_mat_t a, arb_srcptr c, slong first, slong j, arb_t at_zero,
                            slong precision) {
    const slong s = arb_mat_ncols(a);
    arb_ptr others = _arb_vec_init(s + 1), scale = others + s;
    for (slong n = first; n + 1 < s; n++)
        arb_set(others + n - first, c + n + (n >= j));
    arb_poly_t basis;
    arb_poly_init(basis);
    arb_poly_product_roots(basis, others, s - 1 - first, precision);
    arb_poly_evaluate_horner(scale, basis, c + j, precision);
    arb_poly_scalar_div(basis, basis, scale, precision);
    arb_set(at_zero, basis->coeffs);
    arb_poly_integral(basis, basis, precision);
    for (slong i = 0; i <= s; i++)
        arb_poly_evaluate_horner(arb_mat_entry(a, i, j), basis, c + i, precision);
    arb_poly_clear(basis);
    _arb_vec_clear(others, s + 1);
}

static void find_coefficients(const family *f, arb_srcptr c, arb_mat_t a, slong precision) {
    const slong s = arb_mat_ncols(a);
    arb_mat_t collocation;
    arb_t x;
    arb_mat_init(collocation, s + 1, s);
    arb_init(x);
    for (slong j = 0; j < s; j++)
        integrate_basis(collocation, c, 0, j, x, precision);
    arb_mat_set(a, collocation);
    arb_srcptr b = arb_mat_entry(collocation, s, 0);
    for (slong j = 0; j < s; j++) {
        if (f->by == BY_FIRST_COLUMN && j > 0)
            integrate_basis(a, c, 1, j, x, precision);
        for (slong i = 0; i < s; i++) {
            arb_ptr entry = arb_mat_entry(a, i, j);
            if (f->by == BY_D) { /* b_i a_ij = b_j (b_i - collocation_ji) */
                arb_div(x, arb_mat_entry(collocation, j, i), b + i, precision);
                arb_set(entry, b + j);
                arb_submul(entry, b + j, x, precision);
            } else if (f->by == BY_FIRST_COLUMN && j == 0)
                arb_set(entry, b);
            else if (f->by == BY_FIRST_COLUMN)
                arb_submul(entry, b, x, precision);
        }
        arb_set(arb_mat_entry(a, s, j), b + j);
    }
    arb_mat_clear(collocation);
    arb_clear(x);
}

static void put_entry(mr_text *text, const arb_t value, size_t digits) {
    mr_number x = {0}, fraction = {0};
    mr_set_ball(&x, value, mr_bits_for_digits(digits));
    if (mr_simple_fraction(&fraction, &x, -(double)digits - 10) &&
        mr_bits(&fraction) <= 2 * (size_t)GMP_NUMB_BITS &&
        (mr_sign(&fraction) == 0 || mpz_cmp_ui(mpq_denref(fraction.rational), 100000) < 0))
        mr_put_fraction(text, &fraction);
    else
        mr_put_decimal(text, &x, digits);
    mr_puts(text, "\n");
    mr_clear(&x);
    mr_clear(&fraction);
}

mrnprk_status mr_collocation_text(const char *name, size_t digits, char **text,
                                  mrnprk_error *error) {
    const family *f = family_of(name);
    const size_t stages = strtoull(name + strlen(f->prefix), NULL, 10);
    if (stages > MRNPRK_MAX_COUPLED_STAGES || stages * stages * digits > MRNPRK_MAX_FILE_BYTES / 2)
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "%s: past the limits of %d stages that depend on each other, and %d bytes",
                       name, MRNPRK_MAX_COUPLED_STAGES, MRNPRK_MAX_FILE_BYTES);
    if (stages < f->lost)
        return MR_FAIL(error, MRNPRK_INVALID, "%s: a Lobatto method has at least 2 stages", name);
    const slong s = (slong)stages, precision = mr_bits_for_digits(digits + 10) + 8 * s;
    arb_ptr c = _arb_vec_init(s + 1);
    arb_mat_t a;
    arb_mat_init(a, s + 1, s);
    find_nodes(f, s, c, precision);
    arb_one(c + s);
    find_coefficients(f, c, a, precision);
    mr_text file = {0};
    mr_printf(&file,
              "format = 1\nname = %s, %zu stage%s\nsource = %s; computed to %zu digits\norder = "
              "%zu\nstages = %zu\n\n",
              f->name, stages, s > 1 ? "s" : "", f->source, digits, 2 * stages - f->lost, stages);
    for (slong i = 0; i <= s; i++)
        for (slong j = 0; j < s; j++) {
            if (i < s)
                mr_printf(&file, "a(%ld,%ld) = ", i + 1, j + 1);
            else
                mr_printf(&file, "b(%ld) = ", j + 1);
            put_entry(&file, arb_mat_entry(a, i, j), digits);
        }
    *text = mr_text_take(&file);
    arb_mat_clear(a);
    _arb_vec_clear(c, s + 1);
    return MRNPRK_OK;
}
