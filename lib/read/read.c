/* From the bytes of a file to a tableau. */
#include "read/reader.h"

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

static void number_lines(mr_formulas *f) {
    size_t offset = 0, line = 1;
    for (size_t n = 0; n < f->place_count; n++) {
        for (; offset < f->places[n].offset; offset++)
            line += f->text[offset] == '\n';
        for (; offset > f->places[n].offset; offset--)
            line -= f->text[offset - 1] == '\n';
        f->places[n].line = line;
    }
}

static char *default_name(const mr_reader *r) {
    if (r->title || r->function_name)
        return mr_strdup(r->title ? r->title : r->function_name);
    const char *slash = strrchr(r->f->file, '/');
    const char *base = slash ? slash + 1 : r->f->file;
    const char *dot = strrchr(base, '.');
    char *name = NULL;
    /* A file's name need not be UTF-8 either. */
    mr_decode(base, dot && dot > base ? (size_t)(dot - base) : strlen(base), base, &name, NULL);
    return name;
}

static bool read_method(mr_reader *r) {
    const char *first = r->text + strspn(r->text, " \t\n");
    const bool json = *first == '{' && first[1 + strspn(first + 1, " \t\n")] != '\\';
    if (!(json ? mr_read_json(r) : mr_read_lines(r)))
        return false;
    if (r->notation == MR_UNDECIDED)
        return MR_REFUSE(r, r->last_line,
                         "there is no method here: expected stage equations, entries such as "
                         "a(2,1), or a Butcher grid");
    if (!(r->notation == MR_EQUATIONS ? mr_finish_equations(r) : mr_finish_entries(r)))
        return false;
    if (!r->t->name)
        r->t->name = default_name(r);
    number_lines(r->f);
    mr_judge_literals(r);
    return true;
}

static void release(mr_reader *r) {
    for (size_t part = 0; part < MR_LENGTH(r->entry_index); part++)
        for (mr_table table = MR_TABLE_A; table < MR_NO_TABLE; table++)
            mr_map_clear(&r->entry_index[part][table]);
    mr_map_clear(&r->defined_rows);
    free(r->digits.bytes);
    free(r->summands);
    free(r->entries);
    free(r->cells);
    free(r->grid);
    free(r->title);
    free(r->function_name);
}

static mrnprk_status read_model(char *text, const char *file, size_t precision, mr_tableau **model,
                                mrnprk_error *error) {
    if (precision && (precision < MRNPRK_MIN_PRECISION || precision > MRNPRK_MAX_PRECISION)) {
        free(text);
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "a precision of %zu bits is past the limits of %d and %d", precision,
                       MRNPRK_MIN_PRECISION, MRNPRK_MAX_PRECISION);
    }

    mr_formulas *f = mr_alloc(1, sizeof *f);
    *f = (mr_formulas){.file = mr_strdup(file), .text = text};
    mr_tableau *t = mr_alloc(1, sizeof *t);
    *t = (mr_tableau){.precision = precision ? (int32_t)precision : MRNPRK_DEFAULT_PRECISION,
                      .formulas = f};
    /* The lists start out allocated, so that an empty one still has an end to point to. */
    f->places = mr_grow(NULL, 0, sizeof *f->places);
    f->constants = mr_grow(NULL, 0, sizeof *f->constants);
    mr_reader r = {.entries = mr_grow(NULL, 0, sizeof(mr_typed_entry)),
                   .t = t,
                   .f = f,
                   .text = text,
                   .length = strlen(text),
                   .end = strlen(text),
                   .error = error,
                   .row_depth = MR_NONE,
                   .title_at = MR_NONE};

    const bool read = read_method(&r) && r.status == MRNPRK_OK;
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
    MR_TRY(mr_decode(bytes, size, file, &text, error));
    return read_model(text, file, precision, model, error);
}

/* Takes over the model. */
static mrnprk_status evaluate(mr_tableau *model, mr_tableau **t, mrnprk_error *error) {
    mr_formulas *f = model->formulas;
    mrnprk_status status = mr_evaluate(f, f->values, NULL, model->precision, error);
    if (status == MRNPRK_OK)
        status = mr_instantiate(model, f->values, t, error);
    if (status == MRNPRK_OK) {
        (*t)->formulas = f;
        model->formulas = NULL;
    }
    mrnprk_tableau_free(model);
    return status;
}

mrnprk_status mrnprk_tableau_parse(const char *bytes, size_t size, const char *file,
                                   size_t precision, mrnprk_tableau **tableau,
                                   mrnprk_error *error) {
    mr_tableau *model = NULL;
    *tableau = NULL;
    MR_TRY(mr_read_formulas(bytes, size, file, precision, &model, error));
    return evaluate(model, tableau, error);
}

mrnprk_status mrnprk_tableau_read(const char *path, size_t precision, mrnprk_tableau **tableau,
                                  mrnprk_error *error) {
    char *text = NULL;
    mr_tableau *model = NULL;
    *tableau = NULL;
    MR_TRY(mrnprk_read_text(path, &text, error));
    MR_TRY(read_model(text, strcmp(path, "-") ? path : "<stdin>", precision, &model, error));
    return evaluate(model, tableau, error);
}
