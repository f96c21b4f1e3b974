/* A libFuzzer target for the reader; tests/fuzz/run builds and starts it. Beyond not crashing,
   every refusal must have a message, and whatever is read must survive being written and read
   again. */
#include "tableau/formulas.h"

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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    mr_tableau *t = NULL;
    mrnprk_error error = {0};
    const mrnprk_status status =
        mrnprk_tableau_parse((const char *)data, size, "input", 0, &t, &error);
    if (status != MRNPRK_OK &&
        (t || error.status != status || strncmp(error.message, "input:", strlen("input:")) != 0))
        abort();
    if (t && t->stages < 1000)
        write_and_read(t);
    mrnprk_tableau_free(t);
    return 0;
}
