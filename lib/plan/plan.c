#include "plan/plan.h"

#include "order/order.h"
#include "step/program.h"

void mr_program_clear(mrnprk_program *program) {
    free((void *)program->instructions);
    free((void *)program->terms);
    free((void *)program->calls);
    free((void *)program->equations);
    *program = (mrnprk_program){0};
}

typedef struct {
    mrnprk_program program;
    int32_t kept;
} compiled;

static compiled build(const mr_outline *outline, const bool *eager) {
    mr_draft draft = mr_schedule(outline, eager);
    const mrnprk_program program = mr_assign_vectors(&draft);
    return (compiled){program, draft.kept};
}

/* The passes of its sums over memory: one for each term, and one for each result. */
static int32_t passes_of(const mrnprk_program *p) {
    return p->term_count + p->instruction_count - p->call_count;
}

static compiled best_program(mr_pool *pool, const mr_outline *outline) {
    enum { FEW_VECTORS = 12, MANY_VECTORS = 32, FEW_ROWS = 8 };
    /* Sums are bound by memory, so a step slows with its passes. */
    static const double MORE_PASSES = 1.25;
    const mr_tableau *t = outline->t;
    bool *eager = mr_pool_alloc(pool, t->stages + 2, sizeof *eager);
    /* An error estimate draws on every substep. */
    eager[t->stages + 1] = true;
    compiled lazy = build(outline, eager);
    if (lazy.program.vectors <= FEW_VECTORS)
        return lazy;
    /* So may a few other long rows. Summing early must save a third of the vectors, and where those
       are not many it may add only a quarter to the passes. */
    size_t longest = 0, marked = 0;
    for (size_t i = 0; i <= t->stages; i++)
        longest = mr_max(longest, t->rows[i].beta_count);
    for (size_t i = 0; i <= t->stages; i++)
        marked += eager[i] = 2 * t->rows[i].beta_count >= longest;
    if (marked > FEW_ROWS)
        return lazy;
    compiled early = build(outline, eager);
    const bool affordable = lazy.program.vectors > MANY_VECTORS ||
                            passes_of(&early.program) <= MORE_PASSES * passes_of(&lazy.program);
    const bool better = affordable && 3 * early.program.vectors <= 2 * lazy.program.vectors;
    mr_program_clear(better ? &lazy.program : &early.program);
    return better ? early : lazy;
}

/* With `kept`, the last stage outlasts the program. */
static mrnprk_status compile(const mr_tableau *t, bool embedded, mrnprk_program *program,
                             int32_t *kept, mrnprk_error *error) {
    mr_pool pool = {0};
    mr_outline outline;
    const mrnprk_status status =
        mr_outline_new(&pool, t, embedded, kept ? t->stages - 1 : MR_NONE, &outline, error);
    const compiled best = status == MRNPRK_OK ? best_program(&pool, &outline) : (compiled){0};
    *program = best.program;
    if (kept)
        *kept = best.kept;
    mr_pool_clear(&pool);
    return status;
}

mrnprk_status mr_compile(const mr_tableau *t, bool embedded, mrnprk_program *program,
                         mrnprk_error *error) {
    return compile(t, embedded, program, NULL, error);
}

mrnprk_status mr_compile_plan(const mr_tableau *t, mrnprk_plan **plan, int32_t *kept,
                              mrnprk_error *error) {
    *plan = NULL;
    MR_TRY(mr_require_no_flows(t, error));
    mrnprk_plan *made = mr_alloc(1, sizeof *made);
    mr_pool pool = {0};
    mrnprk_claims found;
    const mr_tableau *judged = mr_as_judged(&pool, t, t->claims, &found);
    made->order = (int32_t)found.order;
    /* Without this program the stepper doubles its steps, which sees everything. */
    if (t->embedded && mr_estimate_sight(judged) == MR_SEES_SOURCES)
        made->embedded_order = (int32_t)found.embedded_order;
    mr_pool_clear(&pool);
    mrnprk_status status = compile(t, false, &made->plain, NULL, error);
    if (status == MRNPRK_OK && made->embedded_order > 0)
        status = compile(t, true, &made->with_embedded, kept, error);
    if (status != MRNPRK_OK)
        mrnprk_plan_free(made);
    *plan = status == MRNPRK_OK ? made : NULL;
    return status;
}

mrnprk_status mrnprk_plan_compile(const mrnprk_tableau *tableau, mrnprk_plan **plan,
                                  mrnprk_error *error) {
    return mr_compile_plan(tableau, plan, NULL, error);
}

size_t mrnprk_plan_term_count(const mrnprk_plan *plan) {
    size_t count = 0;
    for (uint32_t starts = mr_term_starts(&plan->plain); starts > 1; starts >>= 1)
        count += starts & 1;
    return count;
}

void mrnprk_plan_free(mrnprk_plan *plan) {
    if (!plan)
        return;
    mr_program_clear(&plan->plain);
    mr_program_clear(&plan->with_embedded);
    free(plan);
}
