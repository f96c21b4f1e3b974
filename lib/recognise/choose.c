/* Chooses the matrix and the weights of a table. Every way to lay them out is tried. The plain one,
   under the usual names, is trusted; any other has to show an order that no accident gives. */
#include "recognise/recognise.h"

typedef struct {
    mr_document *d;
    mr_reading best;
    size_t merit;
} search;

static size_t columns_of(const mr_layout *m) {
    const size_t columns = mr_facts_of(m->value).columns;
    return columns > 0 ? columns + (size_t)m->column : 0;
}

/* Keeps the reading if it loses no entry, has the order that is asked, and beats the best. With so
   few values as one stage or a flat list of two have, no order shows anything. */
static void weigh(search *s, mr_reading r, size_t asked) {
    const mr_value *m = &r.matrix.value;
    const size_t rows = mr_length_of(&r.matrix);
    const size_t length = mr_length_of(&r.weights);
    const size_t widest = mr_max(length, columns_of(&r.matrix));
    const bool lacking = length < rows && !r.weights.value.open;
    r.own = r.stages = m->open ? mr_max(rows, widest) : rows;
    r.proved = asked > MR_TRUSTED;
    if (widest > r.own || r.own * r.own > MRNPRK_MAX_ENTRIES ||
        (!m->open && m->shape[1] + 2 < rows) || mr_placed(&r.weights, SIZE_MAX, 0)->nearest != 0 ||
        (lacking && (r.proved ? length + 1 < rows : mr_is_list(r.matrix.part))))
        return;
    const bool slight =
        r.own < 2 || (r.own == 2 && r.matrix.part->value.rank < 2 && !r.abscissae.part);
    if (r.proved &&
        (slight || mr_order_of_output(s->d, &r, 0, MR_NEARLY) < (lacking ? MR_UNUSUAL : asked)))
        return;
    /* Of two equals, the trusted one wins. */
    const size_t merit = 2 * mr_merit_of_output(s->d, &r, 0) + 2 - r.proved;
    s->best = merit > s->merit ? r : s->best;
    s->merit = mr_max(s->merit, merit);
}

/* A triangular matrix may leave out the first stage, whose row is zero. It plainly does if it has
   one row fewer than there are weights. These may count from another origin than it does. */
static void try_offsets(search *s, mr_reading r, size_t asked) {
    const mr_layout given = r.weights;
    const mr_value *m = &r.matrix.value, *w = &given.value;
    const bool from_1 = mr_counts_from_1(m) && (!w->open || mr_counts_from_1(w));
    r.matrix.row = r.matrix.column = from_1 ? -1 : 0;
    r.weights = (mr_layout){0};
    r.weights = mr_lay_out(&r, given.part, *w);
    r.weights.named = given.named;
    const ptrdiff_t origin = r.weights.row;
    const bool lower = mr_facts_of(*m).lower;
    const bool lacks_row = lower && mr_facts_of(mr_row_of(*m, from_1)).columns > 0 &&
                           mr_length_of(&r.weights) == mr_length_of(&r.matrix) + 1;
    for (size_t n = 0; n < (mr_counts_from_1(w) ? 4U : 2U); n++) {
        const bool moved = lacks_row != n % 2;
        r.matrix.row = r.matrix.column + moved;
        r.weights.row = n < 2 ? origin : -1 - origin;
        if (lower || !moved)
            weigh(s, r, n == 0 ? asked : MR_UNUSUAL);
    }
}

/* The weights are the rows that make the matrix taller than wide, with its first row if it lacks
   that. */
static void try_own_rows(search *s, mr_reading r, size_t asked) {
    mr_value *m = &r.matrix.value;
    r.matrix.row = m->shape[0] == m->shape[1] && mr_facts_of(*m).lower;
    const size_t rows = m->shape[1] - (size_t)r.matrix.row;
    if (m->open || m->shape[0] <= rows || m->shape[0] > rows + 2)
        return;
    r.weights = (mr_layout){r.matrix.part, mr_row_of(*m, rows), .named = true};
    if (m->shape[0] == rows + 2)
        r.second = (mr_layout){r.matrix.part, mr_row_of(*m, rows + 1), .named = true};
    m->shape[0] = rows;
    r.form = r.matrix.row ? "is taken to lack its first row, and to end in the weights" : r.form;
    const bool unusual = r.matrix.row || (asked > MR_TRUSTED && !mr_facts_of(*m).lower);
    weigh(s, r, unusual ? MR_UNUSUAL : asked);
}

static mr_reading led_by_abscissae(mr_reading r, mr_value whole) {
    r.abscissae = (mr_layout){r.matrix.part, mr_row_of(mr_transposed(whole), 0), .named = true};
    r.matrix.value = mr_window(whole, (const size_t[]){0, 1, 0}, whole.shape);
    r.form = "has the row sums in its first column, which is taken for the abscissae";
    return r;
}

