#include "catalogue/catalogue.h"

#include "read/reader.h"
#include "wrap/wrap.h"

#include <errno.h>

#include <sys/stat.h>

extern const mr_built_in mr_catalogue_files[];

const char *mrnprk_catalogue_name(size_t n) {
    const mr_built_in *file = mr_catalogue_files;
    for (; n > 0 && file->name; n--)
        file++;
    return file->name;
}

const char *mrnprk_catalogue_family_name(size_t n) {
    const mr_built_in *file = mr_family_files;
    for (; n > 0 && file->name; n--)
        file++;
    return file->name;
}

static const mr_built_in *find_in(const mr_built_in *files, const char *name, size_t length) {
    for (const mr_built_in *file = files; file->name; file++)
        if (strlen(file->name) == length && !strncmp(file->name, name, length))
            return file;
    return NULL;
}

static const mr_built_in *find_file(const char *name, size_t length) {
    return find_in(mr_catalogue_files, name, length);
}

/* A table of the catalogue, or a family with its flows. */
static const mr_built_in *find_whole(const char *name) {
    const mr_built_in *file = find_file(name, strlen(name));
    return file ? file : find_in(mr_family_files, name, strlen(name));
}

/* The pair in lifted-PAIR, or NULL. */
static const mr_built_in *find_lifted(const char *name) {
    const size_t length = strlen("lifted-");
    return strncmp(name, "lifted-", length) ? NULL
                                            : find_file(name + length, strlen(name + length));
}

/* With `automatic`, the name ends in "auto" in place of the substeps, which are then 0. */
static const char *family_of(const char *name, bool automatic, mrnprk_wrapping *wrapping) {
    static const struct {
        const char *prefix;
        size_t order, variant;
    } families[] = {{"mrnprk1-lstable-", 1, MRNPRK_L_STABLE_VARIANT},
                    {"mrnprk1-unstable-", 1, MRNPRK_UNSTABLE_VARIANT},
                    {"mrnprk2-", 2, 0},
                    {"mrnprk3-1-", 3, 1},
                    {"mrnprk3-2-", 3, 2},
                    {"mrnprk3-3-", 3, 3},
                    {"mrnprk4-", 4, 0},
                    {"mrnprk2i-", 2, MRNPRK_INTERLEAVED_VARIANT},
                    {"mrnprk3i-", 3, MRNPRK_INTERLEAVED_VARIANT},
                    {"mrnprk4i-", 4, MRNPRK_INTERLEAVED_VARIANT},
                    {"mrnprk4d-", 4, MRNPRK_TWO_DIAGONAL_VARIANT},
                    {"", 0, 0}};

    size_t n = 0;
    while (strncmp(name, families[n].prefix, strlen(families[n].prefix)) != 0)
        n++;
    const char *base = name + strlen(families[n].prefix);
    size_t variant = families[n].variant;
    for (const mr_built_in *file = mr_family_files; file->name && base == name; file++) {
        const size_t length = strlen(file->name);
        if (strncmp(name, file->name, length) != 0 || name[length] != '-')
            continue;
        base = name + length + 1;
        variant = MR_FAMILY_VARIANTS + (size_t)(file - mr_family_files);
    }
    const char *dash = strrchr(base, '-');
    const char *count = dash ? dash + 1 : base;
    const bool counted =
        *count >= '1' && *count <= '9' && !strcmp(count + strspn(count, "0123456789"), "x");
    if (automatic ? strcmp(count, "auto") != 0 : !counted)
        return NULL;
    *wrapping = (mrnprk_wrapping){
        .order = families[n].order, .variant = variant, .substeps = strtoull(count, NULL, 10)};
    if (!dash)
        return families[n].order == 1 ? "euler" : NULL;
    const mr_built_in *file = find_file(base, (size_t)(dash - base));
    return file ? file->name : NULL;
}

const char *mrnprk_catalogue_family(const char *name, mrnprk_wrapping *wrapping) {
    return family_of(name, false, wrapping);
}

static mrnprk_status parse(char *text, const char *name, size_t precision, mr_tableau **t,
                           mrnprk_error *error) {
    const mrnprk_status status =
        mrnprk_tableau_parse(text, strlen(text), name, precision, t, error);
    free(text);
    return status;
}

static mrnprk_status refuse_name(const char *name, mrnprk_error *error) {
    const char **names = NULL;
    size_t count = 0;
    for (const mr_built_in *file = mr_catalogue_files; file->name; file++)
        MR_PUSH(names, count, file->name);
    for (const mr_built_in *file = mr_family_files; file->name; file++)
        MR_PUSH(names, count, file->name);
    char *nearest = mr_nearest_names(name, names, count);
    mr_set_error(
        error, MRNPRK_IO,
        "%s: no such file, and no such method in the catalogue (see mrnprk-check --list)%s", name,
        nearest);
    free(nearest);
    free(names);
    return MRNPRK_IO;
}

