/* A plan as one C function. Runs of statements that differ only in their numbers become loops over
   a table of those numbers, which is how the substeps come back. */
#include "emit/emit.h"

#include "plan/plan.h"

enum { LONGEST_PERIOD = 2000 };

typedef struct {
    const char *shape; /* with @ for each number */
    uint64_t hash;
    double *numbers;
    size_t count;
} statement;

typedef struct {
    mr_emitter *e;
    mrnprk_program program;
    statement *statements;
    bool solves[3];
} writer;

static void put_number(mr_text *shape, statement *s, const char *format, double value) {
    mr_puts(shape, format);
    s->numbers[s->count++] = value;
}

static void put_vector(mr_text *shape, int32_t vector) {
    if (vector > 0)
        mr_printf(shape, "v%d", vector);
    else
        mr_puts(shape, vector == 0 ? "y" : "NULL");
}

static void put_sum(mr_text *shape, statement *s, const mrnprk_term *terms,
                    const mrnprk_instruction *in) {
    mr_printf(shape, "for (i = 0; i < n; i++) v%d[i] = ", in->target);
    for (int32_t n = 0; n < in->count; n++) {
        mr_puts(shape, n == 0 ? "" : n % 3 ? " + " : "\n            + ");
        if (terms[n].times_h || terms[n].weight != 1)
            put_number(shape, s, terms[n].times_h ? "h * @ * " : "@ * ", terms[n].weight);
        put_vector(shape, terms[n].vector);
        mr_puts(shape, "[i]");
    }
    mr_puts(shape, ";");
}

static void put_arguments(mr_text *shape, statement *s, const mrnprk_call *call, size_t count) {
    for (size_t r = 0; r < count; r++) {
        put_number(shape, s, "t + h * @, ", call->abscissa[r]);
        put_vector(shape, call->vector[r]);
        mr_puts(shape, ", ");
    }
}

static mrnprk_status describe(writer *w, const mrnprk_instruction *in, statement *s,
                              mrnprk_error *error) {
    static const char *const solves[] = {"first", "second", "both"};
    const mrnprk_program *p = &w->program;
    const mrnprk_equation *equation = in->kind == MRNPRK_SOLVE ? &p->equations[in->first] : NULL;
    if (equation && (in->count > 1 || equation->count > 1))
        return MR_FAIL(error, MRNPRK_FAILED,
                       "%s: stage %d has several implicit terms, which takes the solver of "
                       "libmrnprk-step; use the format c-plan",
                       mrnprk_tableau_name(w->e->t), in->stage);

    mr_text shape = {0};
    s->numbers = mr_pool_alloc(&w->e->pool, (size_t)in->count + 2, sizeof(double));
    if (in->kind == MRNPRK_COMBINE)
        put_sum(&shape, s, &p->terms[in->first], in);
    else if (!equation) {
        mr_puts(&shape, "if ((code = s->f(");
        put_arguments(&shape, s, &p->calls[in->first], 2);
        mr_printf(&shape, "v%d, s->user))) return code;", in->target);
    } else {
        const mrnprk_call *call = &p->calls[equation->first];
        const size_t which =
            call->vector[0] == call->vector[1] ? 2 : call->vector[1] == equation->target;
        w->solves[which] = true;
        mr_printf(&shape, "if ((code = s->solve_%s(", solves[which]);
        put_arguments(&shape, s, call, which == 2 ? 1 : 2);
        put_number(&shape, s, "h * @, ", call->weight);
        put_vector(&shape, equation->known);
        mr_puts(&shape, ", s->user))) return code;");
    }
    s->hash = mr_hash_bytes(shape.bytes, shape.length);
    s->shape = mr_pool_text(&w->e->pool, mr_text_take(&shape));
    return MRNPRK_OK;
}

typedef struct {
    size_t period, repeats;
} loop;

static loop longest_loop(const statement *s, size_t count) {
    loop best = {1, 1};
    for (size_t period = 2; period <= mr_min(count / 2, LONGEST_PERIOD); period++) {
        size_t same = 0;
        while (period + same < count && s[same].hash == s[period + same].hash)
            same++;
        if (same / period * period > best.period * (best.repeats - 1))
            best = (loop){period, same / period + 1};
    }
    return best;
}

static bool varies(const statement *s, size_t n, loop l) {
    for (size_t k = 1; k < l.repeats; k++)
        if (s[k * l.period].numbers[n] != s->numbers[n])
            return true;
    return false;
}

static void put_table(mr_emitter *e, const statement *s, loop l) {
    struct column {
        const statement *first; /* in the first pass of the loop */
        size_t number;
    } *columns = NULL;
    size_t count = 0;
    for (size_t m = 0; m < l.period; m++)
        for (size_t n = 0; n < s[m].count; n++)
            if (varies(&s[m], n, l))
                MR_PUSH(columns, count, (struct column){&s[m], n});
    if (count == 0)
        return;

    mr_printf(&e->text, "        static const double c[%zu][%zu] = {", l.repeats, count);
    for (size_t k = 0; k < l.repeats; k++) {
        for (size_t n = 0; n < count; n++) {
            const double value = columns[n].first[k * l.period].numbers[columns[n].number];
            mr_printf(&e->text, "%s%s", n ? ", " : "\n            {",
                      mr_shortest(e, value, MR_DOUBLE));
        }
        mr_puts(&e->text, k + 1 < l.repeats ? "}," : "}};\n");
    }
    free(columns);
}

