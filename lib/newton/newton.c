/* Making Newton's method for a plan. The iteration itself is in the stepper. */
#include "newton/linear.h"
#include "step/route.h"

/* No published method has more different diagonals. */
enum { MOST_MATRICES = 8 };
/* In evaluations of F, for the user's linear solver: those of a sparse direct one on a mesh of
 * modest size. */
static const double OWN_SOLVE = 10, OWN_FACTORISATION = 250;

static bool is_repeated(const mrnprk_program *p, int32_t first, int32_t n) {
    bool repeated = false;
    for (int32_t m = first; m < n && !repeated; m++) {
        repeated = true;
        for (size_t r = 0; r < mr_argument_count(p); r++)
            repeated &= mr_call_vector(mr_call_at(p, m), r) == mr_call_vector(mr_call_at(p, n), r);
    }
    return repeated;
}

/* Whether each unknown argument is the system's first or its last, and nothing else. */
static bool has_system_arguments(const mr_binding *b, uint32_t unknown) {
    const bool first = mr_sole_target(b, 0) == 0 && b->terms.terms->arguments <= 2;
    const bool second =
        unknown >> 1 == 1U << b->last >> 1 && mr_sole_target(b, b->last) == b->arguments - 1;
    return b->terms.count == 0 ||
           ((first || !(unknown & 1)) && (unknown <= 1 || (second && b->arguments == 2)));
}

static void count_derivatives(const mr_binding *b, const mrnprk_program *p,
                              const mrnprk_instruction *solve, mr_newton_needs *demand) {
    const int32_t first = mr_first_implicit_call(p, solve);
    size_t counts[MR_DERIVATIVE_KINDS] = {0};
    for (int32_t n = first; n < first + mr_implicit_terms(p, solve); n++) {
        const mrnprk_call *call = mr_call_at(p, n);
        const uint32_t unknown = mr_unknown_arguments(p, solve, n);
        const bool both =
            unknown > 1 &&
            call->vector[0] == mr_call_vector(call, mr_lowest_argument(unknown & ~1U));
        demand->other_arguments |= !has_system_arguments(b, unknown);
        if (is_repeated(p, first, n))
            continue;
        counts[MR_BY_BOTH] += both;
        counts[0] += !both && unknown & 1;
        counts[1] += !both && unknown > 1;
    }
    for (size_t kind = 0; kind < MR_DERIVATIVE_KINDS; kind++)
        demand->derivatives[kind] = mr_max(demand->derivatives[kind], counts[kind]);
}

static void add_demand(const mr_context *c, const mrnprk_program *p, mr_newton_needs *demand) {
    const mrnprk_call *before = NULL;
    size_t matrices = 0;
    bool first_before = false;
    for (int32_t n = 0; n < p->instruction_count; n++) {
        const mrnprk_instruction *in = &p->instructions[n];
        if (in->kind != MRNPRK_SOLVE || mr_step_route(c, p, in).way == MR_OWN_SOLVE)
            continue;
        const mrnprk_call *call = mr_call_at(p, mr_first_implicit_call(p, in));
        const bool first = mr_writes(p, in, call->vector[0]);
        matrices += !before || before->weight != call->weight || first != first_before;
        before = call;
        first_before = first;
        demand->stages = mr_max(demand->stages, (size_t)in->count);
        demand->terms = mr_max(demand->terms, (size_t)mr_implicit_terms(p, in));
        count_derivatives(&c->binding, p, in, demand);
    }
    demand->matrices = mr_max(demand->matrices, matrices);
}

static mr_newton_needs demand_of(const mrnprk_plan *plan, const mr_context *c) {
    mr_newton_needs demand = {0};
    add_demand(c, &plan->plain, &demand);
    add_demand(c, &plan->with_embedded, &demand);
    /* Step doubling takes two sizes of step. */
    demand.matrices =
        mr_min(demand.matrices * (plan->with_embedded.instruction_count ? 1 : 2), MOST_MATRICES);
    return demand;
}

static bool allocate(mrnprk_newton *n, const mr_newton_needs *demand) {
    const size_t size = n->alone.system.size;
    const size_t vectors = mr_workspace_vectors(demand->stages);
    double *memory = calloc(size + 1, (vectors + 3 + 2 * demand->stages) * sizeof(double));
    if (!memory)
        return false;
    n->work =
        mr_workspace_in(memory, mr_alloc(demand->stages, sizeof(double *)), size, demand->stages);
    n->last_slope = memory + vectors * size;
    n->alone.scratch = n->last_slope + size;
    n->alone.partial = n->alone.scratch + size;
    n->residuals[0] = n->alone.partial + size;
    n->residuals[1] = n->residuals[0] + demand->stages * size;
    n->matrices = mr_alloc(n->matrix_count, sizeof *n->matrices);
    for (size_t m = 0; m < n->matrix_count; m++)
        n->matrices[m].terms = mr_alloc(demand->terms, sizeof(mrnprk_implicit_term));
    return true;
}

