#include "run/run.h"

static const double LEAST_TIMING = 0.03; /* seconds */
enum { MOST_REPEATS = 200 };

static const double REFERENCE_TOLERANCE = 1e-12;

static const cli_tool TOOL = {
    "mrnprk-run",
    "[OPTION]... METHOD... --problem NAME",
    "Integrate test problems, and compare methods by error and cost.",
    "Every METHOD runs every problem at every number of steps or tolerance. The error is in the "
    "maximum norm, against a reference solution that is computed first. Evaluations are the "
    "stepper's own calls of F, without those inside a solve.",
    (const cli_flag[]){
        {"problem", "NAME,...",
         "burgers-two-gaussians, burgers-three-gaussians, dahlquist, nonlinear, stiff, robertson, "
         "robertson-lagged, van-der-pol, hires, prothero-robinson, kaps, kpr, brusselator, "
         "advection-diffusion, burgers-2d, radiation, relaxation, exchange, or the path of a "
         "shared object"},
        {"unsplit", NULL, "put all of F in the first argument"},
        {"linearly-implicit", NULL,
         "for a split method: one back-substitution a stage, with a Jacobian that is kept"},
        {"counters", NULL,
         "add all evaluations, Jacobians, factorisations, iterations and failed solves"},
        {"steps", "N,...",
         "numbers of equal steps (default 50,100,200,400,800), or 'paper' for the paper's twenty"},
        {"tolerance", "T,...", "adaptive steps, with this relative and absolute tolerance"},
        {"points", "N",
         "of the grid, or of its side in burgers-2d (default 300 for the Gaussians)"},
        {"printed", NULL,
         "Burgers with the coefficients as the paper prints them, not as its authors ran them"},
        {"lambda", "L1,L2", "the pair of eigenvalues of dahlquist (default -10,-1+2i)"},
        {"viscosity", "NU", "of advection-diffusion (default 1e-4)"},
        {"stiffness", "K", "the rate of relaxation (default 1e8) or of exchange (1e6)"},
        {"plot", "FILE", "draw the error against steps and against time, as PNG, SVG or PDF"},
        {"solution", "FILE", "draw the solution"},
        {"size", "WxH", "of the whole picture, in pixels"},
        {"columns", "N", "of panels"},
        {"title", "TEXT", "above the panels"},
        CLI_STYLE_FLAGS,
        {"csv", NULL, "print CSV"},
        {"json", NULL, "one JSON object a line, a run each"},
        {NULL, NULL, NULL}},
    "  mrnprk-run nprk2-42b mrnprk2-ssp2-16x --problem burgers-two-gaussians\n"
    "  mrnprk-run mrnprk4f-rk4-6x --problem stiff --tolerance 1e-4,1e-8 --json\n"
    "  mrnprk-run mrnprk4s-rk4-auto --problem advection-diffusion --tolerance 1e-6\n"
    "  mrnprk-run rk4 nprk3-54sa --problem nonlinear --plot errors.png\n"};

static void read_settings(cli *c, race *r) {
    enum { PAPER_RUNS = 20, DEFAULT_RUNS = 5, DEFAULT_STEPS = 50 };
    char **steps = NULL, **tolerances = NULL;
    const size_t step_count = cli_list(c, "steps", &steps);
    const size_t tolerance_count = cli_list(c, "tolerance", &tolerances);
    const bool paper = step_count == 1 && !strcmp(steps[0], "paper");
    if (step_count && tolerance_count)
        cli_refuse(c, "give either --steps or --tolerance");
    r->setting_count = paper                          ? PAPER_RUNS
                       : step_count + tolerance_count ? step_count + tolerance_count
                                                      : DEFAULT_RUNS;
    r->settings = cli_alloc(c, r->setting_count, sizeof *r->settings);
    for (size_t n = 0; n < r->setting_count; n++)
        if (tolerance_count)
            r->settings[n].tolerance = cli_parse_real(c, "tolerance", tolerances[n], 1e-15, 1);
        else if (paper)
            r->settings[n].steps =
                (size_t)lround(pow(10, 1.3 + 3.7 * (double)n / (PAPER_RUNS - 1)));
        else
            r->settings[n].steps = step_count ? cli_parse_count(c, "steps", steps[n], 1, 1000000000)
                                              : (size_t)DEFAULT_STEPS << n;
}

