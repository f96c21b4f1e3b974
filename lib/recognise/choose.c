/* Chooses the matrix and the weights of a table. Every way to lay them out is tried. The plain one,
   under the usual names, is trusted; any other has to show an order that no accident gives. */
#include "recognise/reading.h"

/* Larger arrays are searched only under the usual names, which keeps the time linear. */
enum { FEW_STAGES = 64 };

typedef struct {
    mr_document *d;
    mr_reading best;
    size_t merit;
} search;

static size_t last_column(const mr_document *d, const mr_layout *m) {
    size_t columns = 0;
    for (size_t n = 0; n < mr_element_count(&m->value); n++)
        if (mr_nearest(d, mr_nth_element(&m->value, n)) != 0)
            columns = mr_max(columns, n % m->value.shape[1] + 1 + (size_t)m->column);
    return columns;
}

/* Keeps the reading if it loses no entry, has the order that is asked, and beats the best. With so
   few values as one stage or a flat list of two have, no order shows anything. */
static void weigh(search *s, mr_reading r, size_t asked) {
    const mr_value *m = &r.matrix.value;
    const size_t rows = mr_length_of(&r.matrix);
    const size_t length = mr_length_of(&r.weights);
    const size_t widest = mr_max(length, last_column(s->d, &r.matrix));
    const bool lacking = length < rows && !r.weights.value.open && !r.weights.part->is_row;
    r.own = r.stages = m->open ? mr_max(rows, widest) : rows;
    if (widest > r.own || r.own * r.own > MRNPRK_MAX_ENTRIES ||
        (!m->open && m->shape[1] + 2 < rows) ||
        (lacking && (mr_is_list(r.matrix.part) || (asked > MR_TRUSTED && length + 1 < rows))))
        return;
    const bool slight =
        r.own < 2 || (r.own == 2 && r.matrix.part->value.rank < 2 && !r.abscissae.part);
    if (slight && asked > MR_TRUSTED)
        return;
    asked = lacking && asked > MR_TRUSTED ? MR_UNUSUAL : asked;
    r.proved = asked > MR_TRUSTED;
    if (r.proved && mr_order_of_output(s->d, &r, 0, MR_NEARLY) < asked)
        return;
    /* Of two equals, the trusted one wins. */
    const size_t merit = 2 * mr_merit_of_output(s->d, &r, 0) + 2 - r.proved;
    if (merit > s->merit) {
        s->best = r;
        s->merit = merit;
    }
}

/* A triangular matrix may leave out the first stage, whose row is zero. It plainly does if it has
   one row fewer than there are weights. These may count from another origin than it does. */
static void try_offsets(search *s, mr_reading r, size_t asked) {
    const mr_value *m = &r.matrix.value, *w = &r.weights.value;
    const bool from_1 = mr_counts_from_1(m) && (!w->open || mr_counts_from_1(w));
    const bool padded =
        r.abscissae.part && w->shape[0] > m->shape[1] && mr_nearest(s->d, w->elements) == 0;
    const bool own_count = r.weights.part->spelled && !r.matrix.part->spelled;
    r.matrix.row = r.matrix.column = from_1 ? -1 : 0;
    r.weights.row = padded || (mr_counts_from_1(w) && (from_1 || own_count)) ? -1 : 0;
    const bool lower = mr_is_lower(s->d, m, false);
    const bool lacks_row = lower && mr_has_nonzero(s->d, mr_row_of(*m, from_1)) &&
                           mr_length_of(&r.weights) == mr_length_of(&r.matrix) + 1;
    for (size_t n = 0; n < (mr_counts_from_1(w) ? 4U : 2U); n++) {
        mr_reading trial = r;
        const bool moved = lacks_row != n % 2;
        trial.matrix.row += moved;
        trial.weights.row = n < 2 ? r.weights.row : -1 - r.weights.row;
        if (lower || !moved)
            weigh(s, trial, n == 0 ? asked : MR_UNUSUAL);
    }
}

/* The weights are the rows that make the matrix taller than wide, with its first row if it lacks
   that. */
