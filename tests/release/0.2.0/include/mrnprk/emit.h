/* A verified method as source code for other programs. */
#ifndef MRNPRK_EMIT_H
#define MRNPRK_EMIT_H

#include <mrnprk/tableau.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Zero and NULL stand for the default throughout. */
typedef struct {
    const char *format; /* c (the default), c-stepper, c-plan, fortran, python, julia, matlab,
                           arkode, latex, json or tab */
    const char *prefix; /* of every name; by default made from the method's name */
    const char *type;   /* for the format c: double (the default), float, long-double or float128 */
    size_t digits;      /* by default, enough to give the nearest value of the type */
    bool force;         /* emit although a claim fails, and say so in the text */
} mrnprk_emission;

/* Verifies the method and writes it into *text, which the caller frees. MRNPRK_FAILED if a claim
 * fails. */
mrnprk_status mrnprk_emit(const mrnprk_tableau *tableau, const mrnprk_emission *emission,
                          char **text, mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
