/* How both libraries report failure. Neither prints, and neither exits on bad input. */
#ifndef MRNPRK_STATUS_H
#define MRNPRK_STATUS_H

#include <stddef.h>

typedef enum {
    MRNPRK_OK = 0,
    MRNPRK_FAILED,      /* the input was understood, and fails */
    MRNPRK_INVALID,     /* the input or an argument makes no sense */
    MRNPRK_LIMIT,       /* a limit of <mrnprk/limits.h> was passed */
    MRNPRK_IO,          /* a file could not be read or written */
    MRNPRK_RECOVERABLE, /* a callback asked for a smaller step */
    MRNPRK_FATAL,       /* a callback gave up */
    MRNPRK_NOT_FINITE,  /* a step produced NaN or an infinity */
    MRNPRK_NO_MEMORY,
    MRNPRK_STOPPED /* an event ended the run early; not a failure */
} mrnprk_status;

/* Filled in when a call fails. Every function accepts NULL in its place. */
typedef struct {
    mrnprk_status status;
    size_t line, column; /* of a mistake in a file, from 1; otherwise 0 */
    size_t stage;        /* at which a step failed, from 1; otherwise 0 */
    double time;         /* at which that step began */
    char message[1024];  /* complete: it names the place too */
} mrnprk_error;

#endif
