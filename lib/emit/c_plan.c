/* A compiled plan as a header, for programs that link libmrnprk-step alone. */
#include "emit/emit.h"

#include "step/program.h"

#include <mrnprk/plan.h>

static const char *real(mr_emitter *e, double value) {
    return mr_shortest(e, value, MR_DOUBLE);
}

static void open_array(mr_emitter *e, const char *type, const char *program) {
    mr_printf(&e->text, "\nstatic const mrnprk_%s %s_%s_%ss[] = {\n", type, e->prefix, program,
              type);
}

/* An array cannot be empty, so each ends in a spare element. */
static void put_arrays(mr_emitter *e, const mrnprk_program *p, const char *name) {
    static const char *const kinds[] = {"MRNPRK_COMBINE", "MRNPRK_EVALUATE", "MRNPRK_SOLVE",
                                        "MRNPRK_TERMS"};
    mr_text *out = &e->text;
    open_array(e, "instruction", name);
    for (const mrnprk_instruction *in = p->instructions;
         in != p->instructions + p->instruction_count; in++)
        mr_printf(out, "    {%s, %d, %d, %d, %d, %d},\n", kinds[in->kind], in->stage, in->target,
                  in->first, in->count, in->new_argument);
    mr_puts(out, "    {0, 0, 0, 0, 0, 0}};\n");
    open_array(e, "term", name);
    for (int32_t n = 0; n < p->term_count; n++)
        mr_printf(out, "    {%d, %d, %s},\n", p->terms[n].vector, p->terms[n].times_h,
                  real(e, p->terms[n].weight));
    mr_puts(out, "    {0, 0, 0}};\n");
    open_array(e, "call", name);
    for (size_t n = 0; n < (size_t)p->call_count * mr_call_width(p); n++) {
        const mrnprk_call *c = &p->calls[n];
        mr_printf(out, "    {{%d, %d}, {%s, %s}, %s},\n", c->vector[0], c->vector[1],
                  real(e, c->abscissa[0]), real(e, c->abscissa[1]), real(e, c->weight));
    }

    mr_puts(out, "    {{0, 0}, {0, 0}, 0}};\n");
    open_array(e, "equation", name);
    for (int32_t n = 0; n < p->equation_count; n++)
        mr_printf(out, "    {%d, %d, %d, %d},\n", p->equations[n].target, p->equations[n].known,
                  p->equations[n].first, p->equations[n].count);
    mr_puts(out, "    {0, 0, 0, 0}};\n");
}

static void put_program(mr_emitter *e, const mrnprk_program *p, const char *name) {
    static const char *const arrays[] = {"instructions", "terms", "calls", "equations"};
    for (size_t n = 0; n < MR_LENGTH(arrays); n++)
        if (p->instruction_count)
            mr_printf(&e->text, "%s%s_%s_%s,", n ? " " : "    {", e->prefix, name, arrays[n]);
        else
            mr_puts(&e->text, n ? " NULL," : "    {NULL,");
    mr_printf(&e->text, "\n     %d, %d, %d, %d, %d, %d, %d},\n", p->instruction_count,
              p->term_count, p->call_count, p->equation_count, p->vectors, p->output, p->embedded);
}

mrnprk_status mr_emit_c_plan(mr_emitter *e, mrnprk_error *error) {
    mrnprk_plan *plan = NULL;
    MR_TRY(mrnprk_plan_compile(e->t, &plan, error));
    mr_put_c_opening(e, "PLAN_H");
    mr_puts(&e->text, "\n#include <mrnprk/step.h>\n");
    put_arrays(e, &plan->plain, "plain");
    if (plan->with_embedded.instruction_count)
        put_arrays(e, &plan->with_embedded, "embedded");
    mr_printf(&e->text, "\n/* For mrnprk_stepper_alloc. */\nstatic const mrnprk_plan %s_plan = {\n",
              e->prefix);
    put_program(e, &plan->plain, "plain");
    put_program(e, &plan->with_embedded, "embedded");
    mr_printf(&e->text, "    %d, %d};\n\n#endif\n", plan->order, plan->embedded_order);
    mrnprk_plan_free(plan);
    return MRNPRK_OK;
}
