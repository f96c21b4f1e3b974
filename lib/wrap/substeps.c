/* The equations of the explicit stages. Each builds on the start of its substep. */
#include "wrap/wrap.h"

#include <stdio.h>

const char *mr_abscissa_text(mr_wrapper *w, size_t n) {
    const size_t substep = n / w->stages;
    if (n % w->stages == 0)
        return n ? MR_POOL_FORMAT(&w->pool, "%zu/%zu", substep, w->options.substeps) : "0";
    return MR_POOL_FORMAT(&w->pool, "(%zu + C%zu)/%zu", substep, n % w->stages + 1,
                          w->options.substeps);
}

const mr_number *mr_abscissa_value(mr_wrapper *w, size_t n) {
    mr_number *q = mr_pool_numbers(&w->pool, 1);
    mr_add_ratio(q, &w->c[n % w->stages], (int64_t)(n / w->stages), 1);
    mr_mul_ratio(q, q, 1, w->options.substeps);
    return q;
}

void mr_number_stages(mr_wrapper *w, size_t second, size_t argument) {
    for (size_t n = 0; n <= w->count; n++) {
        w->number[n] = n ? second + n - 1 : 1;
        w->argument[n] = argument;
    }
}

static void put_slope(mr_wrapper *w, size_t n, size_t argument) {
    if (w->flows) {
        mr_puts(&w->equations, w->slope_texts[n]);
        return;
    }
    const size_t k = w->number[n];
    if (argument == MR_NONE)
        argument = w->argument[n];
    if (w->options.order == 0)
        mr_printf(&w->equations, "F(Y%zu)", k);
    else if (argument == MR_BLEND)
        mr_printf(&w->equations, "((1 - delta)*F(Y2,Y%zu) + delta*F(Y3,Y%zu))", k, k);
    else
        mr_printf(&w->equations, "F(Y%zu,Y%zu)", argument, k);
}

/* "h/m*(A3_1*F(...) + ...)" for the substep that starts with W_start */
static void put_sum(mr_wrapper *w, size_t start, const char *symbol, const mr_number *weights,
                    size_t count, size_t argument) {
    const size_t parts = w->options.substeps;
    size_t terms = 0, written = 0;
    for (size_t j = 0; j < count; j++)
        terms += !mr_is_zero(&weights[j]);
    mr_printf(&w->equations, parts > 1 ? "%s/%zu*" : "%s*", w->span ? w->span : "h", parts);
    mr_puts(&w->equations, terms > 1 ? "(" : "");
    for (size_t j = 0; j < count; j++) {
        if (mr_is_zero(&weights[j]))
            continue;
        mr_printf(&w->equations, "%s%s%zu*", written++ ? " + " : "", symbol, j + 1);
        put_slope(w, start + j, argument);
    }
    mr_puts(&w->equations, terms > 1 ? ")" : "");
}

void mr_put_explicit(mr_wrapper *w, size_t n) {
    const size_t s = w->stages, start = (n - 1) / s * s, i = n - start;
    char symbol[32] = "B";
    if (i < s)
        snprintf(symbol, sizeof symbol, "A%zu_", i + 1);
    if (start == 0 && !w->span)
        mr_puts(&w->equations, "y");
    else
        mr_printf(&w->equations, "Y%zu", w->number[start]);
    /* The coupling term belongs to its one stage, not to those that build on it. */
    if (start > 0 && start == w->coupled)
        mr_printf(&w->equations, " - %s", w->coupling);
    mr_puts(&w->equations, " + ");
    put_sum(w, start, symbol, &w->a[i * s], s, MR_NONE);
    if (w->flows)
        mr_puts(&w->equations, w->forcings[n]);
    if (n == w->coupled)
        mr_printf(&w->equations, " + %s", w->coupling);
}

void mr_put_substeps(mr_wrapper *w) {
    for (size_t n = 1; n < w->count; n++) {
        mr_printf(&w->equations, "Y%zu = ", w->number[n]);
        mr_put_explicit(w, n);
        mr_puts(&w->equations, "\n");
    }
}

void mr_put_sweep(mr_wrapper *w, char symbol, size_t argument) {
    const size_t s = w->stages;
    const size_t span = symbol == 'B' ? s : w->window * s;
    for (size_t start = 0; start < w->count; start += span) {
        /* The last window of an odd number of substeps reaches back. */
        start = mr_min(start, w->count - span);
        mr_puts(&w->equations, " +\n    ");
        if (symbol == 'B')
            put_sum(w, start, "B", &w->a[s * s], s, argument);
        else
            put_sum(w, start, "D", w->d, mr_estimate_length(w), argument);
    }
}

void mr_put_slow_estimate(const mr_wrapper *w, mr_text *text, const char *right_side) {
    if (w->split)
        mr_printf(text, "Y%zu = %s\nyhat = Y%zu", w->written + 1, right_side, w->written + 1);
    else
        mr_printf(text, "yhat = %s", right_side);
}

void mr_put_outputs(mr_wrapper *w, size_t last, const char *slow_estimate) {
    mr_printf(&w->equations, "ynext = Y%zu\n", last);
    if (!w->d)
        return;
    w->claims.embedded_order = w->options.order - 1;
    w->written = last;
    mr_puts(&w->equations,
            "\n# The estimate: one term for the first argument, then one for each substep.\n");
    mr_put_slow_estimate(w, &w->equations,
                         MR_POOL_FORMAT(&w->pool, "Y%zu + %s", last, slow_estimate));
    mr_put_sweep(w, 'D', MR_NONE);
    mr_puts(&w->equations, "\n");
}
