/* Order 3, around the L-stable three-stage SDIRK method. With H(w) = F(Y3, w) - F(Y2, w), a stage
   that gives Y3 the share theta steps w' = F(Y2, w) + theta H(w). Three conditions are left, each
   linear in one coefficient: a322, then eta or delta, then the weights of H in the output. */
#include "wrap/wrap.h"

static const double LARGE_COUPLING = 10;

/* By option */
static const char *const SHARES[] = {NULL, "0", "1", "delta"};
static const size_t ARGUMENTS[] = {MR_NONE, 2, 3, MR_BLEND};

static void put_slow_stages(mr_wrapper *w) {
    mr_define(w, "lambda", "root(1/6 - 3/2*x + 3*x^2 - x^3, 0.44)", true);
    mr_define(w, "c2", "(1 + lambda)/2", true);
    mr_define(w, "a32", "(6*lambda^2 - 20*lambda + 5)/4", true);
    mr_define(w, "delta", "(1/3 - lambda)/(c2 - lambda)", true);
    mr_define(w, "a322",
              w->options.omega == 1 ? "(1 - 3*lambda)/(6*lambda*a32)"
                                    : "(1 - 3*lambda)/(6*lambda*a32) - lambda",
              true);
    mr_printf(&w->equations,
              "Y2 = y + h*lambda*F(Y2,Y1)\nY3 = y + h*((c2 - lambda - a322)*F(Y2,Y1) + "
              "a322*F(Y2,Y2) + lambda*F(Y3,Y%zu))\n",
              w->options.omega);
}

static const char *difference(mr_wrapper *w, size_t n) {
    return MR_POOL_FORMAT(&w->pool, "(F(Y3,Y%zu) - F(Y2,Y%zu))", w->number[n], w->number[n]);
}

/* The abscissae of Y2, Y3 and Ys are equally spaced, so this is a second difference. */
static void put_outputs(mr_wrapper *w, size_t n, const char *more) {
    const size_t last = w->number[w->count], k = w->number[n];
    mr_put_outputs(w, last,
                   MR_POOL_FORMAT(&w->pool, "h*lambda*(2*F(Y3,Y%zu) - F(Y2,Y%zu) - F(Y%zu,Y%zu))%s",
                                  k, k, last, k, more));
}

/* The W that is stage `stage` of the result, which must come before W_end. */
static mrnprk_status find_index(const mr_wrapper *w, const char *name, size_t stage,
                                size_t otherwise, size_t end, size_t *n, mrnprk_error *error) {
    *n = stage == 0 ? otherwise : stage == 1 ? 0 : stage - 3;
    if (stage != 2 && stage != 3 && *n < end)
        return MRNPRK_OK;
    if (end == 1)
        return MR_FAIL(error, MRNPRK_INVALID, "%s can only be 1 here", name);
    return MR_FAIL(error, MRNPRK_INVALID, "%s must be an explicit stage: 1, or 4 to %zu", name,
                   w->number[end - 1]);
}

static mrnprk_status couple_explicit_stage(mr_wrapper *w, size_t option, mrnprk_error *error) {
    size_t u = 0, from = 0;
    if (w->options.u == 1)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "u must be an explicit stage after the first: 4 to %zu",
                       w->number[w->count - 1]);
    MR_TRY(find_index(w, "u", w->options.u, w->count - 1, w->count, &u, error));
    MR_TRY(find_index(w, "w", w->options.w, u - 1, u, &from, error));
    const mr_number *weight = &w->a[w->stages * w->stages + u % w->stages];
    if (mr_is_zero(weight))
        return MR_FAIL(error, MRNPRK_FAILED,
                       "stage u = %zu has the weight 0, which the coupling coefficient divides by; "
                       "choose another u, or variant 2 or 3",
                       w->number[u]);
    mr_define(w, "eta",
              MR_POOL_FORMAT(&w->pool, "%s*substeps/(2*B%zu)",
                             option == 1 ? "delta" : "(delta - 1)", u % w->stages + 1),
              true);
    w->coupled = u;
    w->coupling = MR_POOL_FORMAT(&w->pool, "h*eta*%s", difference(w, from));
    const double delta = -0.3635; /* enough digits for a warning */
    const double eta =
        (delta - (option == 2)) * (double)w->options.substeps / (2 * mrnprk_number_double(weight));
    if (fabs(eta) > LARGE_COUPLING)
        w->warning = MR_POOL_FORMAT(&w->pool,
                                    "the coupling coefficient has grown to %.3g, and grows with "
                                    "the substeps; variants 2 and 3 keep it bounded",
                                    eta);
    return MRNPRK_OK;
}

