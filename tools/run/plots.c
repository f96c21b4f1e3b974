/* Convergence, work against precision, and the solution. */
#include "run/run.h"

/* More methods than this are split into a pair of panels for each order. */
enum { MOST_IN_A_PANEL = 7, TITLE_BYTES = 200 };

static void save(cli *c, const mrnprk_chart *charts, size_t count, mrnprk_page page,
                 const char *path) {
    mrnprk_picture picture;
    mrnprk_error error;
    const mrnprk_style style = cli_style(c);
    cli_require(c, mrnprk_draw_styled_charts(charts, count, &page, &style, &picture, &error),
                &error);
    cli_require(c, mrnprk_write_file(path, picture.bytes, picture.size, &error), &error);
    mrnprk_picture_clear(&picture);
}

/* A line of the method's order, a little below the last octave of its errors. */
static mrnprk_series reference_for(cli *c, const mrnprk_series *errors, int32_t order) {
    static const double BELOW = 0.25;
    double *points = cli_alloc(c, 4, sizeof *points);
    size_t last = errors->count - 1;
    while (last > 0 && !(errors->y[last] > 0))
        last--;
    points[0] = fmax(errors->x[last] / 2, errors->x[0]);
    points[1] = errors->x[last];
    points[3] = BELOW * errors->y[last];
    points[2] = points[3] * pow(points[1] / points[0], order);
    return (mrnprk_series){NULL, points, points + 2, 2};
}

/* Of the methods of one order, or of all if that is negative. */
static mrnprk_chart error_chart(cli *c, const race *r, size_t problem, int32_t order,
                                bool by_time) {
    mrnprk_series *series = cli_alloc(c, 2 * r->method_count, sizeof *series);
    mrnprk_series references[MRNPRK_MAX_ORDER + 1] = {{0}};
    char *title = cli_alloc(c, TITLE_BYTES, 1);
    size_t count = 0;
    snprintf(title, TITLE_BYTES, order < 0 ? "%s" : "%s, order %d", r->problems[problem].name,
             order);
    for (size_t method = 0; method < r->method_count; method++) {
        if (order >= 0 && r->methods[method].plan->order != order)
            continue;
        const mrnprk_outcome *outcomes = outcomes_of(r, problem, method);
        double *x = cli_alloc(c, 2 * r->setting_count, sizeof *x), *y = x + r->setting_count;
        for (size_t n = 0; n < r->setting_count; n++) {
            x[n] = by_time ? outcomes[n].seconds : (double)outcomes[n].counters.steps;
            y[n] = outcomes[n].error;
        }
        series[count++] = (mrnprk_series){r->methods[method].label, x, y, r->setting_count};
        const int32_t own = r->methods[method].plan->order;
        if (by_time || own < 1 || own > MRNPRK_MAX_ORDER)
            continue;
        const mrnprk_series line = reference_for(c, &series[count - 1], own);
        if (!references[own].count || !(references[own].y[1] <= line.y[1]))
            references[own] = line;
    }
    for (size_t n = 0; n < CLI_LENGTH(references); n++)
        if (references[n].count)
            series[count++] = references[n];
    return (mrnprk_chart){title, by_time ? "time (s)" : "steps", "error", true, series, count};
}

void plot_errors(cli *c, const race *r, const char *path) {
    const bool split = r->method_count > MOST_IN_A_PANEL;
    mrnprk_chart *charts =
        cli_alloc(c, 2 * r->problem_count * (r->method_count + 1), sizeof *charts);
    mrnprk_page page = cli_page(c, path);
    size_t count = 0;
    for (size_t problem = 0; problem < r->problem_count; problem++)
        for (int32_t order = split ? 0 : -1; order <= (split ? MRNPRK_MAX_ORDER : -1); order++)
            for (size_t by_time = 0; by_time < 2; by_time++) {
                charts[count] = error_chart(c, r, problem, order, by_time);
                count += charts[count].series_count > 0;
            }
    if (!page.columns)
        page.columns = count > 6 ? 4 : 2;
    save(c, charts, count, page, path);
}

void plot_solutions(cli *c, const race *r, const char *path) {
    mrnprk_chart *charts = cli_alloc(c, r->problem_count, sizeof *charts);
    for (size_t n = 0; n < r->problem_count; n++) {
        const course *p = &r->problems[n];
        const size_t size = p->problem->system.size;
        double *numbers = cli_alloc(c, size, sizeof *numbers);
        for (size_t i = 0; i < size; i++)
            numbers[i] = (double)i + 1;
        const double *x = p->problem->grid ? p->problem->grid : numbers;
        mrnprk_series *series = cli_alloc(c, r->method_count + 2, sizeof *series);
        series[0] = (mrnprk_series){"reference, at the end", x, p->reference, size};
        series[1] = (mrnprk_series){"at the start", x, p->problem->initial, size};
        for (size_t method = 0; method < r->method_count; method++)
            series[2 + method] =
                (mrnprk_series){r->methods[method].label, x, p->finest + method * size, size};
        charts[n] = (mrnprk_chart){
            p->name, p->problem->grid ? "x" : "component", "y", false, series, r->method_count + 2};
    }
    save(c, charts, r->problem_count, cli_page(c, path), path);
}
