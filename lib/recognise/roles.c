/* --names: the user says which array is which. Each gets an alias that leaves no doubt. */
#include "recognise/recognise.h"

#define ROLES                                                                                      \
    "A At b bhat e c A2 A2t b2 bhat2 e2 c2 alpha beta A2N minusA2N B2N a2R b2R gamma1 gamma2 "     \
    "gamma3 delta W G group"

/* The other roles are their own aliases. */
static const char *const ALIASES[][2] = {
    {"At", "A"},          {"b", "bsol"},          {"e", "berr"},
    {"c", "nodes"},       {"A2", "A_ex"},         {"A2t", "A_ex"},
    {"b2", "bsol_ex"},    {"bhat2", "bhat_ex"},   {"e2", "berr_ex"},
    {"c2", "nodes_ex"},   {"A2N", "retention"},   {"minusA2N", "loss"},
    {"B2N", "increment"}, {"a2R", "subdiagonal"}, {"b2R", "column"},
    {"gamma1", "state"},  {"gamma2", "register"}, {"gamma3", "start"}};

/* The indices of a scalar such as p21, "" for the array p itself, or NULL. */
static const char *indices_in(const char *name, size_t rank, const char *array) {
    const char *rest = name + mr_common_start(name, array);
    const bool indices = !rest[strspn(rest, "0123456789_")] && (!*rest || rank == 0);
    return indices && !array[rest - name] ? rest : NULL;
}

mrnprk_status mr_read_roles(mr_recogniser *x, const char *names, mrnprk_error *error) {
    mr_document *d = x->d;
    char *rest = NULL;
    for (char *role = strtok_r(mr_pool_text(&d->pool, mr_strdup(names)), ", ", &rest); role;
         role = strtok_r(NULL, ", ", &rest)) {
        const size_t length = strcspn(role, "=");
        const char *array = role + length + (role[length] == '=');
        role[length] = '\0';
        bool known = *array && strstr(" " ROLES " ", MR_POOL_FORMAT(&d->pool, " %s ", role));
        for (size_t n = 0; n < x->role_count; n++)
            known &= strcmp(x->roles[n].role, role) != 0;
        if (!known)
            return MR_FAIL(error, MRNPRK_INVALID,
                           "in the names, '%s%s%s' is not ROLE=ARRAY with a new role among " ROLES,
                           role, *array ? "=" : "", array);
        bool seen = false;
        for (size_t g = 0; g < d->group_count; g++)
            for (size_t n = 0; n < d->groups[g].count; n++) {
                const mr_named *v = &d->groups[g].values[n];
                seen |= indices_in(v->name, v->value.rank, array) != NULL;
            }
        if (!seen)
            return MR_FAIL(error, MRNPRK_INVALID, "%s: there is no array named %s, for the role %s",
                           d->f->file, array, role);
        MR_PUSH(x->roles, x->role_count, (mr_role_name){role, array});
    }
    return MRNPRK_OK;
}

bool mr_give_role(mr_document *d, const mr_role_name *given, mr_part *part) {
    const char *indices = indices_in(part->name, part->value.rank, given->array);
    const char *alias = given->role;
    if (!indices)
        return false;
    for (size_t n = 0; n < MR_LENGTH(ALIASES); n++)
        alias = strcmp(given->role, ALIASES[n][0]) ? alias : ALIASES[n][1];
    part->role = given->role;
    const size_t stem = strcspn(alias, "_");
    part->alias = MR_POOL_FORMAT(&d->pool, "%.*s%s%s", (int)stem, alias, indices, alias + stem);
    if (mr_is_one_of(given->role, "At A2t"))
        part->value = mr_transposed(mr_in_rows(part->value));
    return true;
}