/* A whole Butcher array has the abscissae in its first column, of which one may be mistyped. Among
   entries that count from 1, they may be those such as c30. */
static void try_view(search *s, mr_reading r, mr_value view, size_t asked) {
    /* The row below the stages has to sum to 1, but for one small weight. */
    static const double ONE_LOST = 0.2;
    if (view.rank != 2 || mr_element_count(&view) == 0)
        return;
    const size_t stages = view.shape[1] - 1;
    const mr_reading led = led_by_abscissae(r, view);
    const double sum = mr_facts_of(mr_row_of(led.matrix.value, stages)).total;
    const bool shaped = r.weights.part ? view.shape[0] == stages
                                       : !s->d->named && view.shape[0] - view.shape[1] < 2 &&
                                             fabs(sum - 1) < ONE_LOST;
    const bool whole = shaped && stages > 1 && !view.by_entries && !view.open &&
                       mr_rows_led_by_sums(&view) + (stages > 2) >= stages;
    r.matrix.value = view;
    (r.weights.part ? try_offsets : try_own_rows)(s, whole ? led : r, asked);
    if (view.open && r.weights.part && mr_facts_of(led.abscissae.value).columns > 0)
        try_offsets(s, led_by_abscissae(r, mr_window(view, (const size_t[]){1, 0, 0}, view.shape)),
                    MR_UNUSUAL);
}

/* A flat list of n (n + 1)/2 values, as a lower triangle; or else a matrix without rows. */
static mr_value unpacked(mr_document *d, const mr_value *list) {
    const size_t count = mr_element_count(list);
    const size_t root = (size_t)sqrt(2 * (double)count);
    const size_t side = root * (root + 1) == 2 * count ? root : 0;
    const mr_value m = mr_array(d, 2, (const size_t[]){side, side}, list->offset);
    for (size_t i = 0, n = 0; i < m.shape[0]; i++)
        for (size_t j = 0; j <= i; j++)
            *mr_element_at(&m, i, j, 0) = *mr_nth_element(list, n++);
    return m;
}

/* The matrix may be a flat list, of its rows or of its triangle. Fortran and MATLAB store by
   columns, which invites a transposed table. */
static void try_views(search *s, mr_reading r, size_t asked) {
    const mr_part *part = r.matrix.part;
    const bool flat = mr_is_list(part) && !(part->value.open && part->value.rank == 2);
    const mr_value m = flat ? mr_in_rows(mr_as_list(part->value)) : part->value;
    if (flat && part->value.open)
        return;
    if (flat && r.weights.part) {
        const mr_value triangle = unpacked(s->d, &part->value);
        const bool plain = mr_length_of(&r.weights) > triangle.shape[0] ||
                           mr_facts_of(mr_row_of(triangle, 0)).columns == 0;
        asked = asked > MR_TRUSTED ? MR_UNUSUAL : asked;
        try_view(s, r, triangle, plain ? asked : MR_UNUSUAL);
        if (m.shape[0] != m.shape[1])
            return;
    }
    const bool full = !mr_facts_of(m).lower;
    const bool turns = full && !part->spelled && !s->d->named;
    const mr_facts turned = turns ? mr_facts_of(mr_transposed(m)) : (mr_facts){0};
    const bool doubtful = turned.strictly_lower || (full && asked > MR_TRUSTED && r.weights.part);
    try_view(s, r, m, doubtful ? MR_UNUSUAL : asked);
    r.form = "is taken to be stored transposed";
    r.inverted = true;
    const size_t otherwise = asked == MR_TRUSTED && turned.lower ? MR_UNNAMED : MR_UNUSUAL;
    if (turns)
        try_view(s, r, mr_transposed(m), turned.strictly_lower ? asked : otherwise);
}

static void try_last_stage(search *s, mr_part *matrix, size_t asked) {
    const mr_value last = mr_row_of(matrix->value, matrix->value.shape[0] - 1);
    const mr_reading r = {.matrix = {matrix, .named = matrix->stem == MR_STEM_A || !asked},
                          .weights = {matrix, last, .named = true},
                          .form = "has no weights, so the last stage is taken for the output"};
    if (fabs(mr_facts_of(last).total - 1) < MR_ROUGHLY)
        try_view(s, r, matrix->value, asked);
}