static mrnprk_status named_text(const char *name, size_t precision, char **text,
                                mrnprk_error *error) {
    const mr_built_in *file = find_whole(name);
    if (file) {
        *text = mr_built_in_text(file);
        return MRNPRK_OK;
    }
    const size_t digits =
        (size_t)((double)(mr_max(precision, MRNPRK_DEFAULT_PRECISION) - 48) * log10(2));
    if (mr_is_collocation(name))
        return mr_collocation_text(name, mr_min(digits, MRNPRK_MAX_DIGITS), text, error);
    mrnprk_wrapping wrapping = {0};
    const mr_built_in *pair = find_lifted(name);
    const char *base_name = pair ? pair->name : mrnprk_catalogue_family(name, &wrapping);
    if (family_of(name, true, &(mrnprk_wrapping){0}))
        return MR_FAIL(error, MRNPRK_INVALID,
                       "%s chooses its substeps as it runs, so it has no one tableau; run it with "
                       "a tolerance, or put a number such as 8x in place of auto",
                       name);
    if (!base_name)
        return refuse_name(name, error);
    mr_tableau *base = NULL;
    MR_TRY(parse(mr_built_in_text(find_file(base_name, strlen(base_name))), base_name, precision,
                 &base, error));
    if (precision > MRNPRK_DEFAULT_PRECISION)
        wrapping.digits = mr_min(digits, MRNPRK_MAX_DESIGN_DIGITS);
    const mrnprk_status status = pair ? mr_lift_text(base, wrapping.digits, text, NULL, error)
                                      : mr_wrap_text(NULL, base, &wrapping, text, NULL, error);
    mrnprk_tableau_free(base);
    return status;
}

static bool is_file(const char *method) {
    struct stat status;
    if (!strcmp(method, "-") || strchr(method, '/'))
        return true;
    if (stat(method, &status) != 0)
        return errno != ENOENT;
    return !S_ISDIR(status.st_mode) ||
           !(find_whole(method) || find_lifted(method) || mr_is_collocation(method) ||
             mrnprk_catalogue_family(method, &(mrnprk_wrapping){0}));
}

bool mrnprk_method_is_auto(const char *method) {
    return family_of(method, true, &(mrnprk_wrapping){0}) && !is_file(method);
}

mrnprk_status mrnprk_ladder_load(const char *name, mrnprk_ladder **ladder, mrnprk_error *error) {
    mrnprk_wrapping wrapping;
    const char *base_name = family_of(name, true, &wrapping);
    mr_tableau *base = NULL;
    *ladder = NULL;
    if (!base_name)
        return MR_FAIL(error, MRNPRK_INVALID, "%s is no name such as mrnprk4f-rk4-auto", name);
    MR_TRY(mrnprk_catalogue_load(base_name, 0, &base, error));
    const mrnprk_status status = mrnprk_ladder_alloc(NULL, base, &wrapping, ladder, error);
    mrnprk_tableau_free(base);
    return status;
}

/* The path in PATH:NAME, for the caller to free; NULL if the method is not of that form. */
static char *path_before_name(const char *method) {
    struct stat status;
    if (stat(method, &status) == 0)
        return NULL;
    for (size_t length = strlen(method); length-- > 1;) {
        char *path = method[length] == ':' ? mr_strndup(method, length) : NULL;
        if (path && (!strcmp(path, "-") || stat(path, &status) == 0))
            return path;
        free(path);
    }
    return NULL;
}

mrnprk_status mrnprk_method_collection(const char *method, size_t precision,
                                       mrnprk_collection **collection, mrnprk_error *error) {
    char *path = path_before_name(method);
    const bool whole_file = !path && is_file(method);
    free(path);
    *collection = NULL;
    return whole_file ? mrnprk_collection_read(method, precision, collection, error) : MRNPRK_OK;
}

static void rewrite(mr_tableau *t, char **text) {
    enum { LEAST_DIGITS = 50 };
    mr_text file = {0};
    mr_put_tableau(&file, t, mr_max(t->typed_digits, LEAST_DIGITS));
    mrnprk_tableau_free(t);
    free(*text);
    *text = mr_text_take(&file);
}

mrnprk_status mrnprk_method_text(const char *method, size_t precision, char **text,
                                 mrnprk_error *error) {
    char *path = path_before_name(method);
    const bool picked = path != NULL;
    mr_tableau *t = NULL;
    free(path);
    *text = NULL;
    if (picked)
        MR_TRY(mrnprk_method_load(method, precision, &t, error));
    else if (!is_file(method))
        return named_text(method, precision, text, error);
    else {
        MR_TRY(mrnprk_read_text(method, text, error));
        const bool native =
            mr_read_formulas(*text, strlen(*text), method, precision, &t, NULL) == MRNPRK_OK;
        mrnprk_tableau_free(t);
        t = NULL;
        if (!native)
            mrnprk_tableau_parse(*text, strlen(*text), method, precision, &t, NULL);
    }
    if (t)
        rewrite(t, text);
    return MRNPRK_OK;
}

mrnprk_status mrnprk_catalogue_load(const char *name, size_t precision, mrnprk_tableau **tableau,
                                    mrnprk_error *error) {
    char *text = NULL;
    *tableau = NULL;
    const mrnprk_status status = named_text(name, precision, &text, error);
    return text ? parse(text, name, precision, tableau, error) : status;
}

mrnprk_status mrnprk_method_load(const char *method, size_t precision, mrnprk_tableau **tableau,
                                 mrnprk_error *error) {
    char *path = path_before_name(method);
    if (!path)
        return (is_file(method) ? mrnprk_tableau_read : mrnprk_catalogue_load)(method, precision,
                                                                               tableau, error);
    mrnprk_collection *collection = NULL;
    *tableau = NULL;
    mrnprk_status status = mrnprk_collection_read(path, precision, &collection, error);
    if (status == MRNPRK_OK)
        status = mrnprk_collection_pick(collection, method + strlen(path) + 1, tableau, error);
    mrnprk_collection_free(collection);
    free(path);
    return status;
}
