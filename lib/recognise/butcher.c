/* Decides which array is which: by its name where that is clear, and else by the row sums and by
   whether it sums to one or to zero. */
#include "recognise/recognise.h"

/* Wide enough for three decimals and for a mistake in a late digit. */
static const double NEAR = 0.02;
/* Weights that miss 1 by this have lost more than one entry of an ordinary size. */
static const double FAR = 0.4;
/* One or two entries of any vector may be row sums by chance. */
enum { CHANCE_AGREEMENT = 2 };

bool mr_skip_table(mr_found *found, size_t offset, const char *problem) {
    found->offset = offset;
    found->problem = problem;
    return false;
}

void mr_note(mr_document *d, mr_found *found, const char *format, ...) {
    mr_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&text, format, arguments);
    va_end(arguments);
    MR_PUSH(found->notes, found->note_count, mr_pool_text(&d->pool, text.bytes));
}

static bool is_matrix(const mr_part *part) {
    const mr_value *v = &part->value;
    return part->name &&
           (v->kind == MR_NUMBERS ? mr_is_matrix(v) || (v->rank > 1 && v->open) : v->rank == 2);
}

static bool is_unread(const mr_part *part) {
    return part->name && part->value.kind != MR_NUMBERS;
}

static bool is_vector(const mr_part *part) {
    return part->name && !is_unread(part) && !is_matrix(part) && part->value.rank > 0 &&
           mr_element_count(&part->value) > 0;
}

mr_part *mr_matrix_of(mr_part *parts) {
    mr_part *a = &parts[MR_STEM_A];
    if (is_matrix(a) || (a->name && a->value.rank > 1))
        return a;
    mr_part *beta = &parts[MR_STEM_BETA];
    if (is_matrix(beta) ||
        (beta->name && !a->name && (beta->value.numeric || parts[MR_STEM_WEIGHTS].name)))
        return beta;
    if (is_matrix(&parts[MR_STEM_B]) && !(is_unread(a) && a->value.numeric && !a->spelled))
        return &parts[MR_STEM_B];
    return is_unread(a) && a->value.rank != 1 ? a : NULL;
}

static bool skip_part(mr_butcher *t, const mr_part *part) {
    return mr_skip_table(t->found, part->value.offset,
                         MR_POOL_FORMAT(&t->d->pool, "%s %s", *part->name ? part->name : "an array",
                                        part->value.text));
}

static bool uses_index_0(const mr_value *v) {
    for (size_t n = 0; n < mr_element_count(v); n++)
        if (mr_nth_element(v, n)->node != MR_NONE &&
            (n < v->shape[1] * v->shape[2] || (v->rank > 1 && n / v->shape[2] % v->shape[1] == 0) ||
             (v->rank > 2 && n % v->shape[2] == 0)))
            return true;
    return false;
}

static void count_from_1(mr_value *v) {
    v->elements = mr_element_at(v, 1, v->rank > 1, v->rank > 2);
    for (size_t axis = 0; axis < v->rank; axis++)
        v->shape[axis]--;
}

/* Entries count from 1 unless one of them has the index 0. */
static void settle_origin(mr_part *parts, const mr_part *matrix) {
    const bool open = matrix->value.open;
    bool zero = false;
    for (const mr_part *p = parts; p != parts + MR_STEM_COUNT; p++)
        if (p->name && p->value.kind == MR_NUMBERS && p->value.open && (open || p->spelled) &&
            (p == matrix || p < parts + MR_STEM_C || !matrix->spelled))
            zero |= uses_index_0(&p->value);
    for (mr_part *p = parts; p != parts + MR_STEM_COUNT && !zero; p++)
        if (p->name && p->value.kind == MR_NUMBERS && p->value.open && (open || p->spelled) &&
            !uses_index_0(&p->value) && mr_element_count(&p->value) > 0 && p->value.shape[0] > 1 &&
            (p->value.rank < 2 || p->value.shape[1] > 1) &&
            (p->value.rank < 3 || p->value.shape[2] > 1))
            count_from_1(&p->value);
}

static bool is_all_zero(const mr_butcher *t, const mr_part *part) {
    for (size_t n = 0; part && n < mr_element_count(&part->value); n++)
        if (mr_nearest(t->d, mr_nth_element(&part->value, n)) != 0)
            return false;
    return true;
}

