/* Our own notations, and the grids, LaTeX and JSON that share their expressions. */
#include "read/reader.h"
#include "source/values.h"

void mr_report(mr_reader *r, mrnprk_status status, size_t offset, const char *format, ...) {
    if (r->status != MRNPRK_OK)
        return;
    r->status = status;
    mr_text message = {0};
    va_list arguments;
    va_start(arguments, format);
    mr_vprintf(&message, format, arguments);
    va_end(arguments);
    mr_locate_error(r->f, offset, status, message.bytes, r->error);
    free(message.bytes);
}

char *mr_file_stem(const char *file) {
    const char *slash = strrchr(file, '/');
    const char *base = slash ? slash + 1 : file;
    const char *dot = strrchr(base, '.');
    char *name = NULL;
    /* A file's name need not be UTF-8 either. */
    mr_decode(base, dot && dot > base ? (size_t)(dot - base) : strlen(base), base, &name, NULL);
    return name ? name : mr_strdup("");
}

static char *default_name(const mr_reader *r) {
    if (r->title || r->function_name)
        return mr_strdup(r->title ? r->title : r->function_name);
    return mr_file_stem(r->f->file);
}

static bool read_method(mr_reader *r) {
    if (!(mr_is_json(r) ? mr_read_json(r) : mr_read_lines(r)))
        return false;
    if (r->notation == MR_UNDECIDED)
        return MR_REFUSE(r, r->last_line,
                         "there is no method here: expected stage equations, entries such as "
                         "a(2,1), or a Butcher grid");
    if (r->notation != MR_COUPLING &&
        !(r->notation == MR_EQUATIONS ? mr_finish_equations(r) : mr_finish_entries(r)))
        return false;
    if (!r->t->name)
        r->t->name = default_name(r);
    mr_warn_of_constants(r);
    mr_judge_literals(r->t);
    return true;
}

static void release(mr_reader *r) {
    for (size_t part = 0; part < MR_LENGTH(r->entry_index); part++)
        for (mr_table table = MR_TABLE_A; table < MR_NO_TABLE; table++)
            mr_map_clear(&r->entry_index[part][table]);
    mr_map_clear(&r->defined_rows);
    mr_map_clear(&r->symbol_index);
    for (size_t n = 0; n < r->symbol_count; n++)
        free(r->symbols[n].name);
    free(r->symbols);
    free(r->equations);
    free(r->kept);
    free(r->digits.bytes);
    free(r->summands);
    free(r->entries);
    free(r->cells);
    free(r->grid);
    free(r->title);
    free(r->function_name);
}

mrnprk_status mr_working_precision(size_t wanted, int32_t *precision, mrnprk_error *error) {
    if (wanted && (wanted < MRNPRK_MIN_PRECISION || wanted > MRNPRK_MAX_PRECISION))
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "a precision of %zu bits is past the limits of %d and %d", wanted,
                       MRNPRK_MIN_PRECISION, MRNPRK_MAX_PRECISION);
    *precision = wanted ? (int32_t)wanted : MRNPRK_DEFAULT_PRECISION;
    return MRNPRK_OK;
}

mrnprk_status mr_read_native(mr_formulas *f, int32_t precision, mr_tableau **model, bool *final,
                             mrnprk_error *error) {
    const char *text = f->text;
    bool by_name = false;
    const mr_language *language =
        strchr(text, '^') ? mr_language_of(f->file, text, &by_name) : NULL;
    mr_tableau *t = mr_alloc(1, sizeof *t);
    *t = (mr_tableau){.terms = mr_terms_of(MRNPRK_NPRK), .precision = precision, .formulas = f};
    mr_reader r = {.entries = mr_grow(NULL, 0, sizeof(mr_typed_entry)),
                   .equations = mr_grow(NULL, 0, sizeof(mr_state_equation)),
                   .t = t,
                   .f = f,
                   .text = text,
                   .length = strlen(text),
                   .end = strlen(text),
                   .error = error,
                   .powers_from_left = by_name && mr_takes_powers_from_left(language),
                   .row_depth = MR_NONE,
                   .flow = MR_NONE,
                   .title_at = MR_NONE};

    const bool read = read_method(&r) && r.status == MRNPRK_OK;
    *final =
        r.final || r.notation == MR_EQUATIONS || (r.status == MRNPRK_LIMIT && r.last_line < 1000);
    release(&r);
    if (read)
        *model = t;
    else
        mrnprk_tableau_free(t);
    return read ? MRNPRK_OK : r.status == MRNPRK_LIMIT ? MRNPRK_LIMIT : MRNPRK_INVALID;
}

mrnprk_status mr_read_formulas(const char *bytes, size_t size, const char *file, size_t precision,
                               mr_tableau **model, mrnprk_error *error) {
    char *text = NULL;
    *model = NULL;
    int32_t bits = 0;
    MR_TRY(mr_working_precision(precision, &bits, error));
    MR_TRY(mr_decode(bytes, size, file, &text, error));
    return mr_read_native(mr_formulas_new(file, text), bits, model, &(bool){false}, error);
}
