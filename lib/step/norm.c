/* The weighted norm, and agreement between processes by way of the user's norm. */
#include "step/context.h"

/* Below this, doubles lose digits. */
static const double LEAST_TOLERANCE = 128 * DBL_MIN;

/* The user's norm of a vector that is zero but for its first entry. */
static double norm_of_flag(mr_context *c, double flag) {
    const mrnprk_system *s = &c->system;
    memset(c->scratch, 0, s->size * sizeof *c->scratch);
    c->scratch[0] = flag;
    return s->norm(c->scratch, s->size == 0 && flag != 0 ? 1 : s->size, s->user);
}

double mr_plain_norm(mr_context *c, const double *x) {
    const size_t size = c->system.size;
    if (c->status != MRNPRK_OK)
        return c->system.norm ? norm_of_flag(c, NAN) : NAN;
    if (c->system.norm)
        return c->system.norm(x, size, c->system.user);
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (size_t i = 0; i < size; i++)
        squares += x[i] * x[i];
    return size ? sqrt(squares / (double)size) : 0;
}

double mr_weighted_norm(mr_context *c, const mr_tolerance *tolerance, const double *x,
                        const double *a, const double *b) {
    const size_t size = c->system.size;
    const double relative = tolerance->relative;
    const double absolute = tolerance->absolute + LEAST_TOLERANCE;
    const double *absolutes = tolerance->absolutes;
    double *scaled = c->scratch;
    if (absolutes) {
#pragma omp simd
        for (size_t i = 0; i < size; i++)
            scaled[i] =
                x[i] / (absolute + absolutes[i] + relative * mr_larger(fabs(a[i]), fabs(b[i])));
    } else {
#pragma omp simd
        for (size_t i = 0; i < size; i++)
            scaled[i] = x[i] / (absolute + relative * mr_larger(fabs(a[i]), fabs(b[i])));
    }
    return mr_plain_norm(c, scaled);
}

bool mr_anywhere(mr_context *c, bool holds) {
    return c->system.norm ? isnan(norm_of_flag(c, holds ? NAN : 0)) : holds;
}

mrnprk_status mr_share_status(mr_context *c) {
    static const mrnprk_status WORST_FIRST[] = {MRNPRK_FATAL, MRNPRK_NOT_FINITE,
                                                MRNPRK_RECOVERABLE};
    if (!c->system.norm || !mr_anywhere(c, c->status != MRNPRK_OK))
        return c->status;
    size_t n = 0;
    while (WORST_FIRST[n] != MRNPRK_RECOVERABLE && !mr_anywhere(c, c->status == WORST_FIRST[n]))
        n++;
    if (c->status != WORST_FIRST[n])
        c->culprit = WORST_FIRST[n] == MRNPRK_NOT_FINITE
                         ? "the value is NaN or infinite on another process"
                         : "a callback failed on another process";
    c->status = WORST_FIRST[n];
    return c->status;
}
