/* The two forms of a family without blends. A main line runs from y through the flows to the last
   solve. The solves beside it start from any sum of what is known, and the flows are forced by
   stored slopes.

   Forced, for F(u, v): a flow has the latest solved stage in u. It is forced by differences of F
   between two solved stages in u, with y or the end of a flow in v. Split, for S(u, v) + E(w): a
   flow integrates E, forced by the slopes of the solves with weights that sum to 1. Every state has
   the same abscissa in S as in E. */
#include "design/shape.h"

enum { LONGEST_SHAPE = 16, MOST_SLOPES = LONGEST_SHAPE * LONGEST_SHAPE, LINE_WIDTH = 80 };
/* A shorter flow would waste a substep. */
static const char SHORTEST_FLOW[] = "1/12";

/* Slope K(n + 1) has solve `solve` in its first argument, and in the forced form the state `group`
   of the main line in its second; MR_NONE for another state. */
typedef struct {
    size_t solve, group;
} slope;

typedef struct {
    const mrnprk_shape *shape;
    mr_terms terms;
    bool split;
    mr_filling filling;
    mr_pool pool;
    mr_text constants, equations;
    size_t unknowns, line_start;
    size_t solves, flows, all_flows, fast_slopes, slope_count;
    slope slopes[MOST_SLOPES];
} writer;

#define TEXT(w, ...) MR_POOL_FORMAT(&(w)->pool, __VA_ARGS__)

/* Defines the next unknown. False if it is left out. */
static bool define(writer *w, const char *name, const char *guess) {
    const mr_filling *f = &w->filling;
    const size_t n = w->unknowns++;
    if (f->droppable)
        f->droppable[n] = !guess;
    if (f->values && f->values[n] == 0)
        return false;
    if (f->values)
        mr_printf(&w->constants, f->guesses ? "%s = ?(%.16e)\n" : "%s = %.16e\n", name,
                  f->values[n]);
    else
        mr_printf(&w->constants, guess ? "%s = ?(%s)\n" : "%s = ?\n", name, guess);
    return true;
}

static void put_term(writer *w, const char *term) {
    const bool full = w->equations.length + strlen(term) > w->line_start + LINE_WIDTH;
    mr_puts(&w->equations, full ? " +\n    " : " + ");
    w->line_start = full ? w->equations.length : w->line_start;
    mr_puts(&w->equations, term);
}

/* A term with a new unknown called row_label as its weight. */
static void put_free(writer *w, const char *row, const char *label, const char *term) {
    const char *name = TEXT(w, "%s_%s", row, label);
    if (define(w, name, NULL))
        put_term(w, TEXT(w, "%s*%s", name, term));
}

static void begin(writer *w, const char *start) {
    w->line_start = w->equations.length;
    mr_puts(&w->equations, start);
}

static const char *main_state(writer *w, size_t flow) {
    return flow ? TEXT(w, "W%zu", flow) : "y";
}

static void add_slope(writer *w, size_t solve, size_t group, const char *second) {
    w->slopes[w->slope_count++] = (slope){solve, group};
    mr_printf(&w->equations, "K%zu = %s(U%zu, %s)\n", w->slope_count, *w->terms.names, solve,
              second);
}

static void add_fast_slope(writer *w, const char *state) {
    mr_printf(&w->equations, "E%zu = %s(%s)\n", ++w->fast_slopes, w->terms.names[1], state);
}

/* The latest slope of the same group. In the split form all are of one group. */
static size_t latest_like(const writer *w, size_t n) {
    size_t m = w->slope_count - 1;
    while (w->slopes[m].group != w->slopes[n].group)
        m--;
    return m;
}

/* Sums that vanish where the first argument plays no part. */
static void put_differences(writer *w, const char *row, const char *factor) {
    for (size_t n = 0; n < w->slope_count; n++)
        if (w->slopes[n].group != MR_NONE && latest_like(w, n) != n)
            put_free(w, row, TEXT(w, "k%zu", n + 1),
                     TEXT(w, "%s(K%zu - K%zu)", factor, n + 1, latest_like(w, n) + 1));
}

