/* Whether more substeps still lengthen the stable step where both arguments act on the same modes.
 */
#include "wrap/wrap.h"

#include "stability/stability.h"

/* Past the ceiling, a joint interval is less than this share of the substeps' own. */
static const double WASTED = 0.8;

typedef struct {
    const char *axis; /* NULL if the substeps are below the ceiling */
    double own, joint;
} shortfall;

static shortfall find_shortfall(const mr_tableau *wrapped) {
    static const char *const AXES[] = {"real", "imaginary"};
    mrnprk_stability *s = NULL;
    if (!mr_is_partitioned(wrapped) || mrnprk_stability_alloc(wrapped, &s, NULL) != MRNPRK_OK)
        return (shortfall){0};
    double own[2], joint[2];
    mr_sample_joint_intervals(s, own, joint);
    mrnprk_stability_free(s);
    for (size_t axis = 0; axis < 2; axis++)
        if (joint[axis] < WASTED * own[axis])
            return (shortfall){AXES[axis], own[axis], joint[axis]};
    return (shortfall){0};
}

bool mr_is_past_ceiling(const mr_tableau *wrapped) {
    return find_shortfall(wrapped).axis != NULL;
}

char *mrnprk_ceiling_warning(const mrnprk_tableau *wrapped, const mrnprk_wrapping *wrapping) {
    const shortfall found = wrapping->substeps < 2 ? (shortfall){0} : find_shortfall(wrapped);
    if (!found.axis)
        return NULL;
    const size_t order = mr_max(mr_min(wrapped->claims.order, 4), 2);
    mr_text text = {0};
    mr_printf(&text,
              "these substeps are past the method's ceiling: they reach %.3g along the %s axis, "
              "but only %.3g "
              "where the first argument acts on the same modes. ",
              found.own, found.axis, found.joint);
    if (wrapping->order == 0)
        mr_puts(&text, "There, take fewer substeps");
    else
        mr_printf(&text, "There, take fewer substeps, or use --with mrnprk%zuf", order);
    return mr_text_take(&text);
}
