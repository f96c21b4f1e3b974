/* Chooses the front end for a file, and keeps the tables that it finds. */
#include "read/reader.h"
#include "recognise/recognise.h"

#include <mrnprk/collection.h>
#include <stdatomic.h>

struct mrnprk_collection {
    int32_t precision;
    mr_syntax syntax;
    mr_document document;
    mr_found *tables;
    size_t count;
    bool own;                    /* the file is in our own notation, and so has one table */
    _Atomic(mr_tableau *) model; /* of that table, until it is first asked for */
};

void mrnprk_collection_free(mrnprk_collection *collection) {
    if (!collection)
        return;
    mrnprk_tableau_free(collection->model);
    mr_document_clear(&collection->document);
    free(collection);
}

static void make_names_distinct(mrnprk_collection *c) {
    mr_pool *pool = &c->document.pool;
    mr_map uses = {0};
    for (size_t n = 0; n < c->count; n++) {
        mr_found *t = &c->tables[n];
        const char *base =
            t->name ? t->name : mr_pool_text(pool, mr_file_stem(c->document.f->file));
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
            first = mr_facts_of(v->value).fractional || (v->value.numeric && !scalar) ? v : first;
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
    const char *file = c->document.f->file;
    if (c->syntax.foreign)
        return MR_FAIL(
            error, MRNPRK_INVALID,
            "%s:1:1: %s is not read; copy the arrays into a file of their own, or print them", file,
            c->syntax.foreign);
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
    qsort(c->tables, c->count, sizeof *c->tables, mr_compare_sizes);
    make_names_distinct(c);
    return MRNPRK_OK;
}

static bool has_readable_table(const mrnprk_collection *c) {
    for (size_t n = 0; n < c->count; n++)
        if (!c->tables[n].problem)
            return mr_within_limits(&c->document);
    return false;
}

static mr_own_reading read_own(const mrnprk_collection *c) {
    const mr_formulas *f = c->document.f;
    return mr_read_own(mr_formulas_new(f->file, mr_strdup(f->text)), &c->syntax, c->precision);
}

/* An extension gives the syntax, and our own notation is then only for a file that is misnamed.
   Other files, and MATLAB's, are ours until a line shows that they are not, and stay so once a line
   has shown that they are. */
static mrnprk_status read_tables(mrnprk_collection *c, mrnprk_error *error) {
    const mr_syntax *s = &c->syntax;
    const bool by_name = s->by_name && s->language.id != MR_MATLAB;
    mrnprk_status status = by_name ? find_tables(c, NULL, error) : MRNPRK_INVALID;
    if (has_readable_table(c))
        return MRNPRK_OK;
    const mr_own_reading own = read_own(c);
    if (own.model) {
        c->tables = mr_pool_alloc(&c->document.pool, 1, sizeof *c->tables);
        c->tables->name = mr_pool_text(&c->document.pool, mr_strdup(own.model->name));
        c->count = 1;
        c->own = true;
        c->model = own.model;
        return MRNPRK_OK;
    }
    if (!by_name && (s->by_name || !own.certain))
        status = find_tables(c, NULL, error);
    const bool code = !s->dump && s->language.id != MR_PLAIN;
    const bool evident = s->by_name || s->foreign || (c->count > 0 && (!own.begun || code));
    return by_name || has_readable_table(c) || (evident && !own.certain)
               ? status
               : refuse_with(&own.failure, error);
}

/* Takes over the text. */
static mrnprk_status open_text(char *text, const char *file, const char *names, size_t precision,
                               mrnprk_collection **collection, mrnprk_error *error) {
    mrnprk_collection *c = mr_alloc(1, sizeof *c);
    c->document.f = mr_formulas_new(file, text);
    c->syntax = mr_syntax_of(file, text);
    mrnprk_status status = mr_working_precision(precision, &c->precision, error);
    if (status == MRNPRK_OK)
        status = names ? find_tables(c, names, error) : read_tables(c, error);
    if (status != MRNPRK_OK)
        mrnprk_collection_free(c);
    *collection = status == MRNPRK_OK ? c : NULL;
    return status;
}

mrnprk_status mrnprk_collection_read_named(const char *path, const char *names, size_t precision,
                                           mrnprk_collection **collection, mrnprk_error *error) {
    char *text = NULL;
    *collection = NULL;
    MR_TRY(mrnprk_read_text(path, &text, error));
    return open_text(text, strcmp(path, "-") ? path : "<stdin>", names, precision, collection,
                     error);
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
    return open_text(text, file, NULL, precision, collection, error);
}

/* Takes over the collection. */
static mrnprk_status keep_sole_table(mrnprk_collection *c, mr_tableau **t, mrnprk_error *error) {
    const mrnprk_status status = mrnprk_collection_pick(c, NULL, t, error);
    mrnprk_collection_free(c);
    return status;
}

mrnprk_status mrnprk_tableau_read(const char *path, size_t precision, mrnprk_tableau **tableau,
                                  mrnprk_error *error) {
    mrnprk_collection *c = NULL;
    *tableau = NULL;
    MR_TRY(mrnprk_collection_read(path, precision, &c, error));
    return keep_sole_table(c, tableau, error);
}

mrnprk_status mrnprk_tableau_parse(const char *bytes, size_t size, const char *file,
                                   size_t precision, mrnprk_tableau **tableau,
                                   mrnprk_error *error) {
    mrnprk_collection *c = NULL;
    *tableau = NULL;
    MR_TRY(mrnprk_collection_parse(bytes, size, file, precision, &c, error));
    return keep_sole_table(c, tableau, error);
}

size_t mrnprk_collection_size(const mrnprk_collection *collection) {
    return collection->count;
}

const char *mrnprk_collection_name(const mrnprk_collection *collection, size_t n) {
    return collection->tables[n].name;
}

size_t mrnprk_collection_line(const mrnprk_collection *collection, size_t n) {
    return mr_line_at(collection->document.f, collection->tables[n].offset);
}

static mrnprk_status refuse_skipped(const mr_document *d, const mr_found *t, mrnprk_error *error) {
    const bool advised = !d->is_code || strstr(t->problem, "--names");
    char *message = mr_format("%s is skipped: %s%s", t->name, t->problem,
                              advised ? ""
                                      : "; if other arrays hold it, give --names A=...,b=..., "
                                        "or else print it or probe the step");
    mr_locate_error(d->f, t->offset, MRNPRK_INVALID, message, error);
    free(message);
    return MRNPRK_INVALID;
}

mrnprk_status mrnprk_collection_tableau(const mrnprk_collection *collection, size_t n,
                                        mrnprk_tableau **tableau, mrnprk_error *error) {
    const mr_document *d = &collection->document;
    *tableau = NULL;
    if (n >= collection->count)
        return MR_FAIL(error, MRNPRK_INVALID, "%s has no table number %zu", d->f->file, n);
    if (collection->tables[n].problem)
        return refuse_skipped(d, &collection->tables[n], error);
    mr_tableau *model = atomic_exchange(&((mrnprk_collection *)collection)->model, NULL);
    if (!collection->own)
        MR_TRY(mr_extract(d, &collection->tables[n], collection->precision, &model, error));
    return mr_finish_model(model ? model : read_own(collection).model, tableau, error);
}

/* What only looks like a table does not stand in the way of the one that is. */
static size_t sole_table(const mrnprk_collection *c) {
    size_t sole = 0, tables = 0;
    for (size_t n = 0; n < c->count; n++)
        if (!c->tables[n].suspected) {
            sole = n;
            tables++;
        }
    return tables == 1 || c->count == 1 ? sole : MR_NONE;
}

mrnprk_status mrnprk_collection_pick(const mrnprk_collection *collection, const char *name,
                                     mrnprk_tableau **tableau, mrnprk_error *error) {
    const size_t count = mrnprk_collection_size(collection);
    const char *file = collection->document.f->file;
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