static void put_loop(mr_emitter *e, const statement *s, loop l) {
    if (l.repeats > 1) {
        mr_printf(&e->text, "    for (size_t k = 0; k < %zu; k++) {\n", l.repeats);
        put_table(e, s, l);
    }
    for (size_t m = 0, column = 0; m < l.period; m++) {
        mr_puts(&e->text, l.repeats > 1 ? "        " : "    ");
        size_t n = 0;
        for (const char *c = s[m].shape; *c; n += *c++ == '@')
            if (*c != '@')
                mr_append(&e->text, c, 1);
            else if (varies(&s[m], n, l))
                mr_printf(&e->text, "c[k][%zu]", column++);
            else
                mr_puts(&e->text, mr_shortest(e, s[m].numbers[n], MR_DOUBLE));
        mr_puts(&e->text, "\n");
    }
    if (l.repeats > 1)
        mr_puts(&e->text, "    }\n");
}

static void put_interface(const writer *w) {
    static const char *const solves[] = {
        "    /* Solves u = r + g F(u, v) for u. */\n    int (*solve_first)(double tu, double *u, "
        "double tv, const double *v, double g, const double *r, void *user);\n",
        "    /* Solves v = r + g F(u, v) for v. */\n    int (*solve_second)(double tu, const "
        "double *u, double tv, double *v, double g, const double *r, void *user);\n",
        "    /* Solves u = r + g F(u, u) for u. */\n    int (*solve_both)(double t, double *u, "
        "double g, const double *r, void *user);\n"};

    mr_emitter *e = w->e;
    mr_put_c_opening(e, NULL);
    mr_printf(
        &e->text,
        "#define %s_WORK_VECTORS %d\n\n#include <stddef.h>\n\n/* The callbacks return 0 for "
        "success. */\ntypedef struct {\n    size_t size;\n    void *user;\n"
        "    /* out = F(u, v), where u belongs to the time tu and v to the time tv.%s */\n    int "
        "(*f)(double tu, const double *u, double tv, const double *v, double *out, void *user);\n",
        e->upper, w->program.vectors,
        mrnprk_tableau_kind(e->t) == MRNPRK_ADDITIVE ? " One of them is NULL." : "");
    for (size_t n = 0; n < MR_LENGTH(solves); n++)
        mr_puts(&e->text, w->solves[n] ? solves[n] : "");
    mr_printf(
        &e->text,
        "} %s_system;\n\n/* Advances y from t to t + h. `work` has room for %s_WORK_VECTORS * size "
        "doubles. Returns 0, or a\n"
        "   callback's code, or 1 if the result is not finite; y changes only on success. */\n",
        e->prefix, e->upper);
    for (size_t n = 0; n < 2; n++)
        mr_printf(&e->text,
                  "int %s_step(const %s_system *s, double t, double h, double *y, double *work)%s",
                  e->prefix, e->prefix, n ? " {\n" : ";\n\n");
}

static mrnprk_status write(writer *w, mrnprk_error *error) {
    mr_emitter *e = w->e;
    const size_t count = (size_t)w->program.instruction_count;
    w->statements = mr_pool_alloc(&e->pool, count, sizeof *w->statements);
    for (size_t n = 0; n < count; n++)
        MR_TRY(describe(w, &w->program.instructions[n], &w->statements[n], error));
    put_interface(w);
    mr_puts(&e->text, "    const size_t n = s->size;\n");
    for (int32_t n = 0; n < w->program.vectors; n++)
        mr_printf(&e->text, "    double *const v%d = work + %d * n;\n", n + 1, n);
    mr_puts(&e->text, "    size_t i;\n    int code = 0;\n\n");
    for (size_t n = 0; n < count;) {
        const loop l = longest_loop(&w->statements[n], count - n);
        put_loop(e, &w->statements[n], l);
        n += l.period * l.repeats;
    }
    mr_printf(&e->text,
              "\n    for (i = 0; i < n; i++) code |= !(v%d[i] * 0.0 == 0.0);\n    for (i = 0; i < "
              "n && !code; i++) y[i] = v%d[i];\n    return code;\n}\n",
              w->program.output, w->program.output);
    return MRNPRK_OK;
}

mrnprk_status mr_emit_c_stepper(mr_emitter *e, mrnprk_error *error) {
    writer w = {.e = e};
    MR_TRY(mr_compile(e->t, false, &w.program, error));
    const mrnprk_status status = write(&w, error);
    mr_program_clear(&w.program);
    return status;
}
