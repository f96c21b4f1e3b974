#include "helpers.h"

mr_pool kept;
mrnprk_error error;
static uint64_t draws;

void give_up(const char *file, int line, const char *format, ...) {
    mr_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&text, format, arguments);
    va_end(arguments);
    _assert_true(0, mr_pool_text(&kept, text.bytes), file, line);
    abort();
}

int release_all(void **state) {
    (void)state;
    mr_pool_clear(&kept);
    draws = 0;
    return 0;
}

const char *source_path(const char *path) {
    return text_of("%s/%s", getenv("top_srcdir") ? getenv("top_srcdir") : ".", path);
}

mr_tableau *load(const char *method) {
    mr_tableau *t = NULL;
    SUCCEEDS(mrnprk_method_load(strchr(method, '/') ? source_path(method) : method, 0, &t, &error));
    return mr_pool_tableau(&kept, t);
}

mr_tableau *parse(const char *text) {
    mr_tableau *t = NULL;
    REQUIRE(mrnprk_tableau_parse(text, strlen(text), "text", 0, &t, &error) == MRNPRK_OK,
            "%s in %.600s", error.message, text);
    return mr_pool_tableau(&kept, t);
}

enum { VERDICT, STABILITY, PLAN, TENSOR, WRAPPED };

static void release(void *object, size_t kind) {
    if (kind == VERDICT)
        mrnprk_verdict_clear(object);
    else if (kind == TENSOR)
        mrnprk_tensor_clear(object);
    else if (kind == WRAPPED)
        mrnprk_wrapped_clear(object);
    if (kind == STABILITY)
        mrnprk_stability_free(object);
    else if (kind == PLAN)
        mrnprk_plan_free(object);
    else
        free(object);
}

static void *keep(void *object, size_t kind) {
    mr_pool_adopt(&kept, object, kind, release);
    return object;
}

const mrnprk_verdict *verdict_of(const mr_tableau *t) {
    mrnprk_verdict *v = keep(mr_alloc(1, sizeof *v), VERDICT);
    SUCCEEDS(mrnprk_check(t, t->claims, (mrnprk_judgement){0}, v, &error));
    return v;
}

const mrnprk_stability *stability_of(const mr_tableau *t) {
    mrnprk_stability *s = NULL;
    SUCCEEDS(mrnprk_stability_alloc(t, &s, &error));
    return keep(s, STABILITY);
}

const mrnprk_plan *plan_of(const mr_tableau *t) {
    mrnprk_plan *plan = NULL;
    SUCCEEDS(mrnprk_plan_compile(t, &plan, &error));
    return keep(plan, PLAN);
}

const mrnprk_tensor *tensor_of(const mr_tableau *t) {
    mrnprk_tensor *tensor = keep(mr_alloc(1, sizeof *tensor), TENSOR);
    SUCCEEDS(mrnprk_tableau_tensor(t, tensor, &error));
    return tensor;
}

const mrnprk_wrapped *wrap(const mr_tableau *base, mrnprk_wrapping wrapping) {
    mrnprk_wrapped *wrapped = keep(mr_alloc(1, sizeof *wrapped), WRAPPED);
    SUCCEEDS(mrnprk_wrap(base, &wrapping, wrapped, &error));
    return wrapped;
}

const mr_number *entry_of(const mr_tableau *t, size_t i, size_t j, size_t k) {
    const mr_evaluation at = mr_evaluation_between(&t->terms, j - 1, k - 1);
    const size_t e = mr_find_evaluation(t, &at);
    return e == MR_NONE ? mr_pool_numbers(&kept, 1) : &mr_full_row(&kept, t, i - 1)[e];
}

double largest_entry(const mr_tableau *t) {
    const mrnprk_tensor *tensor = tensor_of(t);
    double largest = 0;
    for (size_t n = 0; n < tensor->count; n++)
        largest = fmax(largest, fabs(mrnprk_number_double(tensor->entries[n].value)));
    return largest;
}

static void release_json(void *object, size_t count UNUSED) {
    json_decref(object);
}

const json_t *properties_of(const mr_tableau *t) {
    mrnprk_report *report = NULL;
    SUCCEEDS(mrnprk_report_alloc(t, &(mrnprk_questions){.properties = true}, &report, &error));
    json_t *object = json_loads(mr_pool_text(&kept, mrnprk_report_json(report)), 0, NULL);
    mrnprk_report_free(report);
    mr_pool_adopt(&kept, object, 1, release_json);
    return object;
}