/* b c, with the entries of b from `first` on and the row sums of m. */
static double moment_of(const mr_butcher *t, const mr_value *b, size_t first, const mr_value *m) {
    double sum = 0;
    for (size_t i = 0; i < m->shape[0]; i++)
        sum += mr_sum_of(t->d, b, first + i, 1) * mr_sum_of(t->d, m, i * m->shape[1], m->shape[1]);
    return sum;
}

/* How many of a vector's entries, less those that miss, are the row sums from row `first` on. */
static int agreement(const mr_butcher *t, const mr_value *m, const mr_part *part, ptrdiff_t first,
                     double diagonal) {
    int score = 0;
    for (size_t n = 0; is_vector(part) && n < mr_element_count(&part->value); n++) {
        const mr_element *e = mr_nth_element(&part->value, n);
        const ptrdiff_t row = first + (ptrdiff_t)n;
        if (e->node == MR_NONE || row >= (ptrdiff_t)m->shape[0] ||
            (row < 0 && mr_nearest(t->d, e) == 0))
            continue;
        const double sum =
            row < 0 ? NAN : mr_sum_of(t->d, m, (size_t)row * m->shape[1], m->shape[1]);
        if (sum != 0 || mr_nearest(t->d, e) != 0)
            score += fabs(sum + diagonal - mr_nearest(t->d, e)) < NEAR / 4 ? 1 : -1;
    }
    return score;
}

static int best_agreement(const mr_butcher *t, const mr_value *m, const mr_part *part,
                          ptrdiff_t *first) {
    /* A list of one entry less starts at the second stage, and so may names such as c1. */
    const bool shifts = part->spelled ||
                        (!part->value.open && mr_element_count(&part->value) < m->shape[0]) ||
                        mr_element_count(&part->value) == m->shape[0] + 1;
    int best = agreement(t, m, part, *first = 0, 0);
    for (ptrdiff_t shift = -1; shift <= 1 && shifts; shift += 2)
        if (agreement(t, m, part, shift, 0) > best)
            best = agreement(t, m, part, *first = shift, 0);
    return best;
}

/* In a method for y'' = f the rows sum to c^2/2. The list of c may start at the second stage. */
static bool has_nystrom_rows(const mr_butcher *t, const mr_value *m, const mr_part *c) {
    for (size_t first = 0; first < 2 && is_vector(c); first++) {
        size_t matches = 0;
        size_t misses = 0;
        for (size_t n = 0; n < mr_element_count(&c->value) && first + n < m->shape[0]; n++) {
            const double x = mr_nearest(t->d, mr_nth_element(&c->value, n));
            const double sum = mr_sum_of(t->d, m, (first + n) * m->shape[1], m->shape[1]);
            const bool match = fabs(sum - x * x / 2) < 1e-3 * fabs(sum);
            matches += match && fabs(sum - x) > 1e-3;
            misses += !match && sum != 0;
        }
        if (matches > misses)
            return true;
    }
    return false;
}

static mr_part *find_weights(mr_butcher *t, mr_part *parts, const mr_part *matrix) {
    static const mr_stem others[] = {MR_STEM_WEIGHTS, MR_STEM_B, MR_STEM_ALPHA, MR_STEM_C,
                                     MR_STEM_GAMMA};
    const bool usual = matrix == &parts[MR_STEM_A];
    for (size_t n = 0; n < MR_LENGTH(others); n++) {
        mr_part *part = &parts[others[n]];
        const bool named = n == 0 || (n == 1 && usual);
        ptrdiff_t first = 0;
        if (part == matrix || !part->name ||
            (n == 1 && t->d->is_code && !t->d->named &&
             fabs(mr_total_of(t->d, &part->value) - 1) > FAR &&
             best_agreement(t, &matrix->value, part, &first) > CHANCE_AGREEMENT))
            continue;
        if (named || (is_unread(part) && part->value.numeric && (n == 2 || !usual)))
            return part;
        if (!is_vector(part) || fabs(mr_total_of(t->d, &part->value) - 1) > NEAR ||
            best_agreement(t, &matrix->value, part, &first) > 0)
            continue;
        t->found->unusual = *part->name && !usual;
        if (*part->name)
            mr_note(t->d, t->found, "%s is taken for the weights, since it sums to one",
                    part->name);
        return part;
    }
    return NULL;
}

