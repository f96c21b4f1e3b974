/* Chooses the front end for a file, and keeps the tables that it finds. */
#include "read/reader.h"
#include "recognise/recognise.h"

#include <mrnprk/collection.h>

struct mrnprk_collection {
    int32_t precision;
    mr_formulas *file; /* empty but for the text */
    bool native;       /* then there is one table, and no document */
    char *native_name;
    const char *names; /* the roles of the arrays, while it is being opened; or NULL */
    mrnprk_error misnamed;
    mr_document document;
    mr_found *tables;
    size_t count;
};

static void forget_tables(mrnprk_collection *c) {
    mr_found_free(c->tables, c->count);
    mr_document_clear(&c->document);
    c->tables = NULL;
    c->count = 0;
    c->document = (mr_document){0};
}

void mrnprk_collection_free(mrnprk_collection *collection) {
    if (!collection)
        return;
    forget_tables(collection);
    mr_formulas_free(collection->file);
    free(collection->native_name);
    free(collection);
}

static int by_offset(const void *first, const void *second) {
    const mr_found *a = first, *b = second;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

static void make_names_distinct(mrnprk_collection *c) {
    mr_pool *pool = &c->document.pool;
    mr_map uses = {0};
    for (size_t n = 0; n < c->count; n++) {
        mr_found *t = &c->tables[n];
        const char *base = t->name ? t->name : mr_pool_text(pool, mr_file_stem(c->file->file));
        const uint64_t key = mr_hash_bytes(base, strlen(base));
        const size_t before = mr_map_get(&uses, key) + 1;
        mr_map_set(&uses, key, before);
        t->name = before ? MR_POOL_FORMAT(pool, "%s#%zu", base, before + 1) : base;
    }
    mr_map_clear(&uses);
}

/* Runs one front end, and returns how many tables can be read. Arrays that only have the usual
   names are unrelated code where there are real tables too. */
static size_t find_tables(mrnprk_collection *c, const mr_language *language, bool dump) {
    forget_tables(c);
    c->document.f = mr_formulas_beside(c->file);
    if (dump)
        mr_read_dump(&c->document);
    else
        mr_read_source(&c->document, language);
    if (c->names && mr_apply_names(&c->document, c->names, &c->misnamed) != MRNPRK_OK)
        return 0;
    mr_recognise(&c->document, &c->tables, &c->count);
    size_t sure = 0, kept = 0, readable = 0;
    for (size_t n = 0; n < c->count; n++)
        sure += !c->tables[n].problem && !c->tables[n].doubtful;
    for (size_t n = 0; n < c->count; n++) {
        if (sure > 0 && c->tables[n].doubtful && !c->tables[n].claims.order) {
            free(c->tables[n].places);
            free(c->tables[n].notes);
            continue;
        }
        if (c->tables[n].doubtful && !c->tables[n].claims.order && !c->tables[n].problem &&
            !c->names && language)
            c->tables[n].problem =
                "its weights are far from summing to 1, and it claims no order; if it is a Butcher "
                "table as it stands, say so with --names A=...,b=...";
        readable += !c->tables[n].problem;
        c->tables[kept++] = c->tables[n];
    }
    c->count = kept;
    if (kept > 1)
        qsort(c->tables, kept, sizeof *c->tables, by_offset);
    make_names_distinct(c);
    return mr_within_limits(&c->document) ? readable : 0;
}

static mrnprk_status read_native(const mrnprk_collection *c, mr_tableau **model, bool *final,
                                 mrnprk_error *error) {
    return mr_read_native(mr_formulas_new(c->file->file, mr_strdup(c->file->text)), c->precision,
                          model, final, error);
}

static mrnprk_status refuse_with(const mrnprk_error *cause, mrnprk_error *error) {
    if (error)
        *error = *cause;
    return cause->status;
}

static mrnprk_status find_named(mrnprk_collection *c, const mr_language *language,
                                mrnprk_error *error) {
    if (!mr_foreign_language(c->file->file))
        find_tables(c, language, false);
    if (!mr_within_limits(&c->document))
        return refuse_with(&c->document.limit, error);
    if (c->misnamed.status != MRNPRK_OK)
        return refuse_with(&c->misnamed, error);
    return c->count > 0
               ? MRNPRK_OK
               : MR_FAIL(error, MRNPRK_INVALID,
                         "%s: the arrays of %s make no table, or the file's language is not read",
                         c->file->file, c->names);
}

/* Our own notations come first, unless the extension names a language in which the same text has
   other values. What they refuse for a mistake in the method is not given to a more lenient reader.
   `model` gets what they read. */
static mrnprk_status find_front_end(mrnprk_collection *c, mr_tableau **model, mrnprk_error *error) {
    bool by_name = false, final = false;
    const mr_language *language = mr_language_of(c->file->file, c->file->text, &by_name);
    if (c->names)
        return find_named(c, language, error);
    const bool first = by_name && !mr_takes_powers_from_left(language);
    if (first && find_tables(c, language, false) > 0)
        return MRNPRK_OK;
    mrnprk_error native = {0};
    c->native = read_native(c, model, &final, &native) == MRNPRK_OK;
    if (c->native)
        return MRNPRK_OK;
    if (mr_foreign_language(c->file->file))
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "%s:1:1: %s is not read; copy the arrays into a file of their own, or print them",
            c->file->file, mr_foreign_language(c->file->file));
    if (final && !by_name)
        return refuse_with(&native, error);
    const bool found = language && !first && find_tables(c, language, false) > 0;
    if (found || (language && c->count > 0 && by_name && !final && mr_within_limits(&c->document)))
        return MRNPRK_OK;
    if (language && !mr_within_limits(&c->document))
        return refuse_with(&c->document.limit, error);
    if (final)
        return refuse_with(&native, error);
    /* Where a language is evident, its verdict on a table stands. */
    if (language && c->count > 0)
        return MRNPRK_OK;
    if (by_name)
        return MR_FAIL(error, MRNPRK_INVALID,
                       "%s:1:1: there is no table here: expected a matrix named A, or scalars such "
                       "as a21, with weights named b; --names takes others",
                       c->file->file);
    for (size_t dump = 0; dump < 2; dump++) {
        if (find_tables(c, NULL, dump) > 0)
            return MRNPRK_OK;
        if (c->count > 0 && mr_within_limits(&c->document) && !strstr(native.message, "; ") &&
            !strstr(native.message, "undefined name") &&
            (dump || strstr(native.message, "expected") || strstr(native.message, "only a, b")))
            return MRNPRK_OK;
    }
    return refuse_with(&native, error);
}

