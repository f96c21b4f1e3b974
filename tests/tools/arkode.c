/* Has SUNDIALS judge the emitted tables. */
#include "dopri_arkode.h"
#include "m_arkode.h"

int main(void) {
    ARKodeButcherTable single = dopri_table(), first = m_implicit_table(),
                       second = m_explicit_table();
    int orders[4] = {0};
    const int flags =
        ARKodeButcherTable_CheckOrder(single, &orders[0], &orders[1], stdout) |
        ARKodeButcherTable_CheckARKOrder(first, second, &orders[2], &orders[3], stdout);
    const int right = flags == 0 && orders[0] == 5 && orders[1] == 4 && orders[2] == 3 &&
                      orders[3] == 2 && single->A[4][0] == 19372.0 / 6561 &&
                      first->A[1][1] == 0.43586652150845899942;
    ARKodeButcherTable_Free(single);
    ARKodeButcherTable_Free(first);
    ARKodeButcherTable_Free(second);
    return !right;
}