/* Any sum of what is known. In the split form, E1 goes with each slope to keep the abscissae equal.
 */
static void put_any_sum(writer *w, const char *row) {
    for (size_t k = 1; k <= w->flows; k++)
        put_free(w, row, TEXT(w, "w%zu", k), TEXT(w, "(W%zu - y)", k));
    for (size_t n = 1; n <= w->slope_count; n++)
        put_free(w, row, TEXT(w, "k%zu", n), TEXT(w, w->split ? "h*(K%zu + E1)" : "h*K%zu", n));
    for (size_t n = 2; n <= w->fast_slopes; n++)
        put_free(w, row, TEXT(w, "e%zu", n), TEXT(w, "h*(E%zu - E1)", n));
}

/* Writes the second argument of the next solve if it is new, and returns its name. */
static const char *second_argument(writer *w, bool after_solve) {
    const size_t i = w->solves;
    if (!w->split || i == 1)
        return after_solve ? TEXT(w, "U%zu", i - 1) : main_state(w, w->flows);
    begin(w, TEXT(w, "V%zu = y", i));
    put_any_sum(w, TEXT(w, "v%zu", i));
    mr_puts(&w->equations, "\n");
    return TEXT(w, "V%zu", i);
}

static void put_solve(writer *w, bool last, bool after_solve) {
    const size_t i = ++w->solves;
    const char *row = TEXT(w, "u%zu", i), *g = w->shape->free_diagonals ? TEXT(w, "g%zu", i) : "g";
    if (i == 1 || w->shape->free_diagonals)
        define(w, g, "1/4");
    const char *second = second_argument(w, after_solve);
    const char *own = TEXT(w, "%s(U%zu, %s)", *w->terms.names, i, second);
    begin(w, TEXT(w, "U%zu = %s", i, main_state(w, last ? w->flows : 0)));
    if (last)
        put_differences(w, row, "h*");
    else
        put_any_sum(w, row);
    put_term(w, last ? TEXT(w, "%s*h*(%s - K%zu)", g, own, w->slope_count)
                     : TEXT(w, w->split ? "%s*h*(%s + E1)" : "%s*h*%s", g, own));
    mr_puts(&w->equations, "\n");
    const bool on_main_line = w->split || !after_solve;
    add_slope(w, i, !on_main_line ? MR_NONE : w->split ? 0 : w->flows, second);
    if (!on_main_line)
        add_slope(w, i, w->flows, main_state(w, w->flows));
    if (w->split && !last)
        add_fast_slope(w, TEXT(w, "U%zu", i));
}

static void put_flow(writer *w) {
    const size_t k = ++w->flows;
    if (k < w->all_flows)
        define(w, TEXT(w, "d%zu", k), TEXT(w, "1/%zu", w->all_flows));
    else {
        mr_printf(&w->constants, "d%zu = 1", k);
        for (size_t n = 1; n < k; n++)
            mr_printf(&w->constants, " - d%zu", n);
        mr_puts(&w->constants, "\n");
    }
    begin(w, TEXT(w, "W%zu = flow(%s, d%zu, ", k, main_state(w, k - 1), k));
    if (w->split)
        mr_printf(&w->equations, "%s(w) + K%zu", w->terms.names[1], w->slope_count);
    else
        mr_printf(&w->equations, "%s(U%zu, w)", *w->terms.names, w->solves);
    put_differences(w, TEXT(w, "f%zu", k), "");
    put_differences(w, TEXT(w, "q%zu", k), "q*");
    mr_puts(&w->equations, ")\n");
    if (w->split)
        add_fast_slope(w, main_state(w, k));
    for (size_t i = 1; i <= w->solves && !w->split; i++)
        add_slope(w, i, k, main_state(w, k));
}

