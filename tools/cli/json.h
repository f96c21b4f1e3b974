/* JSON output. */
#ifndef CLI_JSON_H
#define CLI_JSON_H

#include "cli/cli.h"

#include <jansson.h>

/* null for NaN and the infinities */
static inline json_t *cli_json_real(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

static inline json_t *cli_json_count(size_t value) {
    return json_integer((json_int_t)value);
}

/* One line; takes over the object. */
static inline void cli_put_json(const cli *c, json_t *object) {
    json_dumpf(object, c->out, 0);
    fputc('\n', c->out);
    json_decref(object);
}

#endif