/* Written out, the arrays may leave out the first stage. */
static mr_reading read_shu_osher(mr_part *alpha, mr_part *beta) {
    const mr_value *a = &alpha->value, *b = &beta->value;
    const ptrdiff_t origin = mr_counts_from_1(a) && mr_counts_from_1(b) ? -1 : 0;
    const bool moved = !b->open && mr_facts_of(mr_row_of(*a, 0)).columns > 0;
    mr_reading r = {.matrix = {beta, *b, origin + moved, origin, true},
                    .alpha = {alpha, *a, origin + moved, origin, true}};
    const size_t rows = mr_max(mr_length_of(&r.matrix), mr_length_of(&r.alpha));
    const bool fits = !mr_is_unread(alpha) && a->rank == 2 && rows * rows <= MRNPRK_MAX_ENTRIES &&
                      rows > mr_max(columns_of(&r.matrix), columns_of(&r.alpha)) &&
                      (moved ? alpha->facts.lower : alpha->facts.strictly_lower);
    r.own = r.stages = fits ? rows - 1 : 0;
    return r;
}

mr_reading mr_read_by_names(mr_recogniser *x, mr_part *matrix, mr_layout weights) {
    /* Only weights that look like weights vouch for the shape of a flat list. */
    static const double HALF_LOST = 0.5;
    mr_part *alpha = matrix->stem == MR_STEM_BETA ? mr_kin(x, matrix, MR_STEM_ALPHA, NULL) : NULL;
    const mr_facts b = mr_facts_of(weights.value);
    search s = {.d = x->d};
    if (mr_is_unread(matrix) || matrix->value.rank > 2 || mr_is_unread(weights.part))
        return s.best;
    if (alpha && mr_is_table(alpha))
        return read_shu_osher(alpha, matrix);
    if ((!mr_is_list(matrix) || !weights.part || fabs(b.total - 1) <= HALF_LOST) &&
        matrix->facts.columns + b.columns > 0)
        try_views(&s, (mr_reading){{matrix, .named = true}, .weights = weights}, MR_TRUSTED);
    return s.best;
}

mr_reading mr_read_to_last_stage(mr_recogniser *x, mr_part *matrix) {
    search s = {.d = x->d};
    try_last_stage(&s, matrix, MR_TRUSTED);
    return s.best;
}

/* Two rows or two columns may be both outputs. The first is the main one if it has the order. */
static void try_weights(search *s, mr_reading r, mr_part *w, size_t asked) {
    const bool list = mr_is_list(w), by_columns = w->value.shape[0] > 2;
    const mr_value rows = by_columns ? mr_transposed(w->value) : w->value;
    const size_t count = list ? 1 : rows.shape[0], merit = s->merit;
    for (size_t n = 0; n < count && count <= 2 && s->merit == merit; n++) {
        r.weights = (mr_layout){.part = w, list ? mr_as_list(w->value) : mr_row_of(rows, n)};
        r.form = n == 1 ? "is taken to have its embedded weights before the main ones" : NULL;
        if (count == 2)
            r.second = (mr_layout){.part = w, mr_row_of(rows, 1 - n)};
        if ((n == 0 || asked == MR_UNNAMED) &&
            fabs(mr_facts_of(r.weights.value).total - 1) < MR_NEARLY)
            try_views(s, r, asked);
    }
}

/* The halves of a pair may share their weights, but order 2 is too little to show that. */
mr_reading mr_read_by_values(mr_recogniser *x, mr_part *matrix, size_t order) {
    /* Larger arrays are searched only under the usual names, which keeps the time linear. */
    enum { MOST_ENTRIES = 64 * 64 };
    search s = {.d = x->d};
    const mr_reading bare = {.matrix = {matrix, .named = matrix->stem == MR_STEM_A}};
    if (mr_element_count(&matrix->value) > MOST_ENTRIES)
        return s.best;
    const mr_block reach = mr_near(x, matrix, matrix->block->first, matrix->block->end);
    MR_EACH_PART (w, x, &reach)
        if (mr_charge(x->d, 1) && w != matrix && w->stem != MR_STEM_BHAT && !mr_is_unread(w) &&
            mr_has_entries(w) && w->value.rank < 3 && !strcmp(w->owner, matrix->owner) &&
            (!w->side || w->side == matrix->side))
            try_weights(&s, bare, w, !matrix->side && mr_is_taken(x, w) ? MR_UNUSUAL : order);
    /* Rows of its own come last, since of equal readings the first stands. */
    try_views(&s, bare, order);
    /* The weights may be only the embedded ones of an explicit table whose last stage is its
     * output. */
    if (s.best.stages > 0 && s.best.weights.part != matrix && mr_is_table(matrix) &&
        matrix->facts.strictly_lower)
        try_last_stage(&s, matrix, MR_UNUSUAL);
    /* A table's matrix may have been cut out of this one, as in A = whole[:, 1:]. */
    return mr_is_taken(x, &(mr_part){.value = s.best.matrix.value}) ? (mr_reading){0} : s.best;
}
