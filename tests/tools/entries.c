/* Prints an emitted header, with stages from 1. */
#include "m.h"
#include "other.h"

#include <stdio.h>

int main(void) {
    puts(M_NAME);
    for (int n = 0; n < M_A_COUNT; n++)
        printf("%d %d %d %.17g\n", m_a[n].i + 1, m_a[n].j + 1, m_a[n].k + 1, m_a[n].value);
    for (int n = 0; n < M_B_COUNT; n++)
        printf("%d %d %.17g\n", m_b[n].j + 1, m_b[n].k + 1, m_b[n].value);
    const int facts[] = {M_STAGES == 9,
                         M_ORDER == 3,
                         M_SUBSTEPS == 2,
                         M_BASE_STAGES == 3,
                         m_base_a[2][1] == 0.75,
                         m_base_b[2] == 4.0 / 9,
                         m_coeff_lambda == m_a[0].value,
                         OTHER_A_COUNT == 0,
                         other_b[0].value == 1};
    for (size_t n = 0; n < sizeof facts / sizeof *facts; n++)
        if (!facts[n])
            printf("fact %zu fails\n", n);
    return 0;
}
