/* Trees and their elementary weights as people write them. */
#include "order/forest.h"

typedef struct {
    const mr_forest *forest;
    mr_text text;
    mr_terms terms;
    bool latex;
    bool by_edges;  /* a node's term is the colour of the edge above it */
    size_t indices; /* summation indices used so far */
} writer;

/* The grafts that built a tree, first to last. */
static size_t grafts_of(const mr_forest *forest, size_t tree, const mr_tree **grafts) {
    size_t count = 0;
    for (size_t t = tree; forest->trees[t].order > 1; t = forest->trees[t].stock)
        count++;
    for (size_t n = count; n-- > 0; tree = forest->trees[tree].stock)
        grafts[n] = &forest->trees[tree];
    return count;
}

static size_t term_of(const writer *w, const mr_tree *graft) {
    return w->by_edges ? graft->colour : w->forest->trees[graft->branch].term;
}

/* Which of its parent's arguments a branch hangs on, from 0. */
static size_t position_of(const writer *w, const mr_tree *graft) {
    return w->by_edges ? 0 : graft->colour - w->terms.first[graft->term];
}

/* "2" for the second term of an undeclared pair, and otherwise its name. */
static const char *label_of(const writer *w, size_t term) {
    return w->terms.names[term] + !w->terms.declared;
}

static void put_name(writer *w, size_t tree, size_t term) {
    const mr_tree *grafts[MRNPRK_MAX_ORDER];
    const size_t count = grafts_of(w->forest, tree, grafts);
    const size_t arity = mr_arity(&w->terms, term);
    const bool subscripts = count > 0 && arity > 1;
    if (w->latex && w->terms.count > 1 && !w->terms.declared)
        mr_printf(&w->text, "G_%s", label_of(w, term));
    else if (w->latex)
        mr_put_latex_text(&w->text, w->terms.names[term]);
    else
        mr_puts(&w->text, w->terms.names[term]);
    mr_puts(&w->text, subscripts && w->latex ? "_{" : "");
    for (size_t n = 0; subscripts && n < count; n++)
        mr_printf(&w->text, "%s%zu", n > 0 && arity > 9 ? "," : "", position_of(w, grafts[n]) + 1);
    mr_puts(&w->text, subscripts && w->latex ? "}" : "");
    for (size_t n = 0; n < count; n++) {
        mr_puts(&w->text, n ? "," : "[");
        put_name(w, grafts[n]->branch, term_of(w, grafts[n]));
    }
    mr_puts(&w->text, count ? "]" : "");
}

static void put_index(writer *w, size_t index) {
    static const char letters[] = "ijklmnpqrsuvwxz";
    const size_t round = index / (sizeof letters - 1);
    mr_printf(&w->text, "%c", letters[index % (sizeof letters - 1)]);
    if (round > 0)
        mr_printf(&w->text, w->latex ? "_{%zu}" : "%zu", round);
}

/* A factor with the index `row`, unless that is MR_NONE, and `fresh` new ones. */
static void put_factor(writer *w, char symbol, size_t term, size_t row, size_t fresh,
                       size_t power) {
    const bool labelled = w->terms.count > 1;
    mr_printf(&w->text, " %s%c", w->latex && labelled && power > 1 ? "(" : "", symbol);
    if (labelled && w->latex) {
        mr_puts(&w->text, "^{\\{");
        mr_put_latex_text(&w->text, label_of(w, term));
        mr_puts(&w->text, "\\}}");
    } else if (labelled)
        mr_printf(&w->text, w->terms.declared ? "_%s" : "%s", label_of(w, term));
    mr_puts(&w->text, w->latex ? "_{" : "(");
    if (row != MR_NONE)
        put_index(w, row);
    for (size_t n = 0; n < fresh; n++) {
        mr_puts(&w->text, w->latex || (n == 0 && row == MR_NONE) ? "" : ",");
        put_index(w, w->indices++);
    }
    mr_puts(&w->text, w->latex ? "}" : ")");
    if (power > 1)
        mr_printf(&w->text, !w->latex ? "^%zu" : labelled ? ")^{%zu}" : "^{%zu}", power);
}

static void put_weight(writer *w, size_t tree, size_t term, size_t row) {
    const mr_tree *grafts[MRNPRK_MAX_ORDER];
    const size_t count = grafts_of(w->forest, tree, grafts), own = w->indices;
    put_factor(w, row == MR_NONE ? 'b' : 'a', term, row, mr_arity(&w->terms, term), 1);
    for (size_t n = 0; n < count; n++) {
        const mr_tree *graft = grafts[n];
        const size_t index = own + position_of(w, graft);
        if (w->forest->trees[graft->branch].order > 1)
            put_weight(w, graft->branch, term_of(w, graft), index);
        else if (n + 1 == count || grafts[n + 1]->repeats == 1)
            put_factor(w, 'c', term_of(w, graft), index, 0, graft->repeats);
    }
}

static writer writer_for(const mr_forest *forest, size_t root_colour, mrnprk_markup markup) {
    const bool by_edges =
        root_colour > 0 && forest->terms.count == 1 && forest->terms.arguments <= 2;
    return (writer){.forest = forest,
                    .terms = by_edges ? mr_terms_of(MRNPRK_ADDITIVE) : forest->terms,
                    .latex = markup == MRNPRK_LATEX,
                    .by_edges = by_edges};
}

char *mrnprk_tree_name(const mrnprk_forest *forest, size_t tree, size_t root_colour,
                       mrnprk_markup markup) {
    writer w = writer_for(forest, root_colour, markup);
    put_name(&w, tree, w.by_edges ? root_colour > 1 : forest->trees[tree].term);
    return mr_text_take(&w.text);
}

char *mrnprk_tree_sum(const mrnprk_forest *forest, size_t tree, size_t root_colour,
                      mrnprk_markup markup) {
    writer w = writer_for(forest, root_colour, markup);
    mr_puts(&w.text, w.latex ? "\\sum" : "sum");
    put_weight(&w, tree, w.by_edges ? root_colour > 1 : forest->trees[tree].term, MR_NONE);
    return mr_text_take(&w.text);
}
