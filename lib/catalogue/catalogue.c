#include "catalogue/catalogue.h"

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

static const mr_built_in *find_file(const char *name, size_t length) {
    for (const mr_built_in *file = mr_catalogue_files; file->name; file++)
        if (strlen(file->name) == length && !strncmp(file->name, name, length))
            return file;
    return NULL;
}

const char *mrnprk_catalogue_family(const char *name, mrnprk_wrapping *wrapping) {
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
                    {"", 0, 0}};

    size_t n = 0;
    while (strncmp(name, families[n].prefix, strlen(families[n].prefix)) != 0)
        n++;
    const char *base = name + strlen(families[n].prefix);
    const char *dash = strrchr(base, '-');
    const char *count = dash ? dash + 1 : base;
    if (*count < '1' || *count > '9' || strcmp(count + strspn(count, "0123456789"), "x") != 0)
        return NULL;
    *wrapping = (mrnprk_wrapping){.order = families[n].order,
                                  .variant = families[n].variant,
                                  .substeps = strtoull(count, NULL, 10)};
    if (!dash)
        return families[n].order == 1 ? "euler" : NULL;
    const mr_built_in *file = find_file(base, (size_t)(dash - base));
    return file ? file->name : NULL;
}

static mrnprk_status parse(char *text, const char *name, size_t precision, mr_tableau **t,
                           mrnprk_error *error) {
    const mrnprk_status status =
        mrnprk_tableau_parse(text, strlen(text), name, precision, t, error);
    free(text);
    return status;
}

static mrnprk_status named_text(const char *name, size_t precision, char **text,
                                mrnprk_error *error) {
    const mr_built_in *file = find_file(name, strlen(name));
    if (file) {
        *text = mr_built_in_text(file);
        return MRNPRK_OK;
    }
    const size_t digits =
        (size_t)((double)(mr_max(precision, MRNPRK_DEFAULT_PRECISION) - 48) * log10(2));
    if (mr_is_collocation(name))
        return mr_collocation_text(name, mr_min(digits, MRNPRK_MAX_DIGITS), text, error);
    mrnprk_wrapping wrapping;
    const char *base_name = mrnprk_catalogue_family(name, &wrapping);
    if (!base_name)
        return MR_FAIL(
            error, MRNPRK_IO,
            "%s: no such file, and no such method in the catalogue (see mrnprk-check --list)",
            name);
    mr_tableau *base = NULL;
    MR_TRY(parse(mr_built_in_text(find_file(base_name, strlen(base_name))), base_name, precision,
                 &base, error));
    if (precision > MRNPRK_DEFAULT_PRECISION)
        wrapping.digits = mr_min(digits, MRNPRK_MAX_DESIGN_DIGITS);
    const mrnprk_status status = mr_wrap_text(base, &wrapping, text, NULL, error);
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
           !(find_file(method, strlen(method)) || mr_is_collocation(method) ||
             mrnprk_catalogue_family(method, &(mrnprk_wrapping){0}));
}

mrnprk_status mrnprk_method_text(const char *method, size_t precision, char **text,
                                 mrnprk_error *error) {
    *text = NULL;
    return is_file(method) ? mrnprk_read_text(method, text, error)
                           : named_text(method, precision, text, error);
}

mrnprk_status mrnprk_catalogue_load(const char *name, size_t precision, mrnprk_tableau **tableau,
                                    mrnprk_error *error) {
    char *text = NULL;
    *tableau = NULL;
    MR_TRY(named_text(name, precision, &text, error));
    return parse(text, name, precision, tableau, error);
}

mrnprk_status mrnprk_method_load(const char *method, size_t precision, mrnprk_tableau **tableau,
                                 mrnprk_error *error) {
    return (is_file(method) ? mrnprk_tableau_read : mrnprk_catalogue_load)(method, precision,
                                                                           tableau, error);
}
