/* Whole commands: what ten times the work costs in time and memory. */
#define _DEFAULT_SOURCE // NOLINT: for wait4
#include "bench.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    char *line;
    double megabytes;
} command;

static void run(void *data) {
    command *c = data;
    struct rusage usage = {0};
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        char *words[32] = {0}, *rest = NULL;
        for (size_t n = 0; n + 1 < MR_LENGTH(words); n++)
            words[n] = strtok_r(n ? NULL : c->line, " ", &rest);
        if (words[0] && freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr))
            execvp(words[0], words);
        _exit(127);
    }
    if (wait4(child, &status, 0, &usage) < 0 || status != 0)
        need(MR_FAIL(&error, MRNPRK_FAILED, "this failed: %s", c->line));
    c->megabytes = (double)usage.ru_maxrss / 1024;
}

/* Takes over the two lines. */
static void compare(const char *label, char *small, char *large, size_t repeats) {
    command commands[] = {{small, 0}, {large, 0}};
    timed times[] = {{run, &commands[0], 0}, {run, &commands[1], 0}};
    time_in_turns(times, 2, repeats);
    printf("  %-44s %7.1f to %7.1f ms, %4.1f times; %3.0f to %3.0f MB\n", label,
           1e3 * times[0].seconds, 1e3 * times[1].seconds, times[1].seconds / times[0].seconds,
           commands[0].megabytes, commands[1].megabytes);
    free(small);
    free(large);
}

static void grow(const char *what, const char *before, size_t size, const char *after) {
    size = quick ? mr_max(size / 100, 10) : size;
    char *label = mr_format("%s, %zu to %zu", what, size, 10 * size);
    compare(label, mr_format("%s%zu%s", before, size, after),
            mr_format("%s%zu%s", before, 10 * size, after), 3);
    free(label);
}

static void compare_catalogue(const char *baseline) {
    double *ratios = mr_grow(NULL, 0, sizeof *ratios);
    size_t count = 0;
    for (size_t n = 0; mrnprk_catalogue_name(n); n += quick ? 20 : 1) {
        command commands[] = {{mr_format("mrnprk-check %s", mrnprk_catalogue_name(n)), 0},
                              {mr_format("%s %s", baseline, mrnprk_catalogue_name(n)), 0}};
        timed times[] = {{run, &commands[0], 0}, {run, &commands[1], 0}};
        time_in_turns(times, 2, 7);
        MR_PUSH(ratios, count, times[0].seconds / times[1].seconds);
        free(commands[0].line);
        free(commands[1].line);
    }
    printf("  %zu catalogue methods take %.2f of the baseline's time in the median\n", count,
           median(ratios, count));
    free(ratios);
}

/* BASELINE is the mrnprk-check of another release, and TOP the source tree. */
void bench_verdicts(void) {
    const char *baseline = getenv("BASELINE"), *top = getenv("TOP");
    const char *const methods[] = {"tests/bench/feagin14.tab", "tests/bench/gauss7.tab",
                                   "tableaux/ssp104.tab", "tableaux/mrnprk2-ssp2-4x.tab"};
    if (!top || !baseline || !*baseline) {
        puts("\nVerdicts: set BASELINE to the mrnprk-check of another release to compare with it");
        return;
    }
    puts("\nVerdicts, from this release to the baseline");
    compare_catalogue(baseline);
    for (size_t n = quick ? 2 : 0; n < MR_LENGTH(methods); n++)
        compare(strrchr(methods[n], '/') + 1, mr_format("mrnprk-check %s/%s", top, methods[n]),
                mr_format("%s %s/%s", baseline, top, methods[n]), n < 2 ? 3 : 31);
    compare("gauss-12 to the baseline's Gauss 7", mr_strdup("mrnprk-check gauss-12"),
            mr_format("%s %s/%s", baseline, top, methods[1]), 1);
}

void bench_growth(void) {
    puts("\nWhole commands");
    compare("check --version to check of ten stages", mr_strdup("mrnprk-check --version"),
            mr_strdup("mrnprk-check mrnprk2-ssp2-4x"), 31);
    compare("the same for SSP(10,4)", mr_strdup("mrnprk-check --version"),
            mr_strdup("mrnprk-check ssp104"), 31);
    for (size_t substeps = 100; substeps <= 1000; substeps *= 10) {
        grow("wrap order 3, substeps", "mrnprk-wrap --order 3 ssp3 --substeps ", substeps, "");
        grow("check order 3, substeps", "mrnprk-check mrnprk3-1-ssp3-", substeps, "x");
    }
    grow("mask, substeps",
         "mrnprk-stabplot --mask --window -2:0:-1:1 --size 1000x1000 -o - mrnprk3-1-ssp3-", 100,
         "x");
    grow("mask of 4000 columns, rows",
         "mrnprk-stabplot mrnprk3-1-ssp3-8x --mask --window -28:8:-24:24 -o - --size 4000x", 1000,
         "");
    grow("ten steps, unknowns", "tests/bench/bench --unknowns ", 100000, "");
}
