/* Methods by name: the files of tableaux/, which are built in, and wrapped methods made on demand.
 */
#ifndef MRNPRK_CATALOGUE_H
#define MRNPRK_CATALOGUE_H

#include <mrnprk/collection.h>
#include <mrnprk/wrap.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The names of the files, from 0; NULL after the last. */
const char *mrnprk_catalogue_name(size_t n);

/* The same for the families, which have flows and take any base. */
const char *mrnprk_catalogue_family_name(size_t n);

/* The method of this name, which the caller frees. `precision` is as for mrnprk_tableau_read. */
mrnprk_status mrnprk_catalogue_load(const char *name, size_t precision, mrnprk_tableau **tableau,
                                    mrnprk_error *error);

/* A tableau that the caller frees. `method` is a path, "-" for standard input, PATH:NAME for one
 * table of several, or a name; a file that exists wins. */
mrnprk_status mrnprk_method_load(const char *method, size_t precision, mrnprk_tableau **tableau,
                                 mrnprk_error *error);
/* Every table of the file that `method` names; NULL, with success, if it names one method in
 * another way. */
mrnprk_status mrnprk_method_collection(const char *method, size_t precision,
                                       mrnprk_collection **collection, mrnprk_error *error);
/* The method as a tableau file, for the caller to free: its own text if it is one. */
mrnprk_status mrnprk_method_text(const char *method, size_t precision, char **text,
                                 mrnprk_error *error);

/* Whether it is a name such as mrnprk4f-rk4-auto, and no file. */
bool mrnprk_method_is_auto(const char *method);
/* The ladder of such a name, which the caller frees. */
mrnprk_status mrnprk_ladder_load(const char *name, mrnprk_ladder **ladder, mrnprk_error *error);

/* Takes a name such as mrnprk3-1-ssp3-8x apart. Returns the name of its base, or NULL if it is no
 * such name. */
const char *mrnprk_catalogue_family(const char *name, mrnprk_wrapping *wrapping);

#ifdef __cplusplus
}
#endif
#endif
