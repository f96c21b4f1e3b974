/* Trees and their elementary weights as people write them. */
#include "order/forest.h"

typedef struct {
    const mr_forest *forest;
    mr_text text;
    bool latex, additive;
    size_t indices; /* summation indices used so far */
} writer;

/* The grafts that built a tree, first to last. */
static size_t grafts_of(const mr_forest *forest, size_t tree, const mr_tree **grafts) {
    size_t count = 0;
    for (size_t t = tree; t > 0; t = forest->trees[t].stock)
        count++;
    for (size_t n = count; n-- > 0; tree = forest->trees[tree].stock)
        grafts[n] = &forest->trees[tree];
    return count;
}

static void put_name(writer *w, size_t tree, size_t colour) {
    const mr_tree *grafts[MRNPRK_MAX_ORDER];
    const size_t count = grafts_of(w->forest, tree, grafts);
    const bool subscripts = count > 0 && w->forest->colours > 1 && !w->additive;
    if (w->additive)
        mr_printf(&w->text, w->latex ? "G_%zu" : "G%zu", colour);
    else
        mr_puts(&w->text, subscripts && w->latex ? "F_{" : "F");
    for (size_t n = 0; subscripts && n < count; n++)
        mr_printf(&w->text, "%s%d", n > 0 && w->forest->colours > 9 ? "," : "",
                  grafts[n]->colour + 1);
    mr_puts(&w->text, subscripts && w->latex ? "}" : "");
    for (size_t n = 0; n < count; n++) {
        mr_puts(&w->text, n ? "," : "[");
        put_name(w, grafts[n]->branch, grafts[n]->colour + 1U);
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
static void put_factor(writer *w, char symbol, size_t colour, size_t row, size_t fresh,
                       size_t power) {
    mr_printf(&w->text, " %s%c", w->latex && w->additive && power > 1 ? "(" : "", symbol);
    if (w->additive)
        mr_printf(&w->text, w->latex ? "^{\\{%zu\\}}" : "%zu", colour);
    mr_puts(&w->text, w->latex ? "_{" : "(");
    if (row != MR_NONE)
        put_index(w, row);
    for (size_t n = 0; n < fresh; n++) {
        mr_puts(&w->text, w->latex || (n == 0 && row == MR_NONE) ? "" : ",");
        put_index(w, w->indices++);
    }
    mr_puts(&w->text, w->latex ? "}" : ")");
    if (power > 1)
        mr_printf(&w->text, !w->latex ? "^%zu" : w->additive ? ")^{%zu}" : "^{%zu}", power);
}

static void put_weight(writer *w, size_t tree, size_t colour, size_t row) {
    const mr_tree *grafts[MRNPRK_MAX_ORDER];
    const size_t count = grafts_of(w->forest, tree, grafts), own = w->indices;
    put_factor(w, row == MR_NONE ? 'b' : 'a', colour, row, w->additive ? 1 : w->forest->colours, 1);
    for (size_t n = 0; n < count; n++) {
        const mr_tree *graft = grafts[n];
        const size_t index = own + (w->additive ? 0 : graft->colour);
        if (graft->branch > 0)
            put_weight(w, graft->branch, graft->colour + 1U, index);
        else if (n + 1 == count || grafts[n + 1]->repeats == 1)
            put_factor(w, 'c', graft->colour + 1U, index, 0, graft->repeats);
    }
}

char *mrnprk_tree_name(const mrnprk_forest *forest, size_t tree, size_t root_colour,
                       mrnprk_markup markup) {
    writer w = {.forest = forest, .latex = markup == MRNPRK_LATEX, .additive = root_colour > 0};
    put_name(&w, tree, root_colour);
    return mr_text_take(&w.text);
}

char *mrnprk_tree_sum(const mrnprk_forest *forest, size_t tree, size_t root_colour,
                      mrnprk_markup markup) {
    writer w = {.forest = forest, .latex = markup == MRNPRK_LATEX, .additive = root_colour > 0};
    mr_puts(&w.text, w.latex ? "\\sum" : "sum");
    put_weight(&w, tree, root_colour, MR_NONE);
    return mr_text_take(&w.text);
}
