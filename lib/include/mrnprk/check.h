/* Whether a tableau is what it claims to be. */
#ifndef MRNPRK_CHECK_H
#define MRNPRK_CHECK_H

#include <mrnprk/order.h>
#include <mrnprk/structure.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    char **lines;
    size_t count;
} mrnprk_messages;

typedef struct {
    bool ok;
    mrnprk_messages failures; /* a sentence for each thing that is false */
    mrnprk_messages warnings;
    mrnprk_claims claims;
    mrnprk_orders orders;
    mrnprk_structure structure;
    bool order_fails; /* an order, the digits or an abscissa: suspects were looked for */
    mrnprk_suspects suspects;
    /* The tableau with its uncertainty widened to what the judgement found. Use it for further
     * analysis. */
    mrnprk_tableau *judged;
} mrnprk_verdict;

/* Fills in the verdict, which the caller clears. MRNPRK_OK means that a verdict was reached,
 * whichever it is. Pass the tableau's own claims, or others. */
mrnprk_status mrnprk_check(const mrnprk_tableau *tableau, mrnprk_claims claims,
                           mrnprk_judgement judgement, mrnprk_verdict *verdict,
                           mrnprk_error *error);
/* Frees what mrnprk_check filled in, the judged tableau too. */
void mrnprk_verdict_clear(mrnprk_verdict *verdict);
/* False if the table is so coarsely rounded that a method of another order could have given it. A
   warning then says so. */
bool mrnprk_verdict_is_confirmed(const mrnprk_verdict *verdict);
/* "OK", "UNCONFIRMED" or "FAILED"; a constant. */
const char *mrnprk_verdict_word(const mrnprk_verdict *verdict);
/* "order 3 (exact), embedded order 2, coupling 1->2", for the caller to free. */
char *mrnprk_verdict_summary(const mrnprk_verdict *verdict);

#ifdef __cplusplus
}
#endif
#endif
