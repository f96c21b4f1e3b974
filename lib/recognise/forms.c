/* Layouts of a method other than a matrix beside its weights. */
#include "recognise/recognise.h"

double mr_sum_of(const mr_document *d, const mr_value *v, size_t first, size_t count) {
    double sum = 0;
    for (size_t n = first; n < mr_min(first + count, mr_element_count(v)); n++)
        sum += mr_nearest(d, mr_nth_element(v, n));
    return sum;
}

bool mr_is_lower(const mr_document *d, const mr_value *m, bool strictly) {
    for (size_t i = 0; i < m->shape[0]; i++)
        for (size_t j = i + !strictly; j < m->shape[1]; j++)
            if (mr_nearest(d, mr_element_at(m, i, j, 0)) != 0)
                return false;
    return true;
}

size_t mr_rows_led_by_sums(const mr_document *d, const mr_value *m) {
    static const double THREE_DECIMALS = 2e-3;
    const size_t stages = m->shape[1] - 1;
    size_t matches = 0;
    for (size_t i = 0; i < mr_min(stages, m->shape[0]); i++)
        matches += fabs(mr_sum_of(d, m, i * (stages + 1) + 1, stages) -
                        mr_nearest(d, mr_element_at(m, i, 0, 0))) < THREE_DECIMALS;
    return matches;
}

static bool is_vector(const mr_part *part) {
    return part->name && mr_is_vector(&part->value);
}

/* A vector that counts from 1 has an entry 0 that was never given. */
static mr_value from_its_origin(const mr_part *part, bool from_1) {
    mr_value v = part->value;
    if (from_1 && v.open && v.rank == 1 && v.shape[0] > 0) {
        v.elements = mr_nth_element(&v, 1);
        v.shape[0]--;
    }
    return v;
}

/* Under their usual names, Williamson's registers need only weights that sum to about 1. The first
 * A is 0 or left out. */
static bool convert_registers(mr_document *d, mr_found *found, mr_part *a, mr_part *b,
                              mr_part *parts) {
    if (!is_vector(a) || !is_vector(b) || mr_element_count(&b->value) < 2 ||
        mr_element_count(&a->value) == 0)
        return false;
    const bool from_1 = b->value.open && b->value.elements->node == MR_NONE;
    const mr_value vectors[] = {from_its_origin(a, from_1), from_its_origin(b, from_1)};
    const size_t stages = mr_element_count(&vectors[1]);
    if (stages < 2 ||
        (mr_element_count(vectors) == stages && mr_nearest(d, vectors->elements) != 0))
        return false;
    const mr_value m = mr_rows_of_registers(
        d, &(mr_registers){.vectors = {[MR_2N_A] = vectors, [MR_2N_B] = vectors + 1}},
        a->value.offset);
    if (m.kind != MR_NUMBERS || !(fabs(mr_sum_of(d, &m, stages * stages, stages) - 1) < 0.02))
        return false;
    mr_note(d, found, "%s and %s are taken for Williamson's 2N registers", a->name, b->name);
    const mr_part matrix = {.name = a->name, .value = m};
    *a = *b = (mr_part){0};
    parts[MR_STEM_A] = matrix;
    return true;
}

/* A flat list of s^2 values, of the s (s - 1)/2 below the diagonal, or of the s (s + 1)/2 on and
   below it. The last must start with 0, or it might be the second kind with one stage more. */
static void convert_flat(mr_document *d, mr_part *a, const mr_part *b) {
    if (!is_vector(a) || !is_vector(b) || a->value.open)
        return;
    const size_t stages = mr_element_count(&b->value), count = mr_element_count(&a->value);
    const bool square = count == stages * stages;
    const bool from_zero = count > 0 && mr_nearest(d, a->value.elements) == 0;
    const bool diagonal = from_zero && count == stages * (stages + 1) / 2;
    if (!square && !diagonal && (count != stages * (stages - 1) / 2 || (stages == 3 && from_zero)))
        return;
    /* Only weights that look like weights vouch for the shape. */
    if (fabs(mr_sum_of(d, &b->value, 0, stages) - 1) > 0.5)
        return;
    const mr_value m = mr_array(d, 2, (const size_t[]){stages, stages}, a->value.offset);
    for (size_t i = 0, n = 0; i < stages && m.kind == MR_NUMBERS; i++)
        for (size_t j = 0; j < (square ? stages : i + diagonal); j++)
            *mr_element_at(&m, i, j, 0) = *mr_nth_element(&a->value, n++);
    a->value = m;
}

/* A flat list of n^2 or n (n + 1) values, in rows of n. Any other value stays as it is. */
static mr_value in_rows(mr_document *d, mr_value v) {
    const size_t count = mr_element_count(&v);
    const size_t columns = (size_t)sqrt((double)count);
    if (!mr_is_vector(&v) || v.open || v.by_entries || columns < 3 || count % columns != 0)
        return v;
    const mr_value m = mr_array(d, 2, (const size_t[]){count / columns, columns}, v.offset);
    for (size_t n = 0; n < count && m.kind == MR_NUMBERS; n++)
        m.elements[n] = *mr_nth_element(&v, n);
    return m;
}

/* A whole Butcher array, with the abscissae in its first column and the weights in its last rows.
 */
static void convert_array(mr_document *d, mr_found *found, mr_part *parts) {
    const mr_value whole = in_rows(d, parts[MR_STEM_A].value);
    if (whole.kind != MR_NUMBERS || whole.rank != 2 || whole.open || whole.by_entries ||
        whole.shape[1] < 3 || whole.shape[0] - whole.shape[1] > 1)
        return;
    const size_t stages = whole.shape[1] - 1;
    if (mr_rows_led_by_sums(d, &whole) + (stages > 2) < stages ||
        fabs(mr_sum_of(d, &whole, stages * (stages + 1) + 1, stages) - 1) > 0.2)
        return;
    const mr_value a = mr_array(d, 2, (const size_t[]){whole.shape[0], stages}, whole.offset);
    const mr_value c = mr_array(d, 1, &stages, whole.offset);
    for (size_t n = 0; a.kind == MR_NUMBERS && c.kind == MR_NUMBERS && n < mr_element_count(&a);
         n++) {
        a.elements[n] = *mr_element_at(&whole, n / stages, n % stages + 1, 0);
        c.elements[n % stages] = *mr_element_at(&whole, n % stages, 0, 0);
    }
    parts[MR_STEM_A].value = a;
    parts[MR_STEM_C] = (mr_part){.name = "the first column", .value = c};
    mr_note(d, found, "the first column is taken for the abscissae, since it holds the row sums");
}

void mr_convert_forms(mr_document *d, mr_found *found, mr_part *parts) {
    if (!convert_registers(d, found, &parts[MR_STEM_A], &parts[MR_STEM_B], parts) &&
        !parts[MR_STEM_A].name)
        convert_registers(d, found, &parts[MR_STEM_ALPHA], &parts[MR_STEM_BETA], parts);
    convert_flat(d, &parts[MR_STEM_A], &parts[parts[MR_STEM_B].name ? MR_STEM_B : MR_STEM_WEIGHTS]);
    bool alone = true;
    for (mr_stem stem = MR_STEM_B; stem < MR_STEM_COUNT; stem++)
        alone &= !parts[stem].name || parts[stem].value.rank == 0;
    if (alone && found->note_count == 0 && !d->named)
        convert_array(d, found, parts);
}