/* `wanted` has the user's linear solver, or none. */
static mrnprk_status attach(const mrnprk_plan *plan, mrnprk_system *system,
                            const mrnprk_newton_options *options, mr_sparsity sparsity,
                            const mrnprk_newton *wanted, mrnprk_newton **newton,
                            mrnprk_error *error) {
    if (!plan || !system || !system->f)
        return MR_FAIL(error, MRNPRK_INVALID, "Newton's method needs a plan, a system and its F");
    mr_context alone = {0};
    const char *misfit = mr_bind_system(&alone, system, &plan->plain);
    if (misfit)
        return MR_FAIL(error, MRNPRK_INVALID, "%s", misfit);
    const mr_newton_needs demand = demand_of(plan, &alone);
    if (demand.stages == 0)
        return MRNPRK_OK;
    mrnprk_newton_options chosen = options ? *options : (mrnprk_newton_options){0};
    if (demand.other_arguments) {
        chosen.jacobian = NULL;
        memset(chosen.linear, 0, sizeof chosen.linear);
    }
    mrnprk_newton *n = mr_alloc(1, sizeof *n);
    *n = *wanted;
    n->alone = alone;
    n->by_argument = !demand.other_arguments;
    n->tolerance = chosen.tolerance > 0 ? chosen.tolerance : 0;
    n->matrix_count = mr_min(n->matrix_count, MOST_MATRICES);
    memcpy(n->linear, chosen.linear, sizeof n->linear);
    mrnprk_status status =
        n->setup ? MRNPRK_OK : mr_use_own_solver(n, &chosen, sparsity, &demand, error);
    if (status == MRNPRK_OK && !allocate(n, &demand))
        status = MR_FAIL(error, MRNPRK_NO_MEMORY, "no room for Newton's method on %zu unknowns",
                         system->size * demand.stages);
    if (status != MRNPRK_OK) {
        mrnprk_newton_free(n);
        return status;
    }
    /* Without room for all of a step's matrices, they are factored again in any case. */
    n->resizing_cost *= n->matrix_count < demand.matrices ? 0 : (double)demand.matrices;
    system->solve_stages = mrnprk_newton_solve;
    system->solver = n;
    *newton = n;
    return MRNPRK_OK;
}

mrnprk_status mrnprk_newton_attach(const mrnprk_plan *plan, mrnprk_system *system,
                                   const mrnprk_newton_options *options, mrnprk_newton **newton,
                                   mrnprk_error *error) {
    *newton = NULL;
    return attach(plan, system, options, (mr_sparsity){0}, &(mrnprk_newton){0}, newton, error);
}

mrnprk_status mrnprk_newton_attach_sparse(const mrnprk_plan *plan, mrnprk_system *system,
                                          const mrnprk_newton_options *options,
                                          const size_t *starts, const size_t *columns,
                                          mrnprk_newton **newton, mrnprk_error *error) {
    *newton = NULL;
    if (!starts || !columns || (options && options->banded))
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "a sparse Jacobian needs the starts and the columns of its rows, and is not banded");
    return attach(plan, system, options, (mr_sparsity){starts, columns}, &(mrnprk_newton){0},
                  newton, error);
}

mrnprk_status mrnprk_newton_attach_solver(const mrnprk_plan *plan, mrnprk_system *system,
                                          const mrnprk_newton_options *options,
                                          mrnprk_linear_setup *setup, mrnprk_linear_solve *solve,
                                          void *solver, size_t matrices, mrnprk_newton **newton,
                                          mrnprk_error *error) {
    *newton = NULL;
    if (!setup || !solve || matrices == 0)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "a linear solver needs a set-up, a solve and room for a matrix");
    const mrnprk_newton wanted = {.solve_cost = OWN_SOLVE,
                                  .resizing_cost = OWN_FACTORISATION,
                                  .setup = setup,
                                  .solve = solve,
                                  .solver = solver,
                                  .matrix_count = matrices};
    return attach(plan, system, options, (mr_sparsity){0}, &wanted, newton, error);
}

void mrnprk_newton_set_constant(mrnprk_newton *newton, size_t argument) {
    if (!newton || argument > 1 || !newton->by_argument)
        return;
    newton->constant[argument] = true;
    newton->linear[argument] = true;
}

void mrnprk_newton_free(mrnprk_newton *newton) {
    if (!newton)
        return;
    if (newton->release)
        newton->release(newton->solver);
    for (size_t m = 0; m < newton->matrix_count && newton->matrices; m++)
        free(newton->matrices[m].terms);
    free(newton->matrices);
    free(newton->work.correction);
    free(newton->work.shifted_known);
    free(newton);
}