/* `error` says whether it is b - bhat. */
static mr_part *find_second_weights(mr_butcher *t, mr_part *parts, const mr_part *weights,
                                    bool *error) {
    for (mr_stem stem = MR_STEM_BHAT; stem <= MR_STEM_D; stem++) {
        mr_part *part = &parts[stem];
        if (part == weights ||
            (is_unread(part) ? !part->value.numeric && (stem != MR_STEM_BHAT || part->from_block)
                             : !is_vector(part)))
            continue;
        if (is_unread(part))
            return part;
        if (is_all_zero(t, part))
            continue;
        const double sum = mr_total_of(t->d, &part->value);
        *error = fabs(sum) < fabs(sum - 1);
        if (stem != MR_STEM_BHAT && fabs(sum - !*error) > 0.25) {
            mr_note(t->d, t->found, "%s is left out: it sums neither to one nor to zero",
                    part->name);
            continue;
        }
        return part;
    }
    return NULL;
}

static void copy_row(mr_value *to, size_t row, const mr_value *from, size_t first, size_t count) {
    for (size_t j = 0; j < count && j < to->shape[1]; j++)
        *mr_element_at(to, row, j, 0) = *mr_nth_element(from, first + j);
}

static bool is_zero_row(const mr_butcher *t, const mr_value *m, size_t row) {
    for (size_t j = 0; j < m->shape[1]; j++)
        if (mr_nearest(t->d, mr_element_at(m, row, j, 0)) != 0)
            return false;
    return true;
}

static bool read_shu_osher(mr_butcher *t, const mr_part *alpha, const mr_part *beta) {
    const mr_value *arrays[] = {&alpha->value, &beta->value};
    const size_t shift = !is_zero_row(t, arrays[0], 0) && !beta->value.open;
    const size_t rows = mr_max(arrays[0]->shape[0], arrays[1]->shape[0]) + shift;
    t->stages = rows - 1;
    mr_value *into[] = {&t->alpha, &t->a};
    for (size_t n = 0; n < 2; n++) {
        *into[n] = mr_array(t->d, 2, (const size_t[]){rows + 1, t->stages}, arrays[n]->offset);
        if (into[n]->kind != MR_NUMBERS || arrays[n]->shape[1] > rows)
            return mr_skip_table(t->found, arrays[n]->offset,
                                 "the Shu-Osher arrays need one row more than they have columns");
        for (size_t i = 0; i < arrays[n]->shape[0]; i++)
            copy_row(into[n], i + shift, arrays[n], i * arrays[n]->shape[1], arrays[n]->shape[1]);
    }
    return mr_is_lower(t->d, &t->alpha, true) ||
           mr_skip_table(t->found, alpha->value.offset, "alpha may refer only to earlier stages");
}

static size_t last_column(const mr_butcher *t, const mr_value *m) {
    size_t columns = 0;
    for (size_t n = 0; n < mr_element_count(m); n++)
        if (mr_nearest(t->d, mr_nth_element(m, n)) != 0)
            columns = mr_max(columns, n % m->shape[1] + 1);
    return columns;
}

/* A triangular matrix may leave out the first stage, whose row is zero. Either its weights are one
   more than its rows, or they have b c = 1/2 only with the rows moved down. */
static bool lacks_first_row(const mr_butcher *t, const mr_value *m, const mr_part *weights) {
    if (!weights || m->shape[0] == 0 || is_zero_row(t, m, 0) || !mr_is_lower(t->d, m, false))
        return false;
    const size_t length = mr_element_count(&weights->value);
    if (!m->open && !m->by_entries)
        return length == m->shape[0] + 1;
    return length > 2 && fabs(moment_of(t, &weights->value, 1, m) - 0.5) < MR_NEARLY &&
           fabs(moment_of(t, &weights->value, 0, m) - 0.5) > NEAR;
}

