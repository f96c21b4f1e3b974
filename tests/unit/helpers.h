/* What the unit tests share. Whatever these return is released after the test. */
#ifndef HELPERS_H
#define HELPERS_H

#include "tableau/formulas.h"

#include <jansson.h>
#include <mrnprk.h>
#include <setjmp.h>
#include <stddef.h>
#include <stdio.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define CASE(name) cmocka_unit_test_teardown(name, release_all)
#define RUN_TESTS(...)                                                                             \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        cmocka_set_message_output(CM_OUTPUT_TAP);                                                  \
        return cmocka_run_group_tests(tests, NULL, NULL) != 0;                                     \
    }

/* cmocka's own failures are not known to the analyser as ends of the test. */
_Noreturn void give_up(const char *file, int line, const char *format, ...) MR_PRINTF(3, 4);
#define REQUIRE(condition, ...) ((condition) ? (void)0 : give_up(__FILE__, __LINE__, __VA_ARGS__))
#define CLOSE(found, wanted, tolerance)                                                            \
    REQUIRE(fabs((found) - (wanted)) <= (tolerance), "%s is %.17g, not %.17g", #found,             \
            (double)(found), (double)(wanted))
#define SUCCEEDS(call) REQUIRE((call) == MRNPRK_OK, "%s", error.message)

extern mr_pool kept;
extern mrnprk_error error;
int release_all(void **state);

#define text_of(...) MR_POOL_FORMAT(&kept, __VA_ARGS__)
/* A path below the top of the source tree. */
const char *source_path(const char *path);
mr_tableau *load(const char *method);
mr_tableau *parse(const char *text);
const mrnprk_verdict *verdict_of(const mr_tableau *t);
const mrnprk_stability *stability_of(const mr_tableau *t);
const mrnprk_plan *plan_of(const mr_tableau *t);
/* With Newton's method for the solves that the system lacks. Options and control may be NULL. */
mrnprk_stepper *stepper_of(const mrnprk_plan *plan, mrnprk_system system,
                           const mrnprk_newton_options *options, const mrnprk_control *control);
#define WITHIN(tolerance) (&(mrnprk_control){.relative = (tolerance), .absolute = (tolerance)})
#define UNUSED __attribute__((unused))
#define RIGHT_SIDE(name)                                                                           \
    static int name(double tu UNUSED, const double *u UNUSED, double tv UNUSED,                    \
                    const double *v UNUSED, double *out, void *user UNUSED)
const mrnprk_tensor *tensor_of(const mr_tableau *t);
const mrnprk_wrapped *wrap(const mr_tableau *base, mrnprk_wrapping wrapping);
/* Stages count from 1 here; row s + 1 is b. */
const mr_number *entry_of(const mr_tableau *t, size_t i, size_t j, size_t k);
double largest_entry(const mr_tableau *t);
/* The report's JSON, as mrnprk-check --properties has it. */
const json_t *properties_of(const mr_tableau *t);
/* NaN for null, and 1 or 0 for a flag. */
double value_in(const json_t *object, const char *key);
/* "2,3,27" */
const char *set_text(mrnprk_stage_set set);
void require_same_tensor(const mr_tableau *a, const mr_tableau *b);

/* The same sequence in every run. */
size_t draw(size_t bound);
double draw_real(double low, double high);
/* Entries for a tableau of small fractions, with an output but no particular order. */
const char *random_entries(mrnprk_kind kind, size_t stages, bool implicit);
/* The line that gives one entry, with stages from 0. */
const char *entry_line(mrnprk_kind kind, size_t stages, mrnprk_entry entry, const char *value);

#endif