/* Takes over the text. */
static mrnprk_status open_text(char *text, const char *file, const char *names, size_t precision,
                               mrnprk_collection **collection, mr_tableau **model,
                               mrnprk_error *error) {
    mrnprk_collection *c = mr_alloc(1, sizeof *c);
    c->file = mr_formulas_new(file, text);
    c->names = names;
    mrnprk_status status = mr_working_precision(precision, &c->precision, error);
    if (status == MRNPRK_OK)
        status = find_front_end(c, model, error);
    if (status == MRNPRK_OK && c->native) {
        forget_tables(c);
        c->native_name = mr_strdup(mrnprk_tableau_name(*model));
    }
    if (status != MRNPRK_OK)
        mrnprk_collection_free(c);
    *collection = status == MRNPRK_OK ? c : NULL;
    return status;
}

static mrnprk_status open_all(char *text, const char *file, const char *names, size_t precision,
                              mrnprk_collection **collection, mrnprk_error *error) {
    mr_tableau *model = NULL;
    const mrnprk_status status = open_text(text, file, names, precision, collection, &model, error);
    mrnprk_tableau_free(model);
    return status;
}

static mrnprk_status open_one(char *text, const char *file, size_t precision, mr_tableau **t,
                              mrnprk_error *error) {
    mrnprk_collection *c = NULL;
    mr_tableau *model = NULL;
    MR_TRY(open_text(text, file, NULL, precision, &c, &model, error));
    const mrnprk_status status =
        model ? mr_finish_model(model, t, error) : mrnprk_collection_pick(c, NULL, t, error);
    mrnprk_collection_free(c);
    return status;
}

static const char *shown_name(const char *path) {
    return strcmp(path, "-") ? path : "<stdin>";
}

