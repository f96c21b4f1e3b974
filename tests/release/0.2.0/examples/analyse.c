/* Wraps a method, verifies it and asks about its stability. It is also valid C++. */
#include <mrnprk.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    mrnprk_tableau *base = NULL;
    mrnprk_stability *stability = NULL;
    mrnprk_wrapping wrapping;
    mrnprk_wrapped wrapped;
    mrnprk_error error;
    const mrnprk_complex z1 = {0, 0};
    memset(&wrapping, 0, sizeof wrapping);
    wrapping.order = 3;
    wrapping.substeps = 32;
    if (mrnprk_method_load("ssp3", 0, &base, &error) ||
        mrnprk_wrap(base, &wrapping, &wrapped, &error) ||
        mrnprk_stability_alloc(wrapped.tableau, &stability, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%zu stages, real interval %.2f\n", mrnprk_tableau_stages(wrapped.tableau),
           mrnprk_real_interval(stability, z1));
    mrnprk_stability_free(stability);
    mrnprk_wrapped_clear(&wrapped);
    mrnprk_tableau_free(base);
    return 0;
}
