/* From a tableau to the plan that libmrnprk-step runs. */
#ifndef MRNPRK_PLAN_H
#define MRNPRK_PLAN_H

#include <mrnprk/program.h>
#include <mrnprk/tableau.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The caller frees the plan, which does not refer to the tableau. Its orders are the ones found,
 * not the ones claimed. */
mrnprk_status mrnprk_plan_compile(const mrnprk_tableau *tableau, mrnprk_plan **plan,
                                  mrnprk_error *error);
/* How many terms its equation has: 1 for F(u, v), and 2 for S(u, v) + E(w). */
size_t mrnprk_plan_term_count(const mrnprk_plan *plan);
/* Frees a plan of mrnprk_plan_compile. Accepts NULL. */
void mrnprk_plan_free(mrnprk_plan *plan);

#ifdef __cplusplus
}
#endif
#endif