static contender load_method(cli *c, const race *r, const char *method) {
    contender loaded = {.label = method};
    mrnprk_tableau *t = NULL;
    mrnprk_error error;
    if (mrnprk_method_is_auto(method)) {
        if (r->settings->steps)
            cli_refuse(c, "%s chooses its substeps by the error, so it needs --tolerance", method);
        cli_require(c, mrnprk_ladder_load(method, &loaded.ladder, &error), &error);
        return loaded;
    }
    cli_require(c, mrnprk_method_load(method, 0, &t, &error), &error);
    cli_require(c, mrnprk_plan_compile(t, &loaded.plan, &error), &error);
    if ((size_t)loaded.plan->order < mrnprk_tableau_claims(t).order)
        fprintf(stderr, "%s: warning: it claims order %zu, but has order %d\n", method,
                mrnprk_tableau_claims(t).order, loaded.plan->order);
    mrnprk_tableau_free(t);
    return loaded;
}

static void load(cli *c, race *r) {
    char **names = NULL;
    mrnprk_eigenvalues *pairs = NULL;
    mrnprk_error error;
    const size_t pair_count = cli_eigenvalues(c, &pairs);
    const mrnprk_problem_options options = {cli_count(c, "points", 1, MRNPRK_MAX_POINTS),
                                            cli_value(c, "printed"), pair_count ? pairs : NULL};
    if (pair_count > 1)
        cli_refuse(c, "--lambda takes one pair here");
    r->problem_count = cli_list(c, "problem", &names);
    if (r->problem_count == 0)
        cli_refuse(c, "--problem is missing");
    r->problems = cli_alloc(c, r->problem_count, sizeof *r->problems);
    for (size_t n = 0; n < r->problem_count; n++)
        cli_require(c,
                    mrnprk_problem_load(r->problems[n].name = names[n], &options,
                                        &r->problems[n].problem, &error),
                    &error);
    const char *viscosity = cli_value(c, "viscosity");
    for (size_t n = 0; n < r->problem_count && viscosity; n++)
        cli_require(c,
                    mrnprk_problem_set_viscosity(r->problems[n].problem,
                                                 cli_parse_real(c, "viscosity", viscosity, 0, 1e6),
                                                 &error),
                    &error);
    for (size_t n = 0; n < r->problem_count && cli_value(c, "stiffness"); n++)
        cli_require(c,
                    mrnprk_problem_set_stiffness(r->problems[n].problem,
                                                 cli_positive(c, "stiffness"), &error),
                    &error);
    r->methods = cli_alloc(c, r->method_count = c->operand_count, sizeof *r->methods);
    for (size_t n = 0; n < r->method_count; n++)
        r->methods[n] = load_method(c, r, c->operands[n]);
}

static void show_progress(double share, void *label) {
    cli_progress(label, share);
}

static void find_reference(cli *c, course *p) {
    mrnprk_error error;
    double accuracy = 0, size = 1;
    p->reference = cli_alloc(c, p->problem->system.size, sizeof(double));
    cli_require(c,
                mrnprk_problem_reference(
                    p->problem,
                    &(mrnprk_run){0, REFERENCE_TOLERANCE, show_progress, "reference solution"},
                    p->reference, &accuracy, &error),
                &error);
    cli_progress(NULL, 0);
    for (size_t i = 0; i < p->problem->system.size; i++)
        size = fmax(size, fmax(fabs(p->reference[i]), fabs(p->problem->initial[i])));
    if (isnan(accuracy))
        cli_refuse(c, "%s: no reference solution could be computed", p->name);
    if (accuracy > REFERENCE_TOLERANCE * size)
        fprintf(stderr, "%s: warning: the reference solution is good only to %.1e\n", p->name,
                accuracy);
}