double value_in(const json_t *object, const char *key) {
    const json_t *item = json_object_get(object, key);
    REQUIRE(item, "there is no key %s", key);
    return json_is_null(item)      ? NAN
           : json_is_boolean(item) ? json_is_true(item)
                                   : json_number_value(item);
}

const char *set_text(mrnprk_stage_set set) {
    mr_text text = {0};
    for (size_t n = 0; n < set.count; n++)
        mr_printf(&text, "%s%zu", n ? "," : "", set.stages[n] + 1);
    return mr_pool_text(&kept, mr_text_take(&text));
}

void require_same_tensor(const mr_tableau *a, const mr_tableau *b) {
    const mrnprk_tensor *x = tensor_of(a), *y = tensor_of(b);
    REQUIRE(mrnprk_tableau_kind(a) == mrnprk_tableau_kind(b) && a->stages == b->stages &&
                x->count == y->count,
            "%s and %s differ in shape:\n%s%s", a->name, b->name,
            a->formulas ? a->formulas->text : "", b->formulas ? b->formulas->text : "");
    for (size_t n = 0; n < x->count; n++) {
        const mrnprk_entry p = x->entries[n], q = y->entries[n];
        REQUIRE(p.i == q.i && p.j == q.j && p.k == q.k && mr_equal(p.value, q.value),
                "%s and %s differ in row %zu", a->name, b->name, p.i + 1);
    }
}

size_t draw(size_t bound) {
    return mr_hash(++draws) % bound;
}

double draw_real(double low, double high) {
    return low + (high - low) * (double)draw(1000003) / 1000003;
}

const char *entry_line(mrnprk_kind kind, size_t stages, mrnprk_entry entry, const char *value) {
    const char *row = entry.i < stages    ? text_of("a(%zu,", entry.i + 1)
                      : entry.i == stages ? "b("
                                          : "bhat(";
    return kind == MRNPRK_NPRK ? text_of("%s%zu,%zu) = %s\n", row, entry.j + 1, entry.k + 1, value)
                               : text_of("%s%zu) = %s\n", row, entry.j + 1, value);
}

const char *random_entries(mrnprk_kind kind, size_t stages, bool implicit) {
    mr_text text = {0};
    const size_t columns = kind == MRNPRK_NPRK ? stages * stages : stages;
    mr_printf(&text, "stages = %zu\n", stages);
    for (size_t part = 0; part <= (kind == MRNPRK_ADDITIVE); part++) {
        mr_puts(&text, kind != MRNPRK_ADDITIVE ? "" : part ? "[explicit]\n" : "[implicit]\n");
        for (size_t n = 0; n < (stages + 1) * columns; n++) {
            const mrnprk_entry e = {n / columns, n % columns % stages, n % columns / stages, NULL};
            const bool forced = n == stages * columns;
            const bool allowed = implicit || (e.j < e.i && e.k < e.i);
            if (forced || (allowed && draw(3) > 0))
                mr_puts(&text, entry_line(kind, stages, e,
                                          text_of("%s%zu/%zu", draw(3) ? "" : "-", 1 + draw(9),
                                                  7 + draw(20))));
        }
    }
    return mr_pool_text(&kept, mr_text_take(&text));
}

static void release_stepper(void *stepper, size_t count UNUSED) {
    mrnprk_stepper_free(stepper);
}

static void release_newton(void *newton, size_t count UNUSED) {
    mrnprk_newton_free(newton);
}

mrnprk_stepper *stepper_of(const mrnprk_plan *plan, mrnprk_system system,
                           const mrnprk_newton_options *options, const mrnprk_control *control) {
    mrnprk_newton *newton = NULL;
    mrnprk_stepper *stepper = NULL;
    if (!system.solve_first && !system.solve_stages)
        SUCCEEDS(mrnprk_newton_attach(plan, &system, options, &newton, &error));
    mr_pool_adopt(&kept, newton, 1, release_newton);
    SUCCEEDS(mrnprk_stepper_alloc(plan, &system, control, &stepper, &error));
    mr_pool_adopt(&kept, stepper, 1, release_stepper);
    return stepper;
}
