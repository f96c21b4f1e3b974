#ifndef MR_CHECK_H
#define MR_CHECK_H

#include "tableau/tableau.h"

#include <mrnprk/check.h>

/* mrnprk_check without the search for suspects. */
mrnprk_status mr_reach_verdict(const mr_tableau *t, mrnprk_claims claims,
                               mrnprk_judgement judgement, mrnprk_verdict *v, mrnprk_error *error);
/* Reads a text that the library wrote, and fails unless its claims hold to so many digits. */
mrnprk_status mr_read_back(const char *text, size_t digits, mr_tableau **t, mrnprk_error *error);

#endif
