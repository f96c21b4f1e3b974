#include "design/rank.h"

static const double REFERENCE_TOLERANCE = 1e-9;
/* No error counts as smaller than this share of the one that is wanted. */
static const double PLENTY = 0.1;
enum { DIGITS = 10 };

static trial_run read_run(cli *c, char *item) {
    char *parts[5] = {NULL};
    size_t count = 0;
    for (char *rest = NULL, *part = strtok_r(item, ":", &rest); part && count < CLI_LENGTH(parts);
         part = strtok_r(NULL, ":", &rest))
        parts[count++] = part;
    if (count != 4)
        cli_refuse(c, "--rank takes PROBLEM:STEPS:SUBSTEPS:ERROR, as in exchange:150:15:1e-3");
    trial_run run = {.name = parts[0],
                     .steps = cli_parse_count(c, "rank", parts[1], 1, 1000000000),
                     .substeps = cli_parse_count(c, "rank", parts[2], 1, MRNPRK_MAX_STAGES),
                     .wanted = cli_parse_real(c, "rank", parts[3], 1e-300, 1e300)};
    mrnprk_error error;
    double accuracy = 0;
    cli_require(c, mrnprk_problem_load(parts[0], NULL, &run.problem, &error), &error);
    run.reference = cli_alloc(c, run.problem->system.size, sizeof(double));
    run.y = cli_alloc(c, run.problem->system.size, sizeof(double));
    cli_require(c,
                mrnprk_problem_reference(run.problem,
                                         &(mrnprk_run){.tolerance = REFERENCE_TOLERANCE},
                                         run.reference, &accuracy, &error),
                &error);
    return run;
}

ranking read_ranking(cli *c, size_t order) {
    char **items = NULL;
    ranking r = {.count = cli_list(c, "rank", &items)};
    mrnprk_error error;
    r.runs = cli_alloc(c, r.count, sizeof *r.runs);
    for (size_t n = 0; n < r.count; n++)
        r.runs[n] = read_run(c, items[n]);
    cli_require(c, mrnprk_catalogue_load(order > 4 ? "dopri5" : "rk4", 0, &r.base, &error), &error);
    return r;
}

/* NaN if it blows up. */
static double error_of(const mrnprk_tableau *family, const mrnprk_tableau *base,
                       const trial_run *run) {
    mrnprk_wrapped wrapped;
    mrnprk_plan *plan = NULL;
    mrnprk_outcome outcome = {.error = NAN};
    if (mrnprk_wrap_with(family, base,
                         &(mrnprk_wrapping){.substeps = run->substeps, .digits = DIGITS}, &wrapped,
                         NULL) == MRNPRK_OK &&
        mrnprk_plan_compile(wrapped.tableau, &plan, NULL) == MRNPRK_OK)
        mrnprk_problem_run(run->problem, plan, &(mrnprk_run){.steps = run->steps}, run->reference,
                           run->y, &outcome, NULL);
    mrnprk_plan_free(plan);
    mrnprk_wrapped_clear(&wrapped);
    return outcome.error;
}

double score_by_runs(const mrnprk_tableau *family, void *user) {
    const ranking *r = user;
    double worst = -INFINITY, sum = 0;
    for (const trial_run *run = r->runs; run != r->runs + r->count; run++) {
        const double error = error_of(family, r->base, run);
        fprintf(stderr, "%s %s %.1e%s", run == r->runs ? "mrnprk-design: errors:" : ",", run->name,
                error, isnan(error) || run + 1 == r->runs + r->count ? "\n" : "");
        if (isnan(error))
            return INFINITY;
        const double excess = log(fmax(error / run->wanted, PLENTY));
        worst = fmax(worst, excess);
        sum += excess;
    }
    return worst + sum / (double)r->count;
}

void ranking_clear(ranking *r) {
    for (size_t n = 0; n < r->count; n++)
        mrnprk_problem_free(r->runs[n].problem);
    mrnprk_tableau_free(r->base);
}