static bool place_matrix(mr_butcher *t, const mr_part *matrix, const mr_part *weights,
                         const mr_part *second, bool labelled) {
    const mr_value *m = &matrix->value;
    const size_t rows = m->shape[0], columns = last_column(t, m);
    const size_t length = weights ? mr_element_count(&weights->value) : 0,
                 other = second ? mr_element_count(&second->value) : 0;
    /* Without weights, they may be the rows that make the matrix taller than wide. */
    const size_t below = !weights && !m->open && rows > m->shape[1] && rows <= m->shape[1] + 2
                             ? rows - m->shape[1]
                             : 0;
    const size_t shift = lacks_first_row(t, m, weights);
    const size_t own =
        m->open ? mr_max(mr_max(rows + shift, columns),
                         mr_max(length, other * (second && second->value.open && !second->spelled)))
                : rows + shift - below;
    if (length > own || columns > own || other > own + 1 || (!m->open && m->shape[1] + 2 < rows))
        return mr_skip_table(
            t->found, m->offset,
            MR_POOL_FORMAT(&t->d->pool,
                           "%s has %zu rows and %zu columns, which does not fit %zu weights",
                           *matrix->name ? matrix->name : "the matrix", rows, m->shape[1],
                           mr_max(length, other)));
    t->stages = mr_max(own, other);
    t->a = mr_array(t->d, 2, (const size_t[]){t->stages + 2, t->stages}, m->offset);
    if (t->a.kind != MR_NUMBERS)
        return mr_skip_table(t->found, m->offset, "the table is too large");
    for (size_t i = 0; i < rows; i++)
        copy_row(&t->a, i + shift < own ? i + shift : t->stages + i - own, m, i * m->shape[1],
                 m->shape[1]);
    t->embedded = below == 2;
    t->found->without_weights = !weights;
    if (weights)
        copy_row(&t->a, t->stages, &weights->value, 0, length);
    if (weights && length < own && !weights->value.open)
        mr_note(t->d, t->found, "%s weighs only the first %zu of %zu stages", weights->name, length,
                own);
    if (!weights && below == 0) {
        const bool evident = (labelled || second) && rows > 0;
        if (!evident || fabs(mr_sum_of(t->d, m, (rows - 1) * m->shape[1], m->shape[1]) - 1) > 1e-3)
            return (evident || !*matrix->name ||
                    (rows > 1 && columns > 0 && mr_is_lower(t->d, m, true))) &&
                   mr_skip_table(t->found, m->offset,
                                 "there is a matrix but no weights; name them b, put them in a row "
                                 "below it, or give --names A=...,b=...");
        copy_row(&t->a, t->stages, m, (rows - 1) * m->shape[1], m->shape[1]);

        mr_note(t->d, t->found, "there are no weights, so the last stage is taken for the output");
    }
    /* A second set of weights may use the slope at the output. */
    if (t->stages > own)
        copy_row(&t->a, own, &t->a, t->stages * t->stages, t->stages);
    return true;
}

/* The embedded weights are b - e or b + e. */
static void add_to_weights(mr_butcher *t, const mr_part *second, mr_operator op) {
    copy_row(&t->a, t->stages + 1, &second->value, 0, mr_element_count(&second->value));
    for (size_t j = 0; j < t->stages; j++) {
        mr_element *e = mr_element_at(&t->a, t->stages + 1, j, 0);
        const mr_element *b = mr_element_at(&t->a, t->stages, j, 0);
        if (e->node == MR_NONE)
            e->node = b->node;
        else if (b->node != MR_NONE)
            e->node = mr_document_operation(t->d, op, b->node, e->node, e->offset);
        else if (op == MR_SUB)
            e->node = mr_document_operation(t->d, MR_NEG, e->node, 0, e->offset);
    }
}

/* Codes differ in the sign of their error weights. It shows only where the embedded output has the
   higher order: they then cancel the first miss of b c^k, and do not double it. */
static bool cancels_miss(const mr_butcher *t, const mr_value *e) {
    static const double ROUNDING = 1e-9, CANCELLED = 1e-3;
    for (size_t k = 1; k <= t->stages; k++) {
        double miss = -1 / ((double)k + 1), change = 0;
        for (size_t j = 0; j < t->stages; j++) {
            const double power = pow(mr_sum_of(t->d, &t->a, j * t->stages, t->stages), (double)k);
            miss += power * mr_nearest(t->d, mr_element_at(&t->a, t->stages, j, 0));
            change += power * mr_sum_of(t->d, e, j, 1);
        }
        if (fmax(fabs(miss), fabs(change)) > ROUNDING)
            return fabs(miss + change) < CANCELLED * fabs(miss);
    }
    return false;
}

static void place_second_weights(mr_butcher *t, const mr_part *second, bool error) {
    t->embedded = true;
    if (!error) {
        copy_row(&t->a, t->stages + 1, &second->value, 0, mr_element_count(&second->value));
        return;
    }
    const bool added = !t->d->named && cancels_miss(t, &second->value);
    add_to_weights(t, second, added ? MR_ADD : MR_SUB);
    mr_note(t->d, t->found, "%s is taken for the error weights %s, since it sums to zero",
            second->name, added ? "bhat - b" : "b - bhat");
}