static void record_family(mr_wrapper *w) {
    const mrnprk_wrapping *o = &w->options;
    const struct {
        const char *flag;
        size_t value;
    } given[] = {{"explicit-option", o->explicit_option},
                 {"output-option", o->output_option},
                 {"u", o->u},
                 {"w", o->w},
                 {"alpha", o->alpha},
                 {"beta", o->beta},
                 {"nu", o->nu}};
    for (size_t n = 0; n < MR_LENGTH(given); n++) {
        if (!given[n].value)
            continue;
        mr_printf(&w->command, " --%s %zu", given[n].flag, given[n].value);
        w->family = "MR-NPRK3";
    }
}

static mrnprk_status put_family(mr_wrapper *w, mrnprk_error *error) {
    const mrnprk_wrapping *o = &w->options;
    const size_t usual = o->variant == 1 ? 1 : 3;
    const size_t inner = o->explicit_option ? o->explicit_option : usual;
    const size_t outer = o->output_option ? o->output_option : usual;
    if (inner > 3 || outer > 3)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "the options for the explicit and the output stages are 1, 2 and 3");
    if (inner == 3 && (o->u || o->w))
        return MR_FAIL(error, MRNPRK_INVALID, "u and w belong to the explicit options 1 and 2");

    size_t alpha = 0, beta = 0, nu = 0;
    mr_number_stages(w, 4, ARGUMENTS[inner]);
    MR_TRY(find_index(w, "alpha", o->alpha, 0, w->count, &alpha, error));
    MR_TRY(find_index(w, "beta", o->beta, w->count - 1, w->count, &beta, error));
    MR_TRY(find_index(w, "nu", o->nu, w->count - 1, w->count, &nu, error));
    if (mr_equal(mr_abscissa_value(w, alpha), mr_abscissa_value(w, beta)))
        return MR_FAIL(error, MRNPRK_FAILED,
                       "stages alpha = %zu and beta = %zu have the same abscissa, and the output's "
                       "weights divide by the difference; choose another --beta%s",
                       w->number[alpha], w->number[beta], o->beta ? "" : ", or more substeps");
    if (inner != 3)
        MR_TRY(couple_explicit_stage(w, inner, error));
    mr_define(w, "c_alpha", mr_abscissa_text(w, alpha), false);
    mr_define(w, "c_beta", mr_abscissa_text(w, beta), false);
    mr_define(w, "c_nu", mr_abscissa_text(w, nu), false);
    mr_define(w, "theta", SHARES[outer], false);
    mr_define(w, "x_alpha",
              "((1/3 - lambda/2 - lambda*(1 - lambda)*c_nu)/(c2 - lambda) - theta/2 - (a32 - "
              "theta)*c_beta)/(c_alpha - c_beta)",
              true);
    mr_define(w, "x_beta", "a32 - theta - x_alpha", true);
    if (outer != 1)
        mr_define(w, "a_s3alpha",
                  MR_POOL_FORMAT(&w->pool, "theta*B%zu/substeps + x_alpha", alpha % w->stages + 1),
                  true);

    const size_t last = w->number[w->count], k = w->number[nu];
    mr_put_substeps(w);
    mr_printf(&w->equations, "Y%zu = %s", last, inner == outer ? "" : "y");
    if (inner == outer)
        mr_put_explicit(w, w->count);
    else
        mr_put_sweep(w, 'B', ARGUMENTS[outer]);
    mr_printf(&w->equations,
              " +\n    h*(x_alpha*%s + x_beta*%s) +\n    h*lambda*(F(Y%zu,Y%zu) - F(Y2,Y%zu))\n",
              difference(w, alpha), difference(w, beta), last, k, k);
    put_outputs(w, nu, "");
    w->claims.coupling = MRNPRK_COUPLED_1_TO_2;
    record_family(w);
    return MRNPRK_OK;
}

