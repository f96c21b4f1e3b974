/* The places in a file where one wrong value could stand, and the tableau with another in its
 * stead. */
#ifndef MR_SITES_H
#define MR_SITES_H

#include "order/order.h"
#include "tableau/formulas.h"

typedef struct {
    enum { MR_SITE_TERM, MR_SITE_ABSCISSA, MR_SITE_FORMULA } kind;
    /* A formula is a constant or a typed value. It has its node as `index`, and its offset as
     * `row`. */
    size_t row, index; /* of the evaluation or the abscissa */
    size_t node, line; /* MR_NONE and 0 for an entry that was left out */
    mr_number typed;
} mr_site;

typedef struct {
    const mr_tableau *original;
    mr_tableau *t; /* a copy, changed in place */
    mr_site *sites;
    size_t count;
    mr_map by_position;
} mr_sites;

mr_sites mr_sites_new(const mr_tableau *t);
void mr_sites_clear(mr_sites *s);
char *mr_site_name(const mr_sites *s, const mr_site *site);
/* The n-th of the terms beside or below a term, or NULL. */
enum { MR_NEIGHBOURS = 4 };
const mr_site *mr_site_neighbour(const mr_sites *s, const mr_site *site, size_t n);

/* The tableau with this value at the site; NULL if the file's formulas then have no value. */
const mr_tableau *mr_site_set(mr_sites *s, const mr_site *site, const mr_number *value);
void mr_site_restore(mr_sites *s, const mr_site *site, const mr_tableau *changed);

#endif
