/* Gives each value a vector, and takes it back after the value's last use. */
#include "plan/plan.h"

typedef struct {
    mr_draft *d;
    size_t *last_use, now;
    int32_t *vector_of, *idle, vectors;
    size_t idle_count;
} allocator;

/* Calls `visit` on every place where the instruction names a value that it reads. */
static void each_operand(allocator *a, const mrnprk_instruction *in,
                         void (*visit)(allocator *, int32_t *)) {
    const mr_draft *d = a->d;
    int32_t first = in->first, count = in->count;
    for (int32_t n = 0; n < in->count && in->kind == MRNPRK_COMBINE; n++)
        visit(a, &d->terms[in->first + n].vector);
    if (in->kind == MRNPRK_SOLVE) {
        first = d->equations[in->first].first;
        count = 0;
        for (int32_t n = 0; n < in->count; n++) {
            visit(a, &d->equations[in->first + n].known);
            count += d->equations[in->first + n].count;
        }
    }
    for (size_t n = 0; n < 2 * d->width * (size_t)count && in->kind != MRNPRK_COMBINE; n++) {
        int32_t *vector = &d->calls[(size_t)first * d->width + n / 2].vector[n % 2];
        if (*vector != MRNPRK_NO_VECTOR)
            visit(a, vector);
    }
}

// NOLINTNEXTLINE(readability-non-const-parameter): it has the type of a visitor
static void note_use(allocator *a, int32_t *value) {
    a->last_use[*value] = a->now;
}

static void rename_operand(allocator *a, int32_t *value) {
    if (a->last_use[*value] == a->now) {
        a->idle[a->idle_count++] = a->vector_of[*value];
        a->last_use[*value] = MR_NONE;
    }
    *value = a->vector_of[*value];
}

/* The lowest idle vector, so that every substep comes to use the same ones. */
static void assign(allocator *a, int32_t *value) {
    for (size_t n = 0; n + 1 < a->idle_count; n++) {
        const int32_t idle = a->idle[n];
        if (idle > a->idle[a->idle_count - 1])
            continue;
        a->idle[n] = a->idle[a->idle_count - 1];
        a->idle[a->idle_count - 1] = idle;
    }
    a->vector_of[*value] = a->idle_count > 0 ? a->idle[--a->idle_count] : ++a->vectors;
    *value = a->vector_of[*value];
}

/* A sum can overwrite an operand that dies in it, if that operand is read first. */
static bool assign_in_place(allocator *a, mrnprk_instruction *in) {
    mrnprk_term *terms = &a->d->terms[in->first];
    for (int32_t n = 0; n < in->count; n++) {
        const mrnprk_term dying = terms[n];
        if (a->last_use[dying.vector] != a->now)
            continue;
        memmove(terms + 1, terms, (size_t)n * sizeof *terms);
        terms[0] = dying;
        a->last_use[dying.vector] = MR_NONE;
        a->vector_of[in->target] = a->vector_of[dying.vector];
        in->target = a->vector_of[in->target];
        return true;
    }
    return false;
}

mrnprk_program mr_assign_vectors(mr_draft *draft) {
    mr_pool pool = {0};
    const size_t values = (size_t)draft->values + 1;
    allocator a = {.d = draft,
                   .last_use = mr_pool_alloc(&pool, values, sizeof(size_t)),
                   .vector_of = mr_pool_alloc(&pool, values, sizeof(int32_t)),
                   .idle = mr_pool_alloc(&pool, values, sizeof(int32_t))};
    for (a.now = 0; a.now < draft->instruction_count; a.now++)
        each_operand(&a, &draft->instructions[a.now], note_use);
    a.last_use[0] = a.last_use[draft->output] = MR_NONE;
    a.last_use[draft->kept] = MR_NONE;
    if (draft->embedded != MRNPRK_NO_VECTOR)
        a.last_use[draft->embedded] = MR_NONE;
    for (a.now = 0; a.now < draft->instruction_count; a.now++) {
        mrnprk_instruction *in = &draft->instructions[a.now];
        for (int32_t n = 0; n < in->count && in->kind == MRNPRK_SOLVE; n++)
            assign(&a, &draft->equations[in->first + n].target);
        if (in->kind == MRNPRK_EVALUATE || (in->kind == MRNPRK_COMBINE && !assign_in_place(&a, in)))
            assign(&a, &in->target);
        each_operand(&a, in, rename_operand);
    }

    const mrnprk_program program = {
        draft->instructions,
        draft->terms,
        draft->calls,
        draft->equations,
        (int32_t)draft->instruction_count,
        (int32_t)draft->term_count,
        (int32_t)draft->call_count,
        (int32_t)draft->equation_count,
        a.vectors,
        a.vector_of[draft->output],
        draft->embedded == MRNPRK_NO_VECTOR ? MRNPRK_NO_VECTOR : a.vector_of[draft->embedded]};
    draft->kept = a.vector_of[draft->kept];
    mr_pool_clear(&pool);
    return program;
}
