/* The body of every kernel. Its includer defines the type `lanes`, the name RUN and the attribute
 * TARGET. */
#define PART (MR_TILE * sizeof(double) / sizeof(lanes))
#define REGISTERS ((size_t)8)
#define UNROLLED _Pragma("GCC unroll 8")

static inline lanes *vector(const mr_tile *tile, int32_t index) {
    return (lanes *)(void *)mr_tile_vector(tile, index);
}

/* The weights are real, so both parts of a vector are treated alike. */
TARGET static void combine(const mr_tile *tile, const mrnprk_instruction *in) {
    const mrnprk_term *terms = &tile->program->terms[in->first];
    for (size_t first = 0; first < 2 * PART; first += REGISTERS) {
        lanes sum[REGISTERS], *target = vector(tile, in->target) + first;
        const lanes *source = vector(tile, terms[0].vector) + first;
        UNROLLED
        for (size_t n = 0; n < REGISTERS; n++)
            sum[n] = terms[0].weight * source[n];
        for (int32_t term = 1; term < in->count; term++) {
            source = vector(tile, terms[term].vector) + first;
            UNROLLED
            for (size_t n = 0; n < REGISTERS; n++)
                sum[n] += terms[term].weight * source[n];
        }
        UNROLLED
        for (size_t n = 0; n < REGISTERS; n++)
            target[n] = sum[n];
    }
}

/* target = start + z v */
TARGET static inline void add_product(lanes *target, const lanes *start, const lanes *z,
                                      const lanes *v) {
    UNROLLED
    for (size_t n = 0; n < PART; n++) {
        const lanes re = start[n] + z[n] * v[n] - z[PART + n] * v[PART + n];
        const lanes im = start[PART + n] + z[n] * v[PART + n] + z[PART + n] * v[n];
        target[n] = re;
        target[PART + n] = im;
    }
}

TARGET static void evaluate(const mr_tile *tile, const mrnprk_instruction *in) {
    const mrnprk_call *call = &tile->program->calls[in->first];
    lanes *frozen = (lanes *)(void *)tile->frozen;
    if (in->new_argument)
        add_product(frozen, vector(tile, MRNPRK_NO_VECTOR), (const lanes *)(void *)tile->z[0],
                    vector(tile, call->vector[0]));
    add_product(vector(tile, in->target), frozen, (const lanes *)(void *)tile->z[1],
                vector(tile, call->vector[1]));
}

/* U = (r + the known halves of its terms) / (1 - the weighted z of the other halves) */
TARGET static void solve(const mr_tile *tile, const mrnprk_equation *equation) {
    const mrnprk_call *calls = &tile->program->calls[equation->first];
    const lanes *known = vector(tile, equation->known), *zero = vector(tile, MRNPRK_NO_VECTOR);
    lanes *target = vector(tile, equation->target);
    for (size_t n = 0; n < PART; n++) {
        lanes re = known[n], im = known[PART + n], below_re = zero[0] + 1, below_im = zero[0];
        for (int32_t half = 0; half < 2 * equation->count; half++) {
            const mrnprk_call *call = &calls[half / 2];
            const lanes *z = (const lanes *)(void *)tile->z[half % 2],
                        *v = vector(tile, call->vector[half % 2]);
            const lanes g_re = call->weight * z[n], g_im = call->weight * z[PART + n];
            if (v == target) {
                below_re -= g_re;
                below_im -= g_im;
            } else {
                re += g_re * v[n] - g_im * v[PART + n];
                im += g_re * v[PART + n] + g_im * v[n];
            }
        }
        const lanes scale = 1 / (below_re * below_re + below_im * below_im);
        target[n] = (re * below_re + im * below_im) * scale;
        target[PART + n] = (im * below_re - re * below_im) * scale;
    }
}

TARGET void RUN(mr_tile *tile) {
    const mrnprk_program *p = tile->program;
    for (const mrnprk_instruction *in = p->instructions;
         in != p->instructions + p->instruction_count; in++)
        if (in->kind == MRNPRK_COMBINE)
            combine(tile, in);
        else if (in->kind == MRNPRK_EVALUATE)
            evaluate(tile, in);
        else if (in->count == 1)
            solve(tile, &p->equations[in->first]);
        else
            mr_tile_solve_block(tile, in);
    const lanes *r = vector(tile, p->output);
    lanes *squares = (lanes *)(void *)tile->squares;
    for (size_t n = 0; n < PART; n++)
        squares[n] = r[n] * r[n] + r[PART + n] * r[PART + n];
}
