/* Chooses the front end for a file, and keeps the tables that it finds. */
#include "read/reader.h"
#include "recognise/recognise.h"

#include <mrnprk/collection.h>

struct mrnprk_collection {
    int32_t precision;
    mr_formulas *file; /* empty but for the text */
    mr_syntax syntax;
    char *own_name; /* of the one table of a file in our own notation; or NULL */

    mr_document document;
    mr_found *tables;
    size_t count;
};

void mrnprk_collection_free(mrnprk_collection *collection) {
    if (!collection)
        return;
    mr_document_clear(&collection->document);
    mr_formulas_free(collection->file);
    free(collection->own_name);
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

static mrnprk_status refuse_with(const mrnprk_error *cause, mrnprk_error *error) {
    if (error)
        *error = *cause;
    return cause->status;
}

/* Points at the first coefficients, if there are any. */
static mrnprk_status refuse_tableless(mr_document *d, mrnprk_error *error) {
    const mr_named *first = NULL;
    for (size_t g = d->group_count; g-- > 0;)
        for (size_t n = d->groups[g].count; n-- > 0;) {
            const mr_named *v = &d->groups[g].values[n];
            const bool scalar = v->from_block && !v->value.by_entries;
            first =
                mr_facts_of(d, v->value).fractional || (v->value.numeric && !scalar) ? v : first;
        }
    const char *name = first && *first->name ? first->name : "the array";
    const char *cause =
        !first ? "expected a matrix with weights, or scalars such as a21"
        : first->value.kind == MR_UNREAD
            ? MR_POOL_FORMAT(&d->pool, "%s %s", name, first->value.text)
            : MR_POOL_FORMAT(&d->pool, "%s and the arrays beside it make none", name);
    mr_locate_error(
        d->f, first ? first->value.offset : 0, MRNPRK_INVALID,
        MR_POOL_FORMAT(
            &d->pool,
            "there is no table here: %s; --names says which arrays are which, as in A=p,b=r, "
            "and a table that code computes can be printed, or its step probed",
            cause),
        error);
    return MRNPRK_INVALID;
}

/* Of source code or a dump. */
static mrnprk_status find_tables(mrnprk_collection *c, const char *names, mrnprk_error *error) {
    const char *file = c->file->file;
    if (c->syntax.foreign)
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "%s:1:1: %s is not read; copy the arrays into a file of their own, or print them", file,
            c->syntax.foreign);
    c->document.f = mr_formulas_beside(c->file);
    if (c->syntax.dump)
        mr_read_dump(&c->document);
    else
        mr_read_source(&c->document, &c->syntax.language);
    if (mr_within_limits(&c->document))
        MR_TRY(mr_recognise(&c->document, names, &c->tables, &c->count, error));
    if (!mr_within_limits(&c->document))
        return refuse_with(&c->document.failure, error);
    if (c->count == 0 && names)
        return MR_FAIL(error, MRNPRK_INVALID, "%s: the arrays of %s make no table", file, names);
    if (c->count == 0)
        return refuse_tableless(&c->document, error);
    qsort(c->tables, c->count, sizeof *c->tables, by_offset);
    make_names_distinct(c);
    return MRNPRK_OK;
}

static bool has_readable_table(const mrnprk_collection *c) {
    for (size_t n = 0; n < c->count; n++)
        if (!c->tables[n].problem)
            return true;
    return false;
}

static mr_own_reading read_own(const mrnprk_collection *c) {
    return mr_read_own(mr_formulas_new(c->file->file, mr_strdup(c->file->text)), &c->syntax,
                       c->precision);
}

/* A file is in our own notation until a line shows that it is not, and stays so once a line has
   shown that it is. Any other file has one syntax, which mr_syntax_of gives. An extension counts
   first where our lines have other values in its language. `model` gets what is ours. */
