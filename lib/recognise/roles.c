/* --names: the user says which array is which. Each group keeps those arrays, under names that
   leave no doubt, and its scalars such as the order. */
#include "recognise/recognise.h"

enum { ALPHA = MR_REGISTER_ROLES, EXPLICIT_COUPLING, IMPLICIT_COUPLING };
static const struct {
    const char *role, *name;
} ROLES[] = {[MR_2N_A] = {"A2N", NULL},
             [MR_2N_MINUS_A] = {"minusA2N", NULL},
             [MR_2N_B] = {"B2N", NULL},
             [MR_GAMMA1] = {"gamma1", NULL},
             [MR_GAMMA2] = {"gamma2", NULL},
             [MR_GAMMA3] = {"gamma3", NULL},
             [MR_DELTA] = {"delta", NULL},
             [MR_REGISTER_BETA] = {"beta", "beta"},
             [ALPHA] = {"alpha", "alpha"},
             [EXPLICIT_COUPLING] = {"W", "W"},
             [IMPLICIT_COUPLING] = {"G", "G"},
             {"A", "A"},
             {"At", "A"},
             {"b", "bsol"},
             {"bhat", "bhat"},
             {"e", "berr"},
             {"c", "nodes"},
             {"A2", "explicit_A"},
             {"A2t", "explicit_A"},
             {"b2", "explicit_bsol"},
             {"bhat2", "explicit_bhat"},
             {"e2", "explicit_berr"},
             {"c2", "explicit_nodes"},

             {"group", "group"}};
enum { ROLE_COUNT = MR_LENGTH(ROLES) };

char *mr_names_of_registers(const mr_registers *registers) {
    mr_text text = {0};
    for (size_t role = 0; role < MR_REGISTER_ROLES; role++)
        if (registers->vectors[role])
            mr_printf(&text, "%s%s=%s", text.length ? "," : "", ROLES[role].role,
                      registers->names[role]);
    return mr_text_take(&text);
}

static mrnprk_status parse(mr_document *d, const char *names, const char *arrays[ROLE_COUNT],
                           mrnprk_error *error) {
    char *rest = NULL;
    for (char *item = strtok_r(mr_pool_text(&d->pool, mr_strdup(names)), ", ", &rest); item;
         item = strtok_r(NULL, ", ", &rest)) {
        const size_t length = strcspn(item, "=");
        size_t n = 0;
        while (n < ROLE_COUNT &&
               (strlen(ROLES[n].role) != length || strncmp(ROLES[n].role, item, length) != 0))
            n++;
        if (n == ROLE_COUNT || !item[length] || !item[length + 1] || arrays[n])
            return MR_FAIL(
                error, MRNPRK_INVALID,
                "in the names, '%s' is not ROLE=ARRAY with a new role among A At b bhat e c A2 A2t "
                "b2 bhat2 e2 c2 alpha beta A2N minusA2N B2N gamma1 gamma2 gamma3 delta W G group",
                item);
        arrays[n] = item + length + 1;
    }
    return MRNPRK_OK;
}

/* The indices of a scalar such as p21, "" for the array p itself, or NULL. */
static const char *indices_in(const mr_named *named, const char *array) {
    const char *rest =
        array && !strncmp(named->name, array, strlen(array)) ? named->name + strlen(array) : NULL;
    return rest && !rest[strspn(rest, "0123456789_")] && (!*rest || named->value.rank == 0) ? rest
                                                                                            : NULL;
}

static mr_value by_columns(mr_document *d, mr_value v) {
    const size_t side = (size_t)sqrt((double)mr_element_count(&v));
    if (v.kind == MR_NUMBERS && v.rank == 1 && side * side == v.shape[0]) {
        v.rank = 2;
        v.shape[0] = v.shape[1] = v.room[0] = v.room[1] = side;
    }
    return mr_transposed(d, v);
}

static void rename_group(mr_document *d, mr_group *group, const char *const arrays[ROLE_COUNT],
                         bool seen[ROLE_COUNT]) {
    const bool coupling = arrays[EXPLICIT_COUPLING] || arrays[IMPLICIT_COUPLING];
    mr_group renamed = *group;
    mr_registers registers = {0};
    const mr_named *last = NULL;
    renamed.values = mr_grow(NULL, 0, sizeof *renamed.values);
    renamed.count = 0;
    for (const mr_named *v = group->values; v != group->values + group->count; v++) {
        if (v->value.rank == 0 && mr_is_one_of(v->name, "order embedded_order name"))
            MR_PUSH(renamed.values, renamed.count, *v);
        for (size_t n = 0; n < ROLE_COUNT; n++) {
            const char *indices = indices_in(v, arrays[n]);
            seen[n] |= indices != NULL;
            if (indices && n < MR_REGISTER_ROLES && !arrays[ALPHA] && mr_is_vector(&v->value)) {
                registers.vectors[n] = &v->value;
                last = v;
            } else if (indices && ROLES[n].name) {
                const bool transposed =
                    ROLES[n].role[strlen(ROLES[n].role) - 1] == 't' && *ROLES[n].role == 'A';
                MR_PUSH(renamed.values, renamed.count,
                        (mr_named){coupling ? "coupling" : v->owner,
                                   coupling && *ROLES[n].role == 'c'
                                       ? "c"
                                       : MR_POOL_FORMAT(&d->pool, "%s%s", ROLES[n].name, indices),
                                   transposed ? by_columns(d, v->value) : v->value, v->from_block});
            }
        }
    }
    if (last) {
        mr_value rows = mr_rows_of_registers(d, &registers, last->value.offset);
        rows.numeric = true;
        rows.rank = 2;
        MR_PUSH(renamed.values, renamed.count, (mr_named){last->owner, "A", rows, false});
    }
    free(group->values);
    *group = renamed;
}

mrnprk_status mr_apply_names(mr_document *d, const char *names, mrnprk_error *error) {
    const char *arrays[ROLE_COUNT] = {NULL};
    bool seen[ROLE_COUNT] = {false};
    MR_TRY(parse(d, names, arrays, error));
    d->named = true;
    for (size_t n = 0; n < d->group_count; n++)
        rename_group(d, &d->groups[n], arrays, seen);
    for (size_t n = 0; n < ROLE_COUNT; n++)
        if (arrays[n] && !seen[n])
            return MR_FAIL(error, MRNPRK_INVALID, "%s: there is no array named %s, for the role %s",
                           d->f->file, arrays[n], ROLES[n].role);
    return MRNPRK_OK;
}