static void try_own_rows(search *s, mr_reading r, size_t asked) {
    mr_value *m = &r.matrix.value;
    const size_t stages = m->shape[1];
    r.matrix.row = m->shape[0] == stages && mr_is_lower(s->d, m, false);
    const size_t rows = stages - (size_t)r.matrix.row;
    if (m->open || m->shape[0] <= rows || m->shape[0] > rows + 2)
        return;
    r.weights = (mr_layout){r.matrix.part, mr_row_of(*m, rows), .named = true};
    if (m->shape[0] == rows + 2)
        r.second = (mr_layout){r.matrix.part, mr_row_of(*m, rows + 1), .named = true};
    m->shape[0] = rows;
    r.form = r.matrix.row ? "is taken to lack its first row, and to end in the weights" : r.form;
    weigh(s, r,
          r.matrix.row || (asked > MR_TRUSTED && !mr_is_lower(s->d, m, false)) ? MR_UNUSUAL
                                                                               : asked);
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

/* A whole Butcher array has the abscissae in its first column, of which one may be mistyped. */
static void try_view(search *s, mr_reading r, mr_value view, size_t asked) {
    /* The row below the stages has to sum to 1, but for one small weight. */
    static const double ONE_LOST = 0.2;
    if (view.rank != 2 || mr_element_count(&view) == 0)
        return;
    const size_t stages = view.shape[1] - 1;
    const mr_value below = mr_row_of(view, stages);
    const double sum =
        mr_element_count(&below) ? mr_total_of(s->d, below) - mr_nearest(s->d, below.elements) : 0;
    const bool shaped = r.weights.part
                            ? view.shape[0] == stages
                            : view.shape[0] - view.shape[1] < 2 && fabs(sum - 1) < ONE_LOST;
    if (shaped && stages > 1 && !view.by_entries && !view.open &&
        (r.weights.part || !s->d->named) &&
        mr_rows_led_by_sums(s->d, &view) + (stages > 2) >= stages) {
        r.abscissae = (mr_layout){r.matrix.part, mr_row_of(mr_transposed(view), 0), .named = true};
        r.form = "has the row sums in its first column, which is taken for the abscissae";
        view.elements += view.stride[1];
        view.shape[1]--;
    }
    r.matrix.value = view;
    (r.weights.part ? try_offsets : try_own_rows)(s, r, asked);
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
                           !mr_has_nonzero(s->d, mr_row_of(triangle, 0));
        asked = asked > MR_TRUSTED ? MR_UNUSUAL : asked;
        try_view(s, r, triangle, plain ? asked : MR_UNUSUAL);
        if (m.shape[0] != m.shape[1])
            return;
    }
    const bool full = m.rank == 2 && !mr_is_lower(s->d, &m, false);
    const mr_value turned =
        full && !part->spelled && !s->d->named ? mr_transposed(m) : (mr_value){0};
    const bool upper = turned.rank == 2 && mr_is_lower(s->d, &turned, true);
    try_view(s, r, m, upper || (full && asked > MR_TRUSTED && r.weights.part) ? MR_UNUSUAL : asked);
    r.form = "is taken to be stored transposed";
    r.inverted = true;
    const bool likely = asked == MR_TRUSTED && mr_is_lower(s->d, &turned, false);
    try_view(s, r, turned, upper ? asked : likely ? MR_UNNAMED : MR_UNUSUAL);
}

mr_layout mr_last_row(mr_part *matrix) {
    mr_layout last = {matrix, mr_row_of(matrix->value, matrix->value.shape[0] - 1), .named = true};
    last.value.open = matrix->value.open;
    return last;
}

/* Some codes call the abscissae b, and others call the weights alpha or c. */
mr_layout mr_named_weights(const mr_recogniser *x, mr_part *matrix) {
    static const mr_stem STEMS[] = {MR_STEM_WEIGHTS, MR_STEM_B, MR_STEM_ALPHA, MR_STEM_C,
                                    MR_STEM_GAMMA};
    /* One or two entries of any vector may be row sums by chance. */
    enum { CHANCE_AGREEMENT = 2 };
    mr_reading bare = {.matrix = mr_as_matrix(matrix)};
    bare.own = bare.stages = mr_is_table(matrix) ? mr_length_of(&bare.matrix) : 0;
    for (size_t n = 0; n < MR_LENGTH(STEMS); n++) {
        mr_part *part = mr_kin(x, matrix, STEMS[n], matrix);
        const bool named = n == 0 || (n == 1 && matrix->stem == MR_STEM_A);
        if (mr_is_unread(part) &&
            (named || (part->value.numeric && (n == 2 || matrix->stem != MR_STEM_A))))
            return (mr_layout){.part = part};
        if (!mr_is_list(part) || (!named && !mr_is_table(matrix)))
            continue;
        const mr_tally c = mr_tally_abscissae(x->d, &bare, part, false);
        const double miss = fabs(mr_total_of(x->d, part->value) - 1);
        if (named ? n == 0 || !x->d->is_code || miss < MR_FAR ||
                        c.matches - c.misses <= CHANCE_AGREEMENT
                  : miss < MR_MISTYPED && c.matches <= c.misses)
            return (mr_layout){part, c.layout.value, .named = named || !*part->alias};
    }
    return (mr_layout){0};
}