static mrnprk_status read_tables(mrnprk_collection *c, mr_tableau **model, mrnprk_error *error) {
    const mr_syntax *s = &c->syntax;
    const mr_own_reading own = read_own(c);
    const bool settled =
        own.model ? !s->by_name || s->language.id == MR_MATLAB : own.certain && !s->by_name;
    const mrnprk_status status = settled ? MRNPRK_INVALID : find_tables(c, NULL, error);
    if (status == MRNPRK_OK && has_readable_table(c)) {
        mrnprk_tableau_free(own.model);
        return MRNPRK_OK;
    }
    *model = own.model;
    if (own.model)
        return MRNPRK_OK;
    const bool code = !s->dump && s->language.id != MR_PLAIN;
    const bool evident = s->by_name || s->foreign || (c->count > 0 && (!own.begun || code));
    return evident && !own.certain ? status : refuse_with(&own.failure, error);
}

/* Takes over the text. */
static mrnprk_status open_text(char *text, const char *file, const char *names, size_t precision,
                               mrnprk_collection **collection, mr_tableau **model,
                               mrnprk_error *error) {
    mrnprk_collection *c = mr_alloc(1, sizeof *c);
    c->file = mr_formulas_new(file, text);
    c->syntax = mr_syntax_of(file, text);
    mrnprk_status status = mr_working_precision(precision, &c->precision, error);
    if (status == MRNPRK_OK)
        status = names ? find_tables(c, names, error) : read_tables(c, model, error);
    c->own_name = *model ? mr_strdup(mrnprk_tableau_name(*model)) : NULL;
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
    return collection->own_name ? 1 : collection->count;
}

const char *mrnprk_collection_name(const mrnprk_collection *collection, size_t n) {
    return collection->own_name ? collection->own_name : collection->tables[n].name;
}

size_t mrnprk_collection_line(const mrnprk_collection *collection, size_t n) {
    return collection->own_name ? 1 : mr_line_at(collection->file, collection->tables[n].offset);
}

mrnprk_status mrnprk_collection_tableau(const mrnprk_collection *collection, size_t n,
                                        mrnprk_tableau **tableau, mrnprk_error *error) {
    mr_tableau *model = NULL;
    *tableau = NULL;
    if (n >= mrnprk_collection_size(collection))
        return MR_FAIL(error, MRNPRK_INVALID, "%s has no table number %zu", collection->file->file,
                       n);
    if (collection->own_name)
        model = read_own(collection).model;
    else if (collection->tables[n].problem) {
        const mr_found *t = &collection->tables[n];
        const bool advised = !collection->document.is_code || strstr(t->problem, "--names");
        char *message = mr_format("%s is skipped: %s%s", t->name, t->problem,
                                  advised ? ""
                                          : "; if other arrays hold it, give --names A=...,b=..., "
                                            "or else print it or probe the step");
        mr_locate_error(collection->file, collection->tables[n].offset, MRNPRK_INVALID, message,
                        error);
        free(message);
        return MRNPRK_INVALID;
    } else
        MR_TRY(mr_extract(&collection->document, &collection->tables[n], collection->precision,
                          &model, error));
    return mr_finish_model(model, tableau, error);
}

/* What only looks like a table does not stand in the way of the one that is. */
static size_t sole_table(const mrnprk_collection *c) {
    size_t sole = 0, tables = 0;
    for (size_t n = 0; n < c->count && !c->own_name; n++)
        if (!c->tables[n].suspected) {
            sole = n;
            tables++;
        }
    return tables == 1 || mrnprk_collection_size(c) == 1 ? sole : MR_NONE;
}

mrnprk_status mrnprk_collection_pick(const mrnprk_collection *collection, const char *name,
                                     mrnprk_tableau **tableau, mrnprk_error *error) {
    const size_t count = mrnprk_collection_size(collection);
    const char *file = collection->file->file;
    const char **names = mr_alloc(count, sizeof(const char *));
    size_t chosen = name ? MR_NONE : sole_table(collection);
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
