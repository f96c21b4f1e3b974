/* The rasteriser against its scalar path, NumPy and the processor's peak. */
#include "bench.h"

#include "stability/tile.h"

static const mrnprk_slice SLICE = {.z1 = {-30, 40}};

typedef struct {
    const mrnprk_stability *s;
    mrnprk_raster raster;
    uint8_t *mask;
} job;

static void rasterise(void *data) {
    const job *j = data;
    need(mrnprk_slice_mask(j->s, SLICE, &j->raster, j->mask, &error));
}

/* As kernel.h does them, for one point and one z1. */
static double operations(const mrnprk_program *p) {
    double count = 3;
    for (const mrnprk_instruction *in = p->instructions;
         in != p->instructions + p->instruction_count; in++)
        count += in->kind == MRNPRK_COMBINE    ? 4 * in->count - 2
                 : in->kind == MRNPRK_EVALUATE ? 8 + 8 * in->new_argument
                                               : 26;
    return count;
}

/* Tiles that the first z1 shows to be wholly unstable are not run with its conjugate. */
static double points_run(const job *j) {
    mr_tile tile = mr_tile_new(j->s, MRNPRK_FASTEST);
    const mrnprk_window w = j->raster.window;
    const double side = (double)j->raster.width;
    double tiles = 0;
    for (size_t row = 0; row < j->raster.height / 2; row++)
        for (size_t first = 0; first < j->raster.width; first += MR_TILE) {
            for (size_t n = 0; n < MR_TILE; n++) {
                mr_tile_set(&tile, 0, n, mr_complex(SLICE.z1));
                mr_tile_set(&tile, 1, n,
                            mr_complex((mrnprk_complex){
                                w.x_min + (w.x_max - w.x_min) * ((double)(first + n) + 0.5) / side,
                                w.y_max - (w.y_max - w.y_min) * ((double)row + 0.5) / side}));
            }
            tile.run(&tile);
            bool stable = false;
            for (size_t n = 0; n < MR_TILE; n++)
                stable |= tile.squares[n] <= 1;
            tiles += 1 + stable;
        }
    mr_tile_clear(&tile);
    return tiles * MR_TILE;
}

enum { CHAINS = 12, ROUNDS = 10000000 };

/* Independent chains of fused multiply-adds, all in registers. */
#define PEAK(name, attribute, bytes)                                                               \
    attribute static void name(void *sink) {                                                       \
        typedef double lanes __attribute__((vector_size(bytes)));                                  \
        lanes x[CHAINS];                                                                           \
        for (int n = 0; n < CHAINS; n++)                                                           \
            x[n] = (lanes){0} + *(double *)sink + n;                                               \
        for (int round = 0; round < ROUNDS; round++)                                               \
            _Pragma("GCC unroll 12") for (int n = 0; n < CHAINS; n++) x[n] = x[n] * 0.999 + 0.001; \
        for (int n = 0; n < CHAINS * (bytes) / 8; n++)                                             \
            *(double *)sink += x[n % CHAINS][n / CHAINS];                                          \
    }
PEAK(peak_portable, __attribute__((noinline)), 16)
#ifdef MR_X86_KERNELS
PEAK(peak_avx2, __attribute__((target("avx2,fma"))), 32)
PEAK(peak_avx512, __attribute__((target("avx512f"))), 64)
#endif

static double peak_rate(void) {
    double sink = 0, lanes = 2;
    timed peak = {peak_portable, &sink, 0};
#ifdef MR_X86_KERNELS
    if (mrnprk_kernel_is_available(MRNPRK_AVX2)) {
        const bool wider = mrnprk_kernel_is_available(MRNPRK_AVX512);
        peak.run = wider ? peak_avx512 : peak_avx2;
        lanes = wider ? 8 : 4;
    }
#endif
    time_in_turns(&peak, 1, 5);
    return 2 * lanes * CHAINS * ROUNDS / peak.seconds;
}

