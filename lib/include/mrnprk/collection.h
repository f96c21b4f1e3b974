/* All the tableaux of one file, which may be a program's source or something that it printed. */
#ifndef MRNPRK_COLLECTION_H
#define MRNPRK_COLLECTION_H

#include <mrnprk/tableau.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mrnprk_collection mrnprk_collection;

/* As mrnprk_tableau_read, for the caller to free. It fails if the file has no table at all. */
mrnprk_status mrnprk_collection_read(const char *path, size_t precision,
                                     mrnprk_collection **collection, mrnprk_error *error);
/* The same, with the roles of the arrays as mrnprk-check --names takes them, or NULL. The caller
 * frees it. */
mrnprk_status mrnprk_collection_read_named(const char *path, const char *names, size_t precision,
                                           mrnprk_collection **collection, mrnprk_error *error);
/* The same from memory. The caller frees the collection. */
mrnprk_status mrnprk_collection_parse(const char *bytes, size_t size, const char *file,
                                      size_t precision, mrnprk_collection **collection,
                                      mrnprk_error *error);
/* Accepts NULL. */
void mrnprk_collection_free(mrnprk_collection *collection);

/* The tables count from 0, in the order of the file. Their names are distinct, and borrowed. */
size_t mrnprk_collection_size(const mrnprk_collection *collection);
/* The name of table n; borrowed. */
const char *mrnprk_collection_name(const mrnprk_collection *collection, size_t n);
/* The line at which table n starts. */
size_t mrnprk_collection_line(const mrnprk_collection *collection, size_t n);
/* A tableau that the caller frees, before or after the collection. For a table that was skipped it
   fails, with the line and the cause. */
mrnprk_status mrnprk_collection_tableau(const mrnprk_collection *collection, size_t n,
                                        mrnprk_tableau **tableau, mrnprk_error *error);
/* The table of this name, in any letter case; or with NULL, the only one. */
mrnprk_status mrnprk_collection_pick(const mrnprk_collection *collection, const char *name,
                                     mrnprk_tableau **tableau, mrnprk_error *error);

#ifdef __cplusplus
}
#endif

#endif
