/* An embedded output is relied on only if it sees the error of one step on some scalar problems:
   a source in the time of each argument, and a stiff relaxation in the first. */
#include "step/stepper.h"

/* The source is sin(1 + FREQUENCY t), which takes unrelated values at any two abscissae. An
   estimate of it below BLIND is rounding. */
static const double FREQUENCY = 1e4, BLIND = 1e-10;
/* The relaxation is y' = STIFFNESS (e^t - 1 - y). A stage that is larger than the estimate by the
   root of that has grown with the stiffness unseen, and whatever reads it goes wrong. */
static const double STIFFNESS = 1e8;

/* The argument that has the source, or this. */
typedef size_t problem;
static const problem RELAXATION = SIZE_MAX;

static double slope_of(problem kind, const mrnprk_call *call, const double *values) {
    const size_t argument = kind == RELAXATION ? 0 : kind;
    const double t = mr_call_abscissa(call, argument);
    if (mr_call_vector(call, argument) == MRNPRK_NO_VECTOR)
        return 0;
    return kind == RELAXATION ? STIFFNESS * (expm1(t) - values[call->vector[0]])
                              : sin(1 + FREQUENCY * t);
}

/* A stage that is solved for in the first argument has relaxed fully. */
static void solve(problem kind, const mrnprk_program *p, const mrnprk_instruction *in,
                  double *values) {
    const mrnprk_equation *equations = &p->equations[in->first];
    for (const mrnprk_equation *e = equations; e != equations + in->count; e++) {
        double value = values[e->known];
        for (int32_t k = e->first; k < e->first + e->count; k++)
            if (kind != RELAXATION || !mr_writes(p, in, mr_call_at(p, k)->vector[0]))
                value += mr_call_at(p, k)->weight * slope_of(kind, mr_call_at(p, k), values);
        for (int32_t k = 0; k < mr_implicit_terms(p, in) && kind == RELAXATION; k++)
            if (mr_call_at(p, equations->first + k)->vector[0] == e->target)
                value = expm1(mr_call_at(p, equations->first + k)->abscissa[0]);
        values[e->target] = value;
    }
}

/* One step of 1 from y(0) = 0. Returns the largest stage that F is evaluated at. */
static double take_step(problem kind, const mrnprk_program *p, double *values) {
    double largest = 0;
    values[0] = 0;
    for (const mrnprk_instruction *in = p->instructions;
         in != p->instructions + p->instruction_count; in++) {
        if (in->kind == MRNPRK_SOLVE) {
            solve(kind, p, in, values);
            continue;
        }
        double sum = 0;
        if (in->kind == MRNPRK_EVALUATE) {
            const mrnprk_call *call = mr_call_at(p, in->first);
            sum = slope_of(kind, call, values);
            for (size_t r = 1; r < mr_argument_count(p); r++)
                if (mr_call_vector(call, r) != MRNPRK_NO_VECTOR)
                    largest = fmax(largest, fabs(values[mr_call_vector(call, r)]));
        }
        for (int32_t m = in->first; m < in->first + in->count && in->kind == MRNPRK_COMBINE; m++)
            sum += p->terms[m].weight * values[p->terms[m].vector];
        values[in->target] = sum;
    }
    return largest;
}

mr_estimator mr_choose_estimator(const mrnprk_plan *plan, double *values) {
    const bool embedded = plan->with_embedded.instruction_count > 0 && plan->embedded_order > 0;
    const mrnprk_program *p = embedded ? &plan->with_embedded : &plan->plain;
    const double largest = take_step(RELAXATION, p, values);
    const double estimate = values[p->output] - (embedded ? values[p->embedded] : 0);
    if (largest > sqrt(STIFFNESS) * (1 + fabs(estimate)))
        return MR_DOUBLING_PER_UNIT_STEP;
    for (problem kind = 0; kind < mr_argument_count(p) && embedded; kind++) {
        take_step(kind, p, values);
        if (!(fabs(values[p->output] - values[p->embedded]) > BLIND))
            return MR_DOUBLING;
    }
    return embedded ? MR_EMBEDDED_OUTPUT : MR_DOUBLING;
}
