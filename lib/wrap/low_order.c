/* Orders 1 and 2: step w' = F(Yj, w), then trade a share of the last F(Yj, W) for F(Ys, W). */
#include "wrap/wrap.h"

static void put_method(mr_wrapper *w, size_t second, size_t frozen, const char *share) {
    mr_number_stages(w, second, frozen);
    const size_t last = w->number[w->count], k = w->number[w->count - 1];
    mr_put_substeps(w);
    mr_printf(&w->equations, "Y%zu = ", last);
    mr_put_explicit(w, w->count);
    mr_printf(&w->equations, " +\n    h*%s*(F(Y%zu,Y%zu) - F(Y%zu,Y%zu))\n", share, last, k, frozen,
              k);
    mr_put_outputs(
        w, last,
        MR_POOL_FORMAT(&w->pool, "h*%s*(F(Y%zu,Y%zu) - F(Y%zu,Y%zu))", share, frozen, k, last, k));
}

mrnprk_status mr_wrap_first_order(mr_wrapper *w, mrnprk_error *error) {
    if (w->options.variant > MRNPRK_UNSTABLE_VARIANT)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "order 1 has the variants 1 (lstable) and 2 (unstable)");
    const bool stable = w->options.variant == MRNPRK_L_STABLE_VARIANT;
    w->family = stable ? "L-stable MR-NPRK1" : "Unstable MR-NPRK1";
    mr_printf(&w->command, " --variant %s", stable ? "lstable" : "unstable");
    mr_define(w, "gamma", stable ? "3/4" : "1", true);
    put_method(w, 2, stable ? 2 : 1, "gamma");
    return MRNPRK_OK;
}

static mrnprk_status read_gamma(mr_wrapper *w, const char *formula, const mr_number **gamma,
                                mrnprk_error *error) {
    const char *text = MR_POOL_FORMAT(&w->pool, "gamma = %s\nb(1) = 1\n", formula);
    mr_tableau *t = NULL;
    mrnprk_error cause;
    if (strpbrk(formula, "\n\r;=#%") ||
        mrnprk_tableau_parse(text, strlen(text), "", 0, &t, &cause) != MRNPRK_OK)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "gamma is minus, plus or an expression such as 1/3, not '%s'", formula);
    *gamma = mrnprk_tableau_constant(mr_pool_tableau(&w->pool, t), "gamma");
    if (*gamma && !mr_equal_ratio(*gamma, 1, 1))
        return MRNPRK_OK;
    return MR_FAIL(error, MRNPRK_FAILED,
                   "gamma = 1 makes a(2,2,1) = (1 - 2 gamma)/(2 - 2 gamma) divide by zero; any "
                   "other value works");
}

mrnprk_status mr_wrap_second_order(mr_wrapper *w, mrnprk_error *error) {
    const char *choice = w->options.gamma ? w->options.gamma : "minus";
    const char *formula = !strcmp(choice, "minus")  ? "(2 - sqrt(2))/2"
                          : !strcmp(choice, "plus") ? "(2 + sqrt(2))/2"
                                                    : choice;
    const mr_number *gamma = NULL;
    MR_TRY(read_gamma(w, formula, &gamma, error));
    w->family = !strcmp(choice, "minus") ? "MR-NPRK2"
                                         : MR_POOL_FORMAT(&w->pool, "MR-NPRK2 (gamma %s)", choice);
    mr_printf(&w->command, formula == choice ? " --gamma '%s'" : " --gamma %s", choice);
    mr_define(w, "gamma", formula, true);
    mr_define(w, "a221", formula == choice ? "(1 - 2*gamma)/(2 - 2*gamma)" : "gamma", true);
    const double value = mrnprk_number_double(gamma);
    if (mr_is_zero(gamma) || mr_equal_ratio(gamma, 1, 2))
        w->d = NULL; /* one of the two solves is gone */
    else
        w->claims.coupling = MRNPRK_FULLY_DECOUPLED;
    if (value <= 0 || (value >= 0.5 && value < 1))
        w->warning = "this gamma leaves an implicit coefficient that is not positive, so the "
                     "method is unfit for stiff problems";
    mr_puts(&w->equations, "Y2 = y + h*a221*F(Y2,Y1)\n");
    put_method(w, 3, 2, "gamma");
    return MRNPRK_OK;
}
