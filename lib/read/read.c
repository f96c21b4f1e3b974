/* Our own notations, and the grids, LaTeX and JSON that share their expressions. */
#include "read/reader.h"

char *mr_file_stem(const char *file) {
    const char *slash = strrchr(file, '/');
    const char *base = slash ? slash + 1 : file;
    const char *dot = strrchr(base, '.');
    char *name = NULL;
    /* A file's name need not be UTF-8 either. */
    mr_decode(base, dot && dot > base ? (size_t)(dot - base) : strlen(base), base, &name, NULL);
    return name ? name : mr_strdup("");
}

static void read_method(mr_reader *r) {
    if (!mr_read_json(r))
        mr_read_lines(r);
    if (mr_require(r, r->notation != MR_UNDECIDED, r->last_line,
                   "there is no method here: expected stage equations, entries such as a(2,1), or "
                   "a Butcher grid") &&
        r->notation != MR_COUPLING)
        (r->notation == MR_EQUATIONS ? mr_finish_equations : mr_finish_entries)(r);
    if (!mr_is_sound(r))
        return;
    const char *title = r->title ? r->title : r->function_name;
    if (!r->t->name)
        r->t->name = title ? mr_strdup(title) : mr_file_stem(r->f->file);
    mr_warn_of_constants(r);
    mr_judge_literals(r->t);
}

static void release(mr_reader *r) {
    for (size_t part = 0; part < MR_LENGTH(r->entry_index); part++)
        for (mr_table table = MR_TABLE_A; table < MR_NO_TABLE; table++)
            mr_map_clear(&r->entry_index[part][table]);
    mr_map_clear(&r->defined_rows);
    mr_parser_clear(&r->p);
    r->d.f = NULL;
    mr_document_clear(&r->d);
    free(r->equations);
    free(r->entries);
    free(r->grid);
}

mrnprk_status mr_working_precision(size_t wanted, int32_t *precision, mrnprk_error *error) {
    if (wanted && (wanted < MRNPRK_MIN_PRECISION || wanted > MRNPRK_MAX_PRECISION))
        return MR_FAIL(error, MRNPRK_LIMIT,
                       "a precision of %zu bits is past the limits of %d and %d", wanted,
                       MRNPRK_MIN_PRECISION, MRNPRK_MAX_PRECISION);
    *precision = wanted ? (int32_t)wanted : MRNPRK_DEFAULT_PRECISION;
    return MRNPRK_OK;
}

mr_own_reading mr_read_own(mr_formulas *f, const mr_syntax *syntax, int32_t precision) {
    /* A limit that is passed later than this many bytes may be passed by a dump, read as a grid. */
    enum { FIRST_LINES = 1000 };
    const mr_language own = {MR_OWN, "#%!", .quotes = "",
                             .powers_from_left =
                                 syntax->by_name && syntax->language.powers_from_left};
    mr_tableau *t = mr_alloc(1, sizeof *t);
    *t = (mr_tableau){.terms = mr_terms_of(MRNPRK_NPRK), .precision = precision, .formulas = f};
    mr_reader r = {.d = {.f = f}, t, f, f->text, .length = strlen(f->text)};
    r.flow = r.start = r.title_at = MR_NONE;
    r.entries = mr_grow(NULL, 0, sizeof *r.entries);
    r.equations = mr_grow(NULL, 0, sizeof *r.equations);
    r.grid = mr_grow(NULL, 0, sizeof *r.grid);
    mr_parser_start(&r.p, &r.d, &own);
    r.p.read_own_operand = mr_read_own_operand;
    r.p.combine_forms = mr_combine_forms;
    read_method(&r);
    const bool limited = r.d.failure.status == MRNPRK_LIMIT && r.last_line < FIRST_LINES;
    const mr_own_reading reading = {mr_is_sound(&r) ? t : NULL, r.d.failure,
                                    r.notation != MR_UNDECIDED,
                                    r.final || r.notation == MR_EQUATIONS || limited};
    release(&r);
    if (!reading.model)
        mrnprk_tableau_free(t);
    return reading;
}

mrnprk_status mr_read_formulas(const char *bytes, size_t size, const char *file, size_t precision,
                               mr_tableau **model, mrnprk_error *error) {
    char *text = NULL;
    *model = NULL;
    int32_t bits = 0;
    MR_TRY(mr_working_precision(precision, &bits, error));
    MR_TRY(mr_decode(bytes, size, file, &text, error));
    /* Here the language only decides the order of powers, so most files need no search for it. */
    const mr_syntax syntax = strchr(text, '^') ? mr_syntax_of(file, text) : (mr_syntax){0};
    const mr_own_reading own = mr_read_own(mr_formulas_new(file, text), &syntax, bits);
    *model = own.model;
    if (!own.model && error)
        *error = own.failure;
    return own.failure.status;
}