mrnprk_status mrnprk_collection_read_named(const char *path, const char *names, size_t precision,
                                           mrnprk_collection **collection, mrnprk_error *error) {
    char *text = NULL;
    *collection = NULL;
    MR_TRY(mrnprk_read_text(path, &text, error));
    return open_all(text, shown_name(path), names, precision, collection, error);
}

mrnprk_status mrnprk_collection_read(const char *path, size_t precision,
                                     mrnprk_collection **collection, mrnprk_error *error) {
    return mrnprk_collection_read_named(path, NULL, precision, collection, error);
}

mrnprk_status mrnprk_collection_parse(const char *bytes, size_t size, const char *file,
                                      size_t precision, mrnprk_collection **collection,
                                      mrnprk_error *error) {
    char *text = NULL;
    *collection = NULL;
    MR_TRY(mr_decode(bytes, size, file, &text, error));
    return open_all(text, file, NULL, precision, collection, error);
}

mrnprk_status mrnprk_tableau_read(const char *path, size_t precision, mrnprk_tableau **tableau,
                                  mrnprk_error *error) {
    char *text = NULL;
    *tableau = NULL;
    MR_TRY(mrnprk_read_text(path, &text, error));
    return open_one(text, shown_name(path), precision, tableau, error);
}

mrnprk_status mrnprk_tableau_parse(const char *bytes, size_t size, const char *file,
                                   size_t precision, mrnprk_tableau **tableau,
                                   mrnprk_error *error) {
    char *text = NULL;
    *tableau = NULL;
    MR_TRY(mr_decode(bytes, size, file, &text, error));
    return open_one(text, file, precision, tableau, error);
}

size_t mrnprk_collection_size(const mrnprk_collection *collection) {
    return collection->native ? 1 : collection->count;
}

const char *mrnprk_collection_name(const mrnprk_collection *collection, size_t n) {
    return collection->native ? collection->native_name : collection->tables[n].name;
}

size_t mrnprk_collection_line(const mrnprk_collection *collection, size_t n) {
    return collection->native ? 1 : mr_line_at(collection->file, collection->tables[n].offset);
}

mrnprk_status mrnprk_collection_tableau(const mrnprk_collection *collection, size_t n,
                                        mrnprk_tableau **tableau, mrnprk_error *error) {
    mr_tableau *model = NULL;
    *tableau = NULL;
    if (n >= mrnprk_collection_size(collection))
        return MR_FAIL(error, MRNPRK_INVALID, "%s has no table number %zu", collection->file->file,
                       n);
    if (collection->native)
        MR_TRY(read_native(collection, &model, &(bool){false}, error));
    else if (collection->tables[n].problem) {
        char *message = mr_format("%s is skipped: %s", collection->tables[n].name,
                                  collection->tables[n].problem);
        mr_locate_error(collection->file, collection->tables[n].offset, MRNPRK_INVALID, message,
                        error);
        free(message);
        return MRNPRK_INVALID;
    } else
        MR_TRY(mr_extract(&collection->document, &collection->tables[n], collection->precision,
                          &model, error));
    return mr_finish_model(model, tableau, error);
}

mrnprk_status mrnprk_collection_pick(const mrnprk_collection *collection, const char *name,
                                     mrnprk_tableau **tableau, mrnprk_error *error) {
    const size_t count = mrnprk_collection_size(collection);
    const char *file = collection->file->file;
    const char **names = mr_alloc(count, sizeof(const char *));
    size_t chosen = !name && count == 1 ? 0 : MR_NONE;
    for (size_t n = count; n-- > 0;) {
        names[n] = mrnprk_collection_name(collection, n);
        if (name && mr_same_letters(name, names[n], SIZE_MAX) &&
            (chosen == MR_NONE || strcmp(name, names[chosen]) != 0))
            chosen = n;
    }
    char *nearest = name ? mr_nearest_names(name, names, count) : NULL;
    *tableau = NULL;
    mrnprk_status status = MRNPRK_INVALID;
    if (chosen != MR_NONE)
        status = mrnprk_collection_tableau(collection, chosen, tableau, error);
    else if (name)
        mr_set_error(error, status, "%s: no table is named '%s'%s", file, name,
                     *nearest ? nearest : "; mrnprk-check lists them");
    else
        mr_set_error(error, status, "%s: there are %zu tables; pick one, as in %s:%s", file, count,
                     file, names[0]);
    free(nearest);
    free(names);
    return status;
}