static void run_problem(cli *c, const race *r, size_t problem) {
    course *p = &r->problems[problem];
    const size_t size = p->problem->system.size;
    double *y = cli_alloc(c, size, sizeof *y);
    p->finest = cli_alloc(c, r->method_count * size, sizeof *y);
    p->unsplit = cli_value(c, "unsplit") ? mrnprk_problem_unsplit(p->problem) : NULL;
    find_reference(c, p);
    put_heading(c, r, problem);
    for (size_t method = 0; method < r->method_count; method++) {
        const mrnprk_ladder *ladder = r->methods[method].ladder;
        const mrnprk_plan *plan = ladder ? mrnprk_ladder_plan(ladder) : r->methods[method].plan;
        double least = INFINITY;
        for (size_t i = 0; i < size; i++)
            p->finest[method * size + i] = NAN;
        for (size_t n = 0; n < r->setting_count && !ferror(c->out); n++) {
            const mrnprk_run run = {r->settings[n].steps, r->settings[n].tolerance, show_progress,
                                    (void *)r->methods[method].label};
            mrnprk_outcome *outcome = &outcomes_of(r, problem, method)[n];
            mrnprk_error error;
            size_t counts[MRNPRK_COUNT_KINDS] = {0};
            double fastest = INFINITY, spent = 0;
            /* A short run is timed again and again for a picture, and the fastest counts. */
            for (size_t repeat = 0; repeat == 0 || (cli_value(c, "plot") && spent < LEAST_TIMING &&
                                                    repeat < MOST_REPEATS);
                 repeat++) {
                cli_require(c,
                            (cli_value(c, "linearly-implicit")
                                 ? mrnprk_problem_run_linearly_implicit
                                 : mrnprk_problem_run_counted)(
                                p->unsplit ? p->unsplit : p->problem, plan, ladder, &run,
                                p->reference, y, outcome, counts, MRNPRK_COUNT_KINDS, &error),
                            &error);
                spent += outcome->seconds;
                fastest = fmin(fastest, outcome->seconds);
            }
            outcome->seconds = fastest;
            cli_progress(NULL, 0);
            put_row(c, r, problem, method, n, counts);
            if (outcome->error < least)
                memcpy(p->finest + method * size, y, size * sizeof *y);
            least = fmin(least, outcome->error);
        }
    }
}

int main(int argc, char **argv) {
    static const char *const pictures[] = {"plot", "solution"};
    cli c;
    race r = {0};
    cli_start(&c, &TOOL, argc, argv);
    cli_expect_operands(&c, 1, SIZE_MAX, "a METHOD");
    if (cli_value(&c, "csv") && cli_value(&c, "json"))
        cli_refuse(&c, "give either --csv or --json");

    /* A mistake in these should show before the runs, not after. */
    cli_style(&c);
    for (size_t n = 0; n < CLI_LENGTH(pictures); n++) {
        const char *path = cli_value(&c, pictures[n]);
        if (path && (!strcmp(path, "-") || cli_page(&c, path).format == MRNPRK_CSV))
            cli_refuse(&c, "--%s takes a file that ends in .png, .svg or .pdf", pictures[n]);
        cli_protect_inputs(&c, pictures[n]);
    }

    read_settings(&c, &r);
    load(&c, &r);
    r.outcomes =
        cli_alloc(&c, r.problem_count * r.method_count * r.setting_count, sizeof *r.outcomes);
    for (size_t n = 0; n < r.problem_count; n++)
        run_problem(&c, &r, n);
    if (cli_value(&c, "plot") && !ferror(c.out))
        plot_errors(&c, &r, cli_value(&c, "plot"));
    if (cli_value(&c, "solution") && !ferror(c.out))
        plot_solutions(&c, &r, cli_value(&c, "solution"));
    for (size_t n = 0; n < r.method_count; n++) {
        mrnprk_plan_free(r.methods[n].plan);
        mrnprk_ladder_free(r.methods[n].ladder);
    }
    for (size_t n = 0; n < r.problem_count; n++) {
        mrnprk_problem_free(r.problems[n].unsplit);
        mrnprk_problem_free(r.problems[n].problem);
    }
    return cli_finish(&c, 0);
}
