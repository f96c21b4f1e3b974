#ifndef MR_CATALOGUE_H
#define MR_CATALOGUE_H

#include "support/support.h"

#include <mrnprk/catalogue.h>

/* Whether the name is one such as gauss-5 or lobatto-iiic-3. */
bool mr_is_collocation(const char *name);
mrnprk_status mr_collocation_text(const char *name, size_t digits, char **text,
                                  mrnprk_error *error);

#endif
