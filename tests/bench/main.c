#include "bench.h"

#include <time.h>

bool quick, searching;
mrnprk_error error;

double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}

void need(mrnprk_status status) {
    if (status == MRNPRK_OK)
        return;
    fprintf(stderr, "bench: %s\n", error.message);
    exit(1);
}

mrnprk_plan *plan_for(const char *method) {
    mrnprk_tableau *t = NULL;
    mrnprk_plan *plan = NULL;
    need(mrnprk_catalogue_load(method, 0, &t, &error));
    need(mrnprk_plan_compile(t, &plan, &error));
    mrnprk_tableau_free(t);
    return plan;
}

void time_in_turns(timed *entries, size_t count, size_t repeats) {
    if (quick)
        repeats = 1;
    double *seconds = mr_alloc(count * repeats, sizeof *seconds);
    for (size_t turn = 0; turn < repeats; turn++)
        for (size_t n = 0; n < count; n++) {
            const double start = now();
            entries[n].run(entries[n].data);
            seconds[n * repeats + turn] = now() - start;
        }
    for (size_t n = 0; n < count; n++)
        entries[n].seconds = median(seconds + n * repeats, repeats);
    free(seconds);
}

bool has_python(void) {
    const char *python = getenv("PYTHON");
    if (!python || !*python)
        puts("  Python with SciPy is not installed");
    return python && *python;
}

static void bench_python(void) {
    char *command =
        mr_format("\"$PYTHON\" \"$TOP/tests/bench/python.py\" %s", quick ? "--quick" : "");
    if (has_python() && system(command) != 0) // NOLINT(cert-env33-c)
        need(MR_FAIL(&error, MRNPRK_FAILED, "the Python benchmark failed"));
    free(command);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {{"conditions", bench_conditions}, {"verdicts", bench_verdicts},
                 {"raster", bench_raster},         {"stepper", bench_stepper},
                 {"linear", bench_linear},         {"growth", bench_growth},
                 {"python", bench_python},         {"race", bench_race}};
    if (argc == 3 && !strcmp(argv[1], "--unknowns")) {
        step_unknowns(strtoull(argv[2], NULL, 10));
        return 0;
    }

    quick = argc > 1 && !strcmp(argv[1], "--quick");
    searching = argc > 1 && !strcmp(argv[1], "--search");
    setvbuf(stdout, NULL, _IOLBF, 0);
    size_t ran = 0;
    for (size_t n = 0; n < MR_LENGTH(parts); n++) {
        bool wanted = argc == 1 + quick + searching;
        for (int k = 1; k < argc; k++)
            wanted |= !strcmp(argv[k], parts[n].name);
        if (wanted)
            parts[n].run();
        ran += wanted;
    }
    if (!ran)
        fputs("Usage: bench [--quick | --search] [conditions] [verdicts] [raster] [stepper] "
              "[linear] [growth] [python] [race]\n",
              stderr);
    return ran ? 0 : 2;
}