/* Blends the states instead of the slopes. The blend Y4 has the abscissa 1/3. */
static mrnprk_status put_variant_3(mr_wrapper *w, mrnprk_error *error) {
    const mrnprk_wrapping *o = &w->options;
    if (o->explicit_option || o->output_option || o->u || o->w || o->alpha || o->beta || o->nu)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "variant 3 is not in the family that those options and indices choose from");
    if (mr_is_zero(mr_abscissa_value(w, w->count - 1)))
        return MR_FAIL(error, MRNPRK_FAILED,
                       "the last stage has the abscissa 0, which the output's weights divide by; "
                       "another number of substeps would work");
    mr_number_stages(w, 5, 4);
    const size_t last = w->number[w->count], k = w->number[w->count - 1];
    mr_define(w, "a31", "1 - a32 - lambda", true);
    mr_define(w, "c_last", mr_abscissa_text(w, w->count - 1), false);
    mr_define(w, "tau", "(1/(6*c_last) - 2*lambda/3)/(a31*lambda + a32*c2 - (1 - lambda)/3)", true);
    mr_define(w, "sigma", "tau*(1 - lambda) + lambda", true);
    mr_puts(&w->equations, "Y4 = (1 - delta)*Y2 + delta*Y3\n");
    mr_put_substeps(w);
    mr_printf(&w->equations, "Y%zu = ", last);
    mr_put_explicit(w, w->count);
    mr_printf(&w->equations,
              " +\n    h*a31*((1 - tau)*F(Y2,Y1) + tau*F(Y2,Y%zu)) +\n    h*a32*((1 - "
              "tau)*F(Y3,Y1) + tau*F(Y3,Y%zu)) -\n"
              "    h*((1 - sigma)*F(Y4,Y1) + sigma*F(Y4,Y%zu)) + h*lambda*F(Y%zu,Y%zu)\n",
              k, k, k, last, k);
    /* The substeps see F at the blend, which on a stiff problem is far from the blend of F. The
       sign makes this add to the second difference. */
    put_outputs(
        w, w->count - 1,
        MR_POOL_FORMAT(&w->pool,
                       " +\n    h/4*((1 - delta)*F(Y2,Y%zu) + delta*F(Y3,Y%zu) - F(Y4,Y%zu))", k, k,
                       k));
    return MRNPRK_OK;
}

mrnprk_status mr_wrap_third_order(mr_wrapper *w, mrnprk_error *error) {
    if (!w->options.omega)
        w->options.omega = 2;
    if (w->options.variant > 3)
        return MR_FAIL(error, MRNPRK_INVALID, "order 3 has the variants 1, 2 and 3");
    if (w->options.omega > 2)
        return MR_FAIL(error, MRNPRK_INVALID, "omega is 1 or 2");
    w->family = MR_POOL_FORMAT(&w->pool, "MR-NPRK3-%zu%s", w->options.variant,
                               w->options.omega == 1 ? " (omega 1)" : "");
    mr_printf(&w->command, " --variant %zu --omega %zu", w->options.variant, w->options.omega);
    put_slow_stages(w);
    return (w->options.variant == 3 ? put_variant_3 : put_family)(w, error);
}
