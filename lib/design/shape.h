#ifndef MR_SHAPE_H
#define MR_SHAPE_H

#include "design/design.h"

/* Without values each unknown is a `?`, and with them a decimal, which is a guess if `guesses` is
   set. An unknown that is 0 is then left out with its term. `droppable`, unless it is NULL, gets a
   flag for each. */
typedef struct {
    const double *values;
    bool guesses;
    bool *droppable;
} mr_filling;

/* The shape must have passed mrnprk_shape_template. The caller frees the text. */
char *mr_ansatz(const mrnprk_shape *shape, size_t order, mr_filling filling);

#endif
