/* Whether more substeps still lengthen the stable step where both arguments act on the same modes.
 */
#include "wrap/wrap.h"

#include "stability/stability.h"

/* Past the ceiling, a joint interval is less than this share of the substeps' own. */
static const double WASTED = 0.8;

char *mrnprk_ceiling_warning(const mrnprk_tableau *wrapped, const mrnprk_wrapping *wrapping) {
    mrnprk_stability *s = NULL;
    if (wrapped->kind == MRNPRK_CLASSICAL || wrapping->substeps < 2 ||
        mrnprk_stability_alloc(wrapped, &s, NULL) != MRNPRK_OK)
        return NULL;
    const mrnprk_complex zero = {0, 0};
    const double own[] = {mrnprk_real_interval(s, zero), mrnprk_imaginary_interval(s, zero)};
    mr_joint_interval joint[2];
    mr_find_joint_intervals(s, own, false, joint);
    mrnprk_stability_free(s);
    const size_t axis = !(joint[0].length.value < WASTED * own[0]);
    if (!(joint[axis].length.value < WASTED * own[axis]))
        return NULL;
    const size_t order = mr_max(mr_min(wrapped->claims.order, 4), 2);
    mr_text text = {0};
    mr_printf(&text,
              "these substeps are past the method's ceiling: they reach %.3g along the %s axis, "
              "but only %.3g "
              "where the first argument acts on the same modes. ",
              own[axis], axis ? "imaginary" : "real", joint[axis].length.value);
    if (wrapping->variant == MRNPRK_INTERLEAVED_VARIANT && order == 2)
        mr_puts(&text, "There, take fewer substeps");
    else if (wrapping->variant == MRNPRK_INTERLEAVED_VARIANT || wrapping->order == 0)
        mr_puts(&text, "There, take fewer substeps, or mrnprk2i, which reaches farthest");
    else
        mr_printf(&text, "There, use mrnprk%zui (--order %zu --interleaved)", order, order);
    return mr_text_take(&text);
}