static void put_heading(writer *w, size_t order, mr_text *text) {
    const mrnprk_shape *shape = w->shape;
    mr_put_format(text, &w->terms, true);
    mr_put_text_line(text, "name",
                     shape->name ? shape->name
                                 : TEXT(w, "%s %s", w->split ? "Split" : "Forced", shape->shape));
    mr_printf(text, "source = mrnprk's own method\norder = %zu\n", order);
    if (order > 1)
        mr_printf(text, "embedded_order = %zu\n", order - 1);
    mr_puts(text, "\n# The diagonal is g, and flow 2 covers d2 of the step. u3_k1 is the weight of "
                  "K1 in U3; f2_k1 and\n"
                  "# q2_k1 are its weights in flow 2, and the e belong to the estimate.\n");
}

static const char *read_terms(const mrnprk_shape *shape, mr_terms *terms) {
    *terms = mr_terms_of(MRNPRK_NPRK);
    const char *problem = shape->terms ? mr_parse_terms(shape->terms, &(size_t){0}, terms) : NULL;
    if (!problem &&
        (terms->first[1] != 2 || terms->arguments != terms->count + 1 || terms->count > 2))
        problem = "a shape is for F(u, v), or for S(u, v) + E(w)";
    return problem;
}

char *mr_ansatz(const mrnprk_shape *shape, size_t order, mr_filling filling) {
    writer *w = mr_alloc(1, sizeof *w);
    w->shape = shape;
    w->filling = filling;
    read_terms(shape, &w->terms);
    w->split = w->terms.count > 1;
    for (const char *c = shape->shape; *c; c++)
        w->all_flows += *c == 'F';
    if (w->split)
        add_fast_slope(w, "y");
    for (const char *c = shape->shape; *c; c++)
        if (*c == 'F')
            put_flow(w);
        else
            put_solve(w, *c == 'J', c > shape->shape && c[-1] == 'I');
    mr_printf(&w->equations, "ynext = U%zu\n", w->solves);
    if (order > 1) {
        begin(w, TEXT(w, "yhat = U%zu", w->solves));
        put_differences(w, "e", "h*");
        mr_puts(&w->equations, "\n");
    }
    mr_text text = {0};
    put_heading(w, order, &text);
    mr_puts(&text, w->constants.bytes);
    for (size_t k = 1; k <= w->all_flows && w->all_flows > 1; k++)
        mr_printf(&text, "require d%zu >= %s\n", k, SHORTEST_FLOW);
    for (size_t n = 0; n < shape->requirement_count; n++)
        mr_printf(&text, "require %s\n", shape->requirements[n]);
    mr_printf(&text, "\n%s", w->equations.bytes);
    free(w->constants.bytes);
    free(w->equations.bytes);
    mr_pool_clear(&w->pool);
    free(w);
    return mr_text_take(&text);
}

mrnprk_status mrnprk_shape_template(const mrnprk_shape *shape, size_t order, char **text,
                                    mrnprk_error *error) {
    const char *word = shape->shape ? shape->shape : "";
    const size_t length = strlen(word);
    mr_terms terms;
    const char *problem = read_terms(shape, &terms);
    *text = NULL;
    if (problem)
        return MR_FAIL(error, MRNPRK_INVALID, "the terms '%s': %s", shape->terms, problem);
    if (length < 3 || length > LONGEST_SHAPE || *word != 'I' || strspn(word, "IF") != length - 1 ||
        strcmp(word + length - 2, "FJ") != 0)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "a shape is a word of up to %d letters I and F that begins with I and ends "
                       "in FJ, such as IIFIFIFJ; not '%s'",
                       LONGEST_SHAPE, word);
    if (order < 1)
        return MR_FAIL(error, MRNPRK_INVALID, "which order? Give --order");
    for (size_t n = 0; n < shape->requirement_count; n++)
        if (strpbrk(shape->requirements[n], "\n;?"))
            return MR_FAIL(
                error, MRNPRK_INVALID,
                "a requirement is one comparison without a new unknown, such as g >= 1/4");
    *text = mr_ansatz(shape, order, (mr_filling){0});
    return MRNPRK_OK;
}