/* Written out, the arrays may leave out the first stage. */
static mr_reading read_shu_osher(const mr_document *d, mr_part *alpha, mr_part *beta) {
    const mr_value *a = &alpha->value, *b = &beta->value;
    const ptrdiff_t origin = mr_counts_from_1(a) && mr_counts_from_1(b) ? -1 : 0;
    const ptrdiff_t row = origin + (!b->open && mr_has_nonzero(d, mr_row_of(*a, 0)));
    mr_reading r = {.matrix = {beta, *b, row, origin, true},
                    .alpha = {alpha, *a, row, origin, true}};
    const size_t rows = mr_max(mr_length_of(&r.matrix), mr_length_of(&r.alpha));
    const bool fits = rows > mr_max(last_column(d, &r.matrix), last_column(d, &r.alpha)) &&
                      rows * rows <= MRNPRK_MAX_ENTRIES && mr_is_lower(d, a, row == origin);
    r.own = r.stages = fits ? rows - 1 : 0;
    return r;
}

mr_reading mr_read_by_names(mr_recogniser *x, mr_part *matrix, mr_layout weights) {
    mr_part *alpha = matrix->stem == MR_STEM_BETA ? mr_kin(x, matrix, MR_STEM_ALPHA, NULL) : NULL;
    search s = {.d = x->d};
    if (mr_is_unread(matrix) || matrix->value.rank > 2 || mr_is_unread(weights.part))
        return s.best;
    if (mr_is_table(alpha))
        return mr_is_unread(alpha) || alpha->value.rank > 2 ? s.best
                                                            : read_shu_osher(x->d, alpha, matrix);
    /* Only weights that look like weights vouch for the shape of a flat list. */
    static const double HALF_LOST = 0.5;
    const bool shaped = !mr_is_list(matrix) || !weights.part ||
                        fabs(mr_total_of(x->d, weights.value) - 1) <= HALF_LOST;
    if (shaped && (mr_has_nonzero(x->d, matrix->value) || mr_has_nonzero(x->d, weights.value)))
        try_views(&s, (mr_reading){.matrix = {matrix, .named = true}, .weights = weights},
                  MR_TRUSTED);
    return s.best;
}

/* The halves of a pair may share their weights, but order 2 is too little to show that. */
mr_reading mr_read_by_values(mr_recogniser *x, mr_part *matrix, size_t order) {
    search s = {.d = x->d};
    mr_reading r = {.matrix = {matrix, .named = matrix->stem == MR_STEM_A}};
    if (mr_element_count(&matrix->value) > (size_t)FEW_STAGES * FEW_STAGES)
        return s.best;
    try_views(&s, r, order);
    const mr_block reach = mr_near(x, matrix, matrix->block->first, matrix->block->end);
    MR_EACH_PART (w, x, &reach) {
        const bool usual =
            w->stem != MR_STEM_BHAT && !(w->is_row && w->number > 0 && order > MR_UNNAMED);
        const bool own = w == matrix || (w->is_row && !strcmp(w->family, matrix->name));
        if (!mr_charge(x->d, 1) || !usual || own || !mr_is_list(w) || !mr_has_entries(w) ||
            strcmp(w->owner, matrix->owner) != 0 || (w->side && w->side != matrix->side) ||
            !(fabs(mr_total_of(x->d, w->value) - 1) < MR_NEARLY))
            continue;
        r.weights = (mr_layout){.part = w, .value = mr_as_list(w->value)};
        try_views(&s, r, mr_is_taken(x, w) && !matrix->side ? MR_UNUSUAL : order);
    }
    /* They may be only the embedded weights of an explicit table whose last stage is its output. */
    if (s.best.stages > 0 && s.best.weights.part != matrix && mr_is_table(matrix) &&
        mr_is_lower(x->d, &matrix->value, true)) {
        r.weights = mr_last_row(matrix);
        r.form = MR_LAST_STAGE;
        try_view(&s, r, matrix->value, MR_UNUSUAL);
    }
    return s.best;
}
