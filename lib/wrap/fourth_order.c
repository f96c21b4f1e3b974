/* Order 4. The coefficients do not depend on the base; tableaux/design/mrnprk4.template has the
   same equations around RK4, and explains them. */
#include "wrap/wrap.h"

#include <mrnprk/design.h>

enum { BLEND_AT_0 = 6, BLEND_AT_1 = 7 };

/* Beyond the digits that are stored, the designed method is refined. */
static mrnprk_status define_coefficients(mr_wrapper *w, mrnprk_error *error) {
    const char *text = mr_pool_text(&w->pool, mr_built_in_text(mr_fourth_order_files));
    mrnprk_designed designed = {0};
    MR_TRY(mrnprk_tableau_parse(text, strlen(text), "mrnprk4", 0, &designed.tableau, error));
    if (designed.tableau->typed_digits > 0 &&
        w->options.digits + 4 > designed.tableau->typed_digits) {
        mrnprk_designed_clear(&designed);
        MR_TRY(mrnprk_design(text, "mrnprk4",
                             &(mrnprk_design_goal){.digits = w->options.digits + 2, .refine = true},
                             &designed, error));
    }

    const mr_formulas *f = designed.tableau->formulas;
    mr_speller speller = mr_speller_new(designed.tableau, 0, true);
    for (size_t n = 0; n < f->constant_count; n++) {
        const size_t node = f->nodes[f->constants[n].node].left;
        const bool decimal =
            !mrnprk_number_is_exact(&f->values[node]) &&
            f->nodes[f->nodes[node].op == MR_NEG ? f->nodes[node].left : node].op == MR_LITERAL;
        mr_text formula = {0};
        if (decimal)
            mr_put_decimal(&formula, &f->values[node], mr_max(w->options.digits + 3, 20));
        else
            mr_spell_node(&formula, &speller, node);
        mr_define(w, MR_POOL_FORMAT(&w->pool, "%s", f->constants[n].name),
                  mr_pool_text(&w->pool, mr_text_take(&formula)), false);
    }
    mr_speller_clear(&speller);
    mrnprk_designed_clear(&designed);
    return MRNPRK_OK;
}

static const char SLOW_STAGES[] =
    "Y2 = y + h*gamma*F(Y2,Y1)\n"
    "Y3 = y + h*gamma*F(Y3,Y2) + h*a321*F(Y2,Y1)\n"
    "Y4 = y + h*gamma*F(Y4,Y3) +\n"
    "    h*(a421*F(Y2,Y1) + a422*F(Y2,Y2) + a423*F(Y2,Y3) + a431*F(Y3,Y1) + a432*F(Y3,Y2))\n"
    "Y5 = y + h*gamma*F(Y5,Y4) + h*(a521*F(Y2,Y1) + a522*F(Y2,Y2) + a523*F(Y2,Y3)) +\n"
    "    h*(a531*F(Y3,Y1) + a532*F(Y3,Y2) + a541*F(Y4,Y1) + a543*F(Y4,Y3))\n"
    "Y6 = p2*Y2 + p3*Y3 + p4*Y4 + p5*Y5\n"
    "Y7 = q2*Y2 + q3*Y3 + q4*Y4 + q5*Y5\n";

/* The stage P(q) for W_n: one that a recent W of the same abscissa has, or a new one. */
static size_t blend_for(mr_wrapper *w, size_t n, mr_number *abscissae, size_t *next) {
    mr_set(&abscissae[n], mr_abscissa_value(w, n));
    if (mr_is_nothing(&abscissae[n]))
        return BLEND_AT_0;
    if (mr_equal_ratio(&abscissae[n], 1, 1))
        return BLEND_AT_1;
    for (size_t earlier = n - mr_min(n, w->stages); earlier < n; earlier++)
        if (mr_equal(&abscissae[earlier], &abscissae[n]))
            return w->argument[earlier];
    mr_printf(&w->equations, "Y%zu = Y6 + %s*(Y7 - Y6)\n", *next, mr_abscissa_text(w, n));
    return (*next)++;
}

/* "v2*F(Y2,Yk) + v4*F(Y4,Yk)" for the symbol 'v' and the stages "24" */
static const char *weighted(mr_wrapper *w, char symbol, const char *stages, size_t k) {
    mr_text text = {0};
    for (const char *j = stages; *j; j++)
        mr_printf(&text, "%s%c%c*F(Y%c,Y%zu)", j == stages ? "" : " + ", symbol, *j, *j, k);
    return mr_pool_text(&w->pool, mr_text_take(&text));
}

mrnprk_status mr_wrap_fourth_order(mr_wrapper *w, mrnprk_error *error) {
    w->family = "MR-NPRK4";
    MR_TRY(define_coefficients(w, error));
    mr_puts(&w->equations, SLOW_STAGES);
    mr_number *abscissae = mr_pool_numbers(&w->pool, w->count + 1);
    size_t next = BLEND_AT_1 + 1;
    for (size_t n = 0; n <= w->count; n++) {
        w->number[n] = n ? next++ : 1;
        if (n > 0) {
            mr_printf(&w->equations, "Y%zu = ", w->number[n]);
            mr_put_explicit(w, n);
            mr_puts(&w->equations, "\n");
        }
        w->argument[n] = blend_for(w, n, abscissae, &next);
    }

    const size_t middle = (w->options.substeps + 1) / 2 * w->stages;
    const size_t half = w->number[middle];
    const size_t end = w->number[w->count];
    mr_printf(&w->equations,
              "Y%zu = Y%zu + h*gamma*F(Y%zu,Y%zu) +\n    h*(%s - F(Y6,Y1)/6) +\n    h*(%s - "
              "2/3*F(Y%zu,Y%zu)) +\n    h*(%s - F(Y7,Y%zu)/6)\n",
              next, end, next, end, weighted(w, 'u', "234", 1), weighted(w, 'v', "24", half),
              w->argument[middle], half, weighted(w, 'w', "245", end), end);
    mr_put_outputs(w, next,
                   MR_POOL_FORMAT(&w->pool, "h*(%s - gamma*F(Y%zu,Y%zu))",
                                  weighted(w, 'e', "2345", end), next, end));
    return MRNPRK_OK;
}
