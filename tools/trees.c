#include "cli/cli.h"

static const cli_tool TOOL = {
    "mrnprk-trees",
    "--order P [OPTION]...",
    "List the order conditions of NPRK methods.",
    "There is one condition for each rooted tree whose edges have a colour, the argument of F that "
    "they feed. A tree is nonlinear if some node has child edges of two colours; the others are "
    "the conditions of the underlying additive method.",
    (const cli_flag[]){
        {"order", "P", "list the conditions up to order P"},
        {"colours", "N",
         "the number of arguments of F (default 2; 1 gives the classical conditions)"},
        {"terms", "EQUATION", "in place of --colours: an equation such as 'S(u,v) + E(w)'"},
        {"latex", NULL, "as an align* environment"},
        {"count", NULL, "print only the number of trees of exactly order P"},
        {NULL, NULL, NULL}},
    "  mrnprk-trees --order 3\n"
    "  mrnprk-trees --order 2 --terms 'S(u,v) + E(w)'\n"
    "  mrnprk-trees --order 10 --count\n"};

static void put_tree(const cli *c, const mrnprk_forest *forest, size_t n, mrnprk_markup markup,
                     int width) {
    const mrnprk_tree tree = mrnprk_forest_tree(forest, n);
    const unsigned long long density = tree.density, symmetry = tree.symmetry;
    const char *kind = tree.nonlinear ? "nonlinear" : "additive";
    char *name = mrnprk_tree_name(forest, n, 0, markup);
    char *sum = mrnprk_tree_sum(forest, n, 0, markup);
    if (markup == MRNPRK_LATEX) {
        fprintf(c->out, density > 1 ? "  %s &: & %s &= \\tfrac{1}{%llu}" : "  %s &: & %s &= %llu",
                name, sum, density);
        fprintf(c->out, " & &\\sigma = %llu,\\ \\text{%s}%s\n", symmetry, kind,
                n + 1 < mrnprk_forest_size(forest) ? " \\\\" : "");
    } else
        fprintf(c->out, "%5zu %8llu %9llu  %-9s  %-*s  %s = %s%llu\n", tree.order, density,
                symmetry, kind, width, name, sum, density > 1 ? "1/" : "", density);
    free(name);
    free(sum);
}

static void put_trees(const cli *c, size_t colours, size_t order) {
    const mrnprk_markup markup = cli_value(c, "latex") ? MRNPRK_LATEX : MRNPRK_PLAIN_TEXT;
    const int width = (int)(order < 2 ? 4 : (colours > 1 ? 4 : 3) * order - 2);
    mrnprk_forest *forest = NULL;
    mrnprk_error error;
    const char *terms = cli_value(c, "terms");
    cli_require(c,
                terms ? mrnprk_forest_alloc_for(terms, order, &forest, &error)
                      : mrnprk_forest_alloc(colours, order, &forest, &error),
                &error);
    if (markup == MRNPRK_LATEX)
        fputs("\\begin{align*}\n", c->out);
    else
        fprintf(c->out, "order  density  symmetry  kind       %-*s  condition\n", width, "tree");
    for (size_t n = 0; n < mrnprk_forest_size(forest) && !ferror(c->out); n++)
        put_tree(c, forest, n, markup, width);
    if (markup == MRNPRK_LATEX)
        fputs("\\end{align*}\n", c->out);
    mrnprk_forest_free(forest);
}

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    cli_expect_operands(&c, 0, 0, "");
    const size_t order = cli_count(&c, "order", 1, MRNPRK_MAX_COUNTED_ORDER);
    const size_t colours =
        cli_value(&c, "colours") ? cli_count(&c, "colours", 1, MRNPRK_MAX_COLOURS) : 2;
    if (!order)
        cli_refuse(&c, "--order is missing");
    const char *terms = cli_value(&c, "terms");
    if (terms && cli_value(&c, "colours"))
        cli_refuse(&c, "give either --terms or --colours");
    if (cli_value(&c, "count")) {
        char *count = NULL;
        mrnprk_error error;
        cli_require(&c,
                    terms ? mrnprk_tree_count_for(terms, order, &count, &error)
                          : mrnprk_tree_count(colours, order, &count, &error),
                    &error);
        fprintf(c.out, "%s\n", (char *)cli_keep(&c, count));
    } else
        put_trees(&c, colours, order);
    return cli_finish(&c, 0);
}