/* The diagonal may be an array of its own; or one constant gamma, if the abscissae call for that.
 */
static bool place_diagonal(mr_butcher *t, const mr_part *parts, const mr_value *stages) {
    const mr_part *diagonal = &parts[MR_STEM_DIAGONAL], *gamma = &parts[MR_STEM_GAMMA],
                  *c = &parts[MR_STEM_C];
    if (is_unread(diagonal))
        return skip_part(t, diagonal);
    for (size_t i = 0;
         is_vector(diagonal) && i < mr_min(t->stages, mr_element_count(&diagonal->value)); i++)
        *mr_element_at(&t->a, i, i, 0) = *mr_nth_element(&diagonal->value, i);
    if (!gamma->name || gamma->value.kind != MR_NUMBERS || gamma->value.rank > 0 ||
        !mr_is_lower(t->d, stages, true))
        return true;
    ptrdiff_t first = 0;
    if (best_agreement(t, stages, c, &first) <= 0 &&
        (agreement(t, stages, c, 0, mr_nearest(t->d, gamma->value.elements)) > 0 ||
         (!c->name && parts[MR_STEM_A].spelled)))
        return mr_skip_table(t->found, gamma->value.offset,
                             "gamma seems to be the diagonal, and nothing says at which stages");
    return true;
}

static bool place_abscissae(mr_butcher *t, mr_part *parts, const mr_part *matrix,
                            const mr_part *weights, const mr_value *stages) {
    static const mr_stem stems[] = {MR_STEM_C, MR_STEM_NODES, MR_STEM_ALPHA, MR_STEM_A, MR_STEM_D};
    for (size_t n = 0; n < MR_LENGTH(stems); n++) {
        const mr_part *part = &parts[stems[n]];
        if (part == weights || part == matrix || !is_vector(part))
            continue;
        ptrdiff_t first = 0;
        const int score = best_agreement(t, stages, part, &first);
        const bool named = *part->name && (n == 1 || (n == 0 && matrix == &parts[MR_STEM_A]));
        if (score <= 0 && !named)
            continue;
        if (score < -1 && matrix->spelled)
            return mr_skip_table(
                t->found, part->value.offset,
                "most abscissae are not the row sums, so this is not a Butcher tableau");
        t->c = mr_array(t->d, 1, &t->stages, part->value.offset);
        for (size_t k = 0; t->c.kind == MR_NUMBERS && k < mr_element_count(&part->value); k++) {
            mr_element e = *mr_nth_element(&part->value, k);
            /* An entry that an array of known size was never given is 0. */
            if (e.node == MR_NONE && !part->value.open && part->value.by_entries)
                e.node = mr_document_integer(t->d, 0, e.offset);
            if ((ptrdiff_t)k + first >= 0 && k + (size_t)first < t->stages)
                t->c.elements[k + (size_t)first] = e;
        }
        if (!named && *part->name)
            mr_note(t->d, t->found, "%s is taken for the abscissae, since it holds the row sums",
                    part->name);
        t->found->doubtful &= score <= 0;
        break;
    }
    return true;
}

/* With one entry more than there are stages, second weights either end in the slope at the output,
   or start with an unused 0 in order to count from 1. They integrate t as the first weights do. */
static void align_second_weights(const mr_butcher *t, const mr_value *m, mr_part *second,
                                 bool error) {
    mr_value *v = &second->value;
    if (v->rank != 1 || v->shape[0] != m->shape[0] + 1 || mr_nearest(t->d, v->elements) != 0)
        return;
    const double from_0 = mr_nearest(t->d, &v->elements[m->shape[0]]) + moment_of(t, v, 0, m);
    const double from_1 = moment_of(t, v, 1, m);
    if (fabs(from_1 - 0.5 * !error) < fabs(from_0 - 0.5 * !error))
        count_from_1(v);
}

/* Where entries have names of their own, a21 is often left to its abscissa. */
static void supply_second_stage(mr_butcher *t, const mr_part *matrix) {
    if (!matrix->spelled || t->c.kind != MR_NUMBERS || t->stages < 3 || !is_zero_row(t, &t->a, 0) ||
        !is_zero_row(t, &t->a, 1) || mr_nearest(t->d, &t->c.elements[1]) == 0)
        return;
    *mr_element_at(&t->a, 1, 0, 0) = t->c.elements[1];
    mr_note(t->d, t->found, "the second stage has no coefficient, so its abscissa is taken for it");
}