static void write_program(FILE *file, const mrnprk_program *p) {
    for (const mrnprk_instruction *in = p->instructions;
         in != p->instructions + p->instruction_count; in++) {
        if (in->kind == MRNPRK_COMBINE)
            fprintf(file, "combine %d", in->target);
        for (int32_t n = 0; in->kind == MRNPRK_COMBINE && n < in->count; n++)
            fprintf(file, " %d %.17g", p->terms[in->first + n].vector,
                    p->terms[in->first + n].weight);
        if (in->kind == MRNPRK_EVALUATE)
            fprintf(file, "evaluate %d %d %d %d", in->target, p->calls[in->first].vector[0],
                    p->calls[in->first].vector[1], in->new_argument);
        if (in->kind == MRNPRK_SOLVE) {
            const mrnprk_equation *e = &p->equations[in->first];
            fprintf(file, "solve %d %d %d %.17g", e->target, e->known, p->calls[e->first].vector[1],
                    p->calls[e->first].weight);
        }
        fputc('\n', file);
    }
    fprintf(file, "output %d\n", p->output);
}

static void compare_with_numpy(const job *j, double seconds) {
    const mrnprk_window w = j->raster.window;
    size_t inside = 0;
    if (!has_python())
        return;

    for (size_t n = 0; n < j->raster.width * j->raster.height; n++)
        inside += j->mask[n] != 0;
    FILE *python =
        popen("\"$PYTHON\" \"$TOP/tests/bench/recurrence.py\"", "w"); // NOLINT(cert-env33-c)
    if (python) {
        fprintf(python, "%zu %g %g %g %g %g %zu %g\n", j->raster.width, w.x_min, w.x_max, w.y_max,
                SLICE.z1.re, SLICE.z1.im, inside, seconds);
        write_program(python, &j->s->program);
    }
    if (!python || pclose(python) != 0)
        need(MR_FAIL(&error, MRNPRK_FAILED, "the NumPy script failed"));
}

void bench_raster(void) {
    static const char *const names[] = {"all cores", "scalar", "portable", "AVX2", "AVX-512"};
    const size_t side = quick ? 128 : 2000;
    mrnprk_tableau *t = NULL;
    mrnprk_stability *s = NULL;
    need(mrnprk_catalogue_load("mrnprk3-1-ssp3-8x", 0, &t, &error));
    need(mrnprk_stability_alloc(t, &s, &error));
    uint8_t *mask = mr_alloc(side, side);
    job jobs[MR_LENGTH(names)] = {0};
    timed times[MR_LENGTH(names)] = {0};
    size_t count = 0;
    for (; count <= MRNPRK_PORTABLE ||
           (count < MR_LENGTH(names) && mrnprk_kernel_is_available((mrnprk_kernel)count));
         count++) {
        jobs[count] =
            (job){s, {{-28, 8, -24, 24}, side, side, count > 0, (mrnprk_kernel)count}, mask};
        times[count] = (timed){rasterise, &jobs[count], 0};
    }

    time_in_turns(times, count, 9);
    printf("\nRasteriser: a %zux%zu mask of mrnprk3-1-ssp3-8x at z1 = -30+40i\n", side, side);
    for (size_t n = 1; n <= count; n++)
        printf("  %-10s %7.1f ms  %5.1f times the scalar path\n", names[n % count],
               1e3 * times[n % count].seconds,
               times[MRNPRK_SCALAR].seconds / times[n % count].seconds);
    const double rate = operations(&s->program) * points_run(jobs) / times[count - 1].seconds;
    const double peak = peak_rate();
    printf("  one thread does %.1f Gflop/s, %.0f%% of its measured peak of %.1f\n", rate / 1e9,
           100 * rate / peak, peak / 1e9);
    compare_with_numpy(jobs, times[0].seconds);
    free(mask);
    mrnprk_stability_free(s);
    mrnprk_tableau_free(t);
}
