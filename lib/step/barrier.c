/* Past the limit of stability, many substeps amplify noise so much that the estimate leaps from
   nothing to far too large. The controller would pass that limit again every few steps. A barrier
   keeps it below, and gives way ever faster, since the cause may have been a jump or may have gone.
 */
#include "step/stepper.h"

void mr_barrier_set(mr_barrier *b, double passed, double failed) {
    b->length = fmin(sqrt(passed * failed), 0.88 * failed);
    b->calm = 0;
}

void mr_barrier_relax(mr_barrier *b) {
    b->calm += isfinite(b->length);
    const double late = b->calm * b->calm / (40 * 40);
    b->length *= 1 + 0.001 * b->calm + late * late;
}