static bool has_no_other_matrix(mr_butcher *t, const mr_part *parts, const mr_part *matrix) {
    return (!is_matrix(&parts[MR_STEM_C]) && !is_matrix(&parts[MR_STEM_GAMMA])) ||
           mr_skip_table(t->found, matrix->value.offset,
                         "there is a second matrix, so this is not a Runge-Kutta method");
}

bool mr_read_butcher(mr_butcher *t, mr_part *parts, bool labelled) {
    mr_part *matrix = mr_matrix_of(parts), *alpha = &parts[MR_STEM_ALPHA];
    if (!matrix || matrix->from_block)
        return false;
    t->found->offset = matrix->value.offset;
    const bool beside = parts[MR_STEM_B].name || parts[MR_STEM_WEIGHTS].name || alpha->name ||
                        parts[MR_STEM_C].name || !*matrix->name || t->d->named;
    if (is_unread(matrix))
        return (matrix->value.numeric || parts[MR_STEM_WEIGHTS].name
                    ? beside
                    : t->found->claims.order && parts[MR_STEM_B].name &&
                          strncmp(matrix->value.text, "uses 'No", 8) != 0) &&
               skip_part(t, matrix);
    settle_origin(parts, matrix);
    if (matrix == &parts[MR_STEM_BETA] &&
        (is_matrix(alpha) || (is_unread(alpha) && alpha->value.numeric)))
        return is_unread(alpha)
                   ? skip_part(t, alpha)
                   : has_no_other_matrix(t, parts, matrix) && read_shu_osher(t, alpha, matrix);
    if (matrix->value.rank > 2 || mr_element_count(&matrix->value) == 0)
        return false;
    /* Fortran and MATLAB store by columns, which invites a transposed table. */
    const mr_value transposed = mr_transposed(t->d, matrix->value);
    if (transposed.kind == MR_NUMBERS && !mr_is_lower(t->d, &matrix->value, false) &&
        !matrix->spelled && !t->d->named && matrix->value.shape[0] > 1) {
        const bool upper = mr_is_lower(t->d, &transposed, true);
        const bool by_sums = agreement(t, &matrix->value, &parts[MR_STEM_C], 0, 0) <= 0 &&
                             agreement(t, &transposed, &parts[MR_STEM_C], 0, 0) > 1;
        if (upper || by_sums) {
            matrix->value = transposed;
            mr_note(t->d, t->found, "%s %s, and is taken to be stored transposed", matrix->name,
                    upper ? "is upper triangular" : "has the abscissae as its column sums");
        }
    }
    bool error = false;
    const mr_part *weights = find_weights(t, parts, matrix);
    mr_part *second = find_second_weights(t, parts, weights, &error);
    t->found->without_weights = weights && is_matrix(weights);
    if (t->found->without_weights)
        return mr_skip_table(t->found, weights->value.offset,
                             "A and b are both matrices, so this is not a Butcher tableau");
    if (!has_no_other_matrix(t, parts, matrix))
        return false;
    if ((weights && is_unread(weights)) || (second && is_unread(second)))
        return !is_all_zero(t, matrix) &&
               skip_part(t, weights && is_unread(weights) ? weights : second);
    if (is_unread(&parts[MR_STEM_C]) && parts[MR_STEM_C].value.numeric)
        return skip_part(t, &parts[MR_STEM_C]);
    if (second)
        align_second_weights(t, &matrix->value, second, error);
    /* b = [] makes the last stage the output. */
    const bool empty = weights && mr_element_count(&weights->value) == 0;
    if ((is_all_zero(t, matrix) && is_all_zero(t, weights)) ||
        !place_matrix(t, matrix, empty ? NULL : weights, second, labelled || empty))
        return false;
    if (second)
        place_second_weights(t, second, error);
    mr_value stages = t->a;
    stages.shape[0] = t->stages;
    t->found->doubtful = fabs(mr_sum_of(t->d, &t->a, t->stages * t->stages, t->stages) - 1) >
                         (mr_is_lower(t->d, &stages, false) ? FAR : NEAR);
    if (t->found->doubtful && has_nystrom_rows(t, &stages, &parts[MR_STEM_C]))
        return mr_skip_table(t->found, matrix->value.offset,
                             "the rows sum to c^2/2, so this is a Nystrom method for y'' = f");
    if (!place_diagonal(t, parts, &stages) || !place_abscissae(t, parts, matrix, weights, &stages))
        return false;
    supply_second_stage(t, matrix);
    return true;
}
