/* Polynomials in z1 and z2. */
#include "stability/stability.h"

mrnprk_polynomial mr_polynomial_new(size_t degree1, size_t degree2) {
    return (mrnprk_polynomial){{degree1, degree2},
                               mr_alloc((degree1 + 1) * (degree2 + 1), sizeof(mr_number))};
}

void mrnprk_polynomial_clear(mrnprk_polynomial *p) {
    mr_numbers_free(p->coefficients, (p->degree[0] + 1) * (p->degree[1] + 1));
    *p = (mrnprk_polynomial){0};
}

const mrnprk_number *mrnprk_polynomial_coefficient(const mrnprk_polynomial *p, size_t i, size_t j) {
    return mr_at(p, i, j);
}

void mr_polynomial_addmul(mrnprk_polynomial *sum, const mrnprk_polynomial *a,
                          const mrnprk_polynomial *b) {
    for (size_t i = 0; i <= mr_min(a->degree[0], sum->degree[0]); i++)
        for (size_t j = 0; j <= mr_min(a->degree[1], sum->degree[1]); j++) {
            if (mr_is_nothing(mr_at(a, i, j)))
                continue;
            for (size_t k = 0; k <= mr_min(b->degree[0], sum->degree[0] - i); k++)
                for (size_t l = 0; l <= mr_min(b->degree[1], sum->degree[1] - j); l++)
                    mr_addmul(mr_at(sum, i + k, j + l), mr_at(a, i, j), mr_at(b, k, l));
        }
}

void mr_polynomial_trim(mrnprk_polynomial *p) {
    size_t degree[2] = {0, 0};
    for (size_t i = 0; i <= p->degree[0]; i++)
        for (size_t j = 0; j <= p->degree[1]; j++)
            if (mr_is_zero(mr_at(p, i, j)))
                mr_clear(mr_at(p, i, j));
            else {
                degree[0] = i;
                degree[1] = mr_max(degree[1], j);
            }
    const mrnprk_polynomial trimmed = mr_polynomial_new(degree[0], degree[1]);
    for (size_t i = 0; i <= degree[0]; i++)
        for (size_t j = 0; j <= degree[1]; j++)
            mr_swap(mr_at(&trimmed, i, j), mr_at(p, i, j));
    mrnprk_polynomial_clear(p);
    *p = trimmed;
}

/* "3*z1*z2^2/4", without its sign */
static void put_monomial(mr_text *text, const mr_number *coefficient, const char *const names[2],
                         const size_t powers[2], size_t digits) {
    char *spelled = mrnprk_number_text(coefficient, digits);
    const char *above = spelled + (*spelled == '-');
    const char *below = above + strcspn(above, "/");
    bool any = below - above != 1 || *above != '1' || powers[0] + powers[1] == 0;
    if (any)
        mr_append(text, above, (size_t)(below - above));
    for (size_t r = 0; r < 2; r++) {
        if (powers[r] > 0)
            mr_printf(text, "%s%s", any ? "*" : "", names[r]);
        if (powers[r] > 1)
            mr_printf(text, "^%zu", powers[r]);
        any |= powers[r] > 0;
    }
    mr_puts(text, below);
    free(spelled);
}

char *mrnprk_polynomial_text(const mrnprk_polynomial *p, const char *z1, const char *z2,
                             size_t digits) {
    mr_text text = {0};
    for (size_t i = 0; i <= p->degree[0]; i++)
        for (size_t j = 0; j <= p->degree[1]; j++) {
            const int sign = mr_sign(mr_at(p, i, j));
            if (sign == 0)
                continue;
            mr_puts(&text, text.length == 0 ? (sign < 0 ? "-" : "") : sign < 0 ? " - " : " + ");
            put_monomial(&text, mr_at(p, i, j), (const char *const[]){z1, z2},
                         (const size_t[]){i, j}, digits);
        }
    if (text.length == 0)
        mr_puts(&text, "0");
    return mr_text_take(&text);
}
