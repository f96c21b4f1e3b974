/* A libFuzzer target for the reader; tests/fuzz/run builds and starts it. Beyond not crashing,
   every refusal must have a message, and whatever is read must survive being written and read
   again. */
#include "tableau/formulas.h"

#include <mrnprk/collection.h>
#include <stdio.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void write_and_read(const mr_tableau *t) {
    mr_text text = {0};
    mr_tableau *again = NULL;
    mrnprk_error error;
    mr_put_tableau(&text, t, 30);
    const mrnprk_status status =
        mrnprk_tableau_parse(text.bytes, text.length, "written", 0, &again, &error);
    if (status != MRNPRK_LIMIT &&
        (status != MRNPRK_OK || again->stages != t->stages || again->embedded != t->embedded)) {
        fprintf(stderr, "%s\n%s\n", text.bytes,
                status == MRNPRK_OK ? "reads as another method" : error.message);
        abort();
    }
    mrnprk_tableau_free(again);
    free(text.bytes);
}

static void require_message(mrnprk_status status, const void *result, const mrnprk_error *error) {
    if (status != MRNPRK_OK && (result || error->status != status ||
                                strncmp(error->message, "input", strlen("input")) != 0))
        abort();
}

/* The file's name chooses among the front ends, so the input's length chooses the name. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const files[] = {"input",    "input.c",  "input",     "input.py",
                                        "input.jl", "input",    "input.f90", "input.f",
                                        "input.m",  "input.wl", "input.mpl"};
    mrnprk_collection *c = NULL;
    mrnprk_error error = {0};
    mrnprk_status status = mrnprk_collection_parse((const char *)data, size,
                                                   files[size % MR_LENGTH(files)], 0, &c, &error);
    require_message(status, c, &error);
    for (size_t n = 0; c && n < mrnprk_collection_size(c); n++) {
        mr_tableau *t = NULL;
        status = mrnprk_collection_tableau(c, n, &t, &error);
        require_message(status, t, &error);
        if (t && t->stages < 1000)
            write_and_read(t);
        mrnprk_tableau_free(t);
    }
    mrnprk_collection_free(c);
    return 0;
}
