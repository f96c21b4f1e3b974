/* A row for each run: as text, CSV or JSON. */
#include "cli/json.h"
#include "run/run.h"

static int label_width(const race *r) {
    size_t width = strlen("method");
    for (size_t n = 0; n < r->method_count; n++)
        width = strlen(r->methods[n].label) > width ? strlen(r->methods[n].label) : width;
    return (int)width;
}

/* By mrnprk_count */
static const char *const COUNT_NAMES[] = {"all_evaluations", "jacobians", "factorisations",
                                          "iterations", "solve_failures"};

/* Ends a line of text or CSV with the counts, or with their names if there are none. */
static void end_line(const cli *c, const size_t *counts) {
    const bool csv = cli_value(c, "csv");
    for (size_t n = 0; n < CLI_LENGTH(COUNT_NAMES) && cli_value(c, "counters"); n++) {
        fputc(csv ? ',' : ' ', c->out);
        if (counts)
            fprintf(c->out, "%*zu", csv ? 0 : (int)strlen(COUNT_NAMES[n]), counts[n]);
        else
            fputs(COUNT_NAMES[n], c->out);
    }
    fputc('\n', c->out);
}

void put_heading(cli *c, const race *r, size_t problem) {
    if (cli_value(c, "json") || (cli_value(c, "csv") && problem > 0))
        return;
    if (cli_value(c, "csv"))
        fputs("problem,method,tolerance,steps,rejected,error,order,evaluations,solves,seconds",
              c->out);
    else
        fprintf(c->out, "%s%s\n%-*s%s %8s %11s %6s %12s %9s %9s", problem ? "\n" : "",
                cli_plain(c, r->problems[problem].name), label_width(r), "method",
                r->settings->steps ? "" : "  tolerance  rejected", "steps", "error", "order",
                "evaluations", "solves", "seconds");
    end_line(c, NULL);
}

/* A path need not be UTF-8, and JSON must be. */
static json_t *any_string(cli *c, const char *text) {
    json_t *string = json_string(text);
    if (string)
        return string;
    char *ascii = cli_keep(c, strdup(text));
    for (char *at = ascii; *at; at++)
        *at = (char)((unsigned char)*at > 127 ? '?' : *at);
    return json_string(ascii);
}

static void put_field(const cli *c, const char *format, double value) {
    fputc(',', c->out);
    if (isfinite(value))
        fprintf(c->out, format, value);
}

void put_row(cli *c, const race *r, size_t problem, size_t method, size_t setting,
             const size_t *counts) {
    const mrnprk_outcome *o = &outcomes_of(r, problem, method)[setting];
    const mrnprk_counters *n = &o->counters;
    const size_t steps = r->settings[setting].steps ? r->settings[setting].steps : n->steps;
    const double tolerance = r->settings[setting].steps ? NAN : r->settings[setting].tolerance;
    const double refinement = setting ? log((double)n->steps / (double)o[-1].counters.steps) : 0;
    const double order = fabs(refinement) > (isnan(tolerance) ? 0 : 0.2)
                             ? log(o[-1].error / o->error) / refinement
                             : NAN;

    const char *label = r->methods[method].label, *name = r->problems[problem].name;
    if (cli_value(c, "json")) {
        json_t *row =
            json_pack("{so so so so so so so so so so}", "method", any_string(c, label), "problem",
                      any_string(c, name), "tolerance", cli_json_real(tolerance), "steps",
                      cli_json_count(steps), "rejected", cli_json_count(n->rejected_steps), "error",
                      cli_json_real(o->error), "order", cli_json_real(order), "evaluations",
                      cli_json_count(n->evaluations), "solves", cli_json_count(n->solves),
                      "seconds", cli_json_real(o->seconds));
        for (size_t k = 0; k < CLI_LENGTH(COUNT_NAMES); k++)
            json_object_set_new(row, COUNT_NAMES[k], cli_json_count(counts[k]));
        if (r->methods[method].ladder)
            json_object_set_new(row, "substeps", cli_json_count(counts[MRNPRK_SUBSTEPS]));
        cli_put_json(c, row);
    } else if (cli_value(c, "csv")) {
        fprintf(c->out, "%s,%s", (char *)cli_keep(c, mrnprk_csv_field(name)),
                (char *)cli_keep(c, mrnprk_csv_field(label)));
        put_field(c, "%g", tolerance);
        fprintf(c->out, ",%zu,%zu", steps, n->rejected_steps);
        put_field(c, "%.10e", o->error);
        put_field(c, "%.3f", order);
        fprintf(c->out, ",%zu,%zu,%.6f", n->evaluations, n->solves, o->seconds);
        end_line(c, counts);
    } else {
        fprintf(c->out, "%-*s", label_width(r), cli_plain(c, label));
        if (isfinite(tolerance))
            fprintf(c->out, " %10.3g %9zu", tolerance, n->rejected_steps);
        fprintf(c->out, o->blew_up ? " %8zu     blew up" : " %8zu %11.4e", steps, o->error);
        fprintf(c->out, isfinite(order) ? " %6.2f" : "       ", order);
        fprintf(c->out, " %12zu %9zu %9.4f", n->evaluations, n->solves, o->seconds);
        end_line(c, counts);
    }
    fflush(c->out);
}
