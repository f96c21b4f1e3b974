/* Files as people have them, their mistakes, and the limits. */
#include "helpers.h"

#include <glob.h>

static void require_spellings(const char *pattern, const char *method, size_t least) {
    glob_t found;
    assert_int_equal(glob(source_path(pattern), 0, NULL, &found), 0);
    assert_true(found.gl_pathc >= least);
    for (size_t n = 0; n < found.gl_pathc; n++) {
        mr_tableau *t = NULL;
        SUCCEEDS(mrnprk_tableau_read(found.gl_pathv[n], 0, &t, &error));
        require_same_tensor(mr_pool_tableau(&kept, t), load(method));
    }
    globfree(&found);
}

TEST(every_spelling_gives_the_clean_tableau) {
    require_spellings("tests/spellings/ssp3-*", "ssp3", 14);
    require_spellings("tests/spellings/midpoint-*", "nprk2-31", 2);
    require_spellings("tests/spellings/wrapped-*", "tests/cases/wrapped-ssp2.tab", 2);
    assert_string_equal(load("tests/spellings/ssp3-windows-1252.tab")->name,
                        "Méthode de Shu–Osher");
}

TEST(expressions_have_their_values) {
    const struct {
        const char *text;
        double value;
        bool exact;
    } rows[] = {{"-2^2", -4, true},
                {"2^3^2", 512, true},
                {"2**-1", 0.5, true},
                {"1//3", 1.0 / 3, true},
                {"1.0d-2", 0.01, true},
                {"0.5_dp + 0.5L", 1, true},
                {"1½", 1.5, true},
                {"sqrt(9/4)", 1.5, true},
                {"3 − 2×√2", 0.17157287525380990240, false},
                {"\\frac{1+\\sqrt{5}}{2}", 1.6180339887498948482, false},
                {"1 + ...\n 2 *\n 3", 7, true},
                {"root(x^2 - 2, -1)", -1.4142135623730950488, false},
                {"root((x - 1/3)^2*(x + 5), 0)", 1.0 / 3, true},
                {"1e30 + 1/3 - 1e30", 1.0 / 3, true}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        const mr_number *x =
            mrnprk_tableau_constant(parse(text_of("k = %s\nb(1) = 1\n", rows[n].text)), "k");
        REQUIRE(mrnprk_number_double(x) == rows[n].value &&
                    mrnprk_number_is_exact(x) == rows[n].exact,
                "%s is %.17g", rows[n].text, mrnprk_number_double(x));
    }
}

TEST(json_keeps_every_digit) {
    const char *third = "0.333333333333333333333333333333333333333333333";
    const mr_tableau *t =
        parse(text_of("{\"A\": [[0, 0], [%s, 0]], \"b\": [-0.5, \"3/2\"]}", third));
    assert_string_equal(mr_pool_text(&kept, mrnprk_number_text(entry_of(t, 2, 1, 1), 100)), third);
}

static void require_refusal(const char *text, mrnprk_status status, const char *start,
                            const char *cause) {
    mr_tableau *t = NULL;
    error.message[0] = '\0';
    const mrnprk_status found = mrnprk_tableau_parse(text, strlen(text), "f", 0, &t, &error);
    REQUIRE(found == status && !t && !strncmp(error.message, start, strlen(start)) &&
                strstr(error.message, cause),
            "'%.60s' gives '%s'", text, error.message);
}

TEST(mistakes_are_named_with_their_place) {
    const struct {
        const char *text, *place, *cause;
    } rows[] = {{"a(2,1) = 1\na(2,1) = 2\nb(1) = 1", "f:2:1:", "given twice"},
                {"stages = 2\na(3,1) = 1\nb(1) = 1", "f:2:1:", "out of range"},
                {"a(0,1) = 1\nb(1) = 1", "f:1:1:", "count from 1"},
                {"b(1) = 1 + gama", "f:1:12:", "undefined name 'gama'"},
                {"Y1 = y\nY1 = y\nynext = Y1", "f:2:1:", "defined twice"},
                {"Y1 = y\nynext = y + h*F(Y2)", "f:2:15:", "Y2 is never defined"},
                {"Y1 = y\nynext = y + F(Y1)", "f:2:13:", "without h"},
                {"Y1 = y\nynext = y/2 + Y1/3 + h*F(Y1)", "f:2:1:", "sum to 5/6"},
                {"a(2,1) = 1", "f:1:1:", "output is missing"},
                {"Y1 = y", "f:1:1:", "output is missing"},
                {"b(1) = 1/(2 - 2)", "f:1:9:", "division by zero"},
                {"b(1) = sqrt(-1)", "f:1:8:", "negative"},
                {"b(1) = ?", "f:1:8:", "mrnprk-design"},
                {"format = 3\nb(1) = 1", "f:1:10:", "format 3"},
                {"A = zeros(2,2);\nfor i = 1:2\nend", "f:2:1:", "loops and branches"},
                {"b(1) = 1/2 sqrt(2)", "f:1:12:", "multiply or divide"},
                {"a(2,1) = 1\nb(1,1) = 1", "f:2:1:", "indices"},
                {"A[1][0] = 1\nb(1) = 1", "f:1:1:", "counts stages from 0"},
                {"0;;\n1;01/02/2024;\n;0,5;0,5", "f:2:3:", "date"},
                {"{\"a\": [[0]], \"b\": [1,,]}", "f:1:", "not valid JSON"},
                {"", "f:1:1:", "no method"},
                {"Y1 = y\nynext = Y1*Y1", "f:2:11:", "not linear"},
                {"b = []\n", "f:1:", "no stages"},
                {"A = [0 0; 1 0];\nb = A(3,:);", "f:2:5:", "there are 2 stages"},
                {"A = [0 0; 1 0];\nb(1:2) = [1 2 3];", "f:2:10:", "3 values for a range of 2"},
                {"coupling = 3->4\nb(1) = 1", "f:1:12:", "fully-decoupled"},
                {"g = 1\ng = 2\nynext = y + h*F(y)", "f:2:1:", "first on line 1"},
                {"k = F(y)\nk = F(y)\nynext = y + h*k", "f:2:1:", "first on line 1"},
                {"k = F(y + g*k)\nynext = y + h*k", "f:1:11:", "undefined name 'g'"},
                {"Y1 = y\nY3 = y + h*F(Y1)\nynext = Y3", "f:2:1:", "Y2 is never defined"},
                {"Y1 = Y2\nY2 = y\nynext = Y2", "f:1:6:", "earlier stages"},
                {"Y1 = y\nynext = y + h*F(ynext)", "f:2:17:", "no argument"},
                {"Y1 = y\nynext = y + h^2*F(Y1)", "f:2:14:", "polynomial in q"},
                {"g = root(2, 1)", "f:1:5:", "polynomial in x"},
                {"0 |\n1 | 1 2 3\n  | 1/2 1/2", "f:2:9:", "column 3 is out of range"},
                {"0 |\n1 | 1\n  | 1/2 1/2\n  | 1 0\n  | 0 1", "f:5:3:", "two rows of weights"},
                {"0,0,0\n1,1,0\n,50%,50%", "f:3:4:", "percentage"},
                {"{\"A\": [[0]], \"A\": [[1]], \"b\": [1]}", "f:1:14:", "duplicate"},
                {"{\"A\": [[0]],\n\"b\": [1 2]}", "f:2:9:", "not valid JSON"},
                {"{\"A\": [[1]], \"b\": [1], \"name\": 3}", "f:1:32:", "must be a string"},
                {"{\"c\": [0, 1], \"W\": [1]}", "f:1:21:", "lists of matrices"}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++)
        require_refusal(rows[n].text, MRNPRK_INVALID, rows[n].place, rows[n].cause);
}

/* Each is the explicit midpoint rule. */
TEST(rare_spellings_give_the_same_method) {
    static const char *const texts[] = {
        "A = zeros(2);\nb = zeros(1,2);\nA(end,1) = 1/2;\nb(1,2) = 2*A(2,1);\nc = sum(A,2);",
        "%{\nA = 3\n%}\nA = [0 0; 1/2 0]\nb = [0 1]",
        "k = F(y)\nP = y + (h - h/2)*k\nynext = y + h*F(P)",
        "sep=;\n0;0;0\n0,5;0,5;0\n;0;1",
        "c | A\n0 |\n1/2 | 1/2\n | 0 1",
        "\\begin{array}{c|cc} % top\n0 \\\\\n\\sqrt[3]{1/8} & \\phantom{-}\\frac12 \\\\ "
        "\\cline{2-3}\n& 0 & 1\n\\end{array}",
        "/* a */ // b\n# c\n{\"A\": [[0, 0], [\"1\\/2\", 0]], /* d */ \"b\": [0, 1,], // e\n}",
        "Some text\n```json\n{\"A\": [{\"i\": 2, \"j\": 1, \"value\": 1/2}], \"b\": [0, "
        "1]}\n```\n{"};
    for (size_t n = 0; n < MR_LENGTH(texts); n++)
        require_same_tensor(parse(texts[n]), parse("a(2,1) = 1/2\nb(2) = 1"));
    const mrnprk_verdict *v = verdict_of(parse("A = [0 0; 1/2 1/2];\nb = A(end,:)';"));
    assert_int_equal(v->orders.main.order, 2);
}

/* The first request takes the table that was read, and a later one reads it again. */
TEST(a_collection_gives_its_table_more_than_once) {
    static const char text[] = "a(2,1) = 1/2\nb(2) = 1";
    mrnprk_collection *c = NULL;
    SUCCEEDS(mrnprk_collection_parse(text, strlen(text), "f", 0, &c, &error));
    for (size_t n = 0; n < 2; n++) {
        mr_tableau *t = NULL;
        SUCCEEDS(mrnprk_collection_tableau(c, 0, &t, &error));
        require_same_tensor(mr_pool_tableau(&kept, t), parse(text));
    }
    mrnprk_collection_free(c);
}

static const char *repeated(char c, size_t count) {
    return memset(mr_pool_alloc(&kept, count + 1, 1), c, count);
}

TEST(limits_are_refused_by_name) {
    const char *const texts[] = {
        "b(1) = 9^9^9",
        "b(1) = 1e999999999999",
        "a(100001,1) = 1\nb(1) = 1",
        "Y999999999999999999999 = y",
        "order = 999\nb(1) = 1",
        "b(1) = root(x^99 - 1, 1)",
        text_of("b(1) = %s1", repeated('(', 5000)),
        text_of("b(1) = 0.%s", repeated('3', MRNPRK_MAX_DIGITS + 1)),
        text_of("{\"a\": %s", repeated('[', 5000)),
        text_of("b(1) = 1%s", repeated(' ', MRNPRK_MAX_FILE_BYTES)),
        "p = 1e9999\nq = p*p*p\nb(1) = q",
        text_of("p = 0.%s\nb(1) = root(x^24 - 2, 1)", repeated('7', 9000))};
    for (size_t n = 0; n < MR_LENGTH(texts); n++)
        require_refusal(texts[n], MRNPRK_LIMIT, "f:", "limit");
}

static const char *emitted(const mr_tableau *t, const char *format) {
    char *text = NULL;
    SUCCEEDS(mrnprk_emit(t, &(mrnprk_emission){.format = format, .force = true}, &text, &error));
    return mr_pool_text(&kept, text);
}

/* A classical tableau as a grid, with these texts before its first cell, between cells and around
 * the weights. */
static const char *as_grid(const mr_tableau *t, const char *bar, const char *gap, const char *end) {
    mr_text text = {0};
    const mr_number *c = mr_row_sums(&kept, t, 0);
    for (size_t i = 0; i <= t->stages; i++) {
        mr_puts(&text, i < t->stages ? mr_pool_text(&kept, mrnprk_number_text(&c[i], 99)) : "");
        for (size_t j = 1; j <= t->stages; j++)
            mr_printf(&text, "%s%s", j > 1 ? gap : bar,
                      mr_pool_text(&kept, mrnprk_number_text(entry_of(t, i + 1, j, j), 99)));
        mr_puts(&text, end);
    }
    return mr_pool_text(&kept, mr_text_take(&text));
}

TEST(writing_and_reading_is_the_identity) {
    for (size_t trial = 0; trial < 90; trial++) {
        const mr_tableau *t = parse(random_entries((mrnprk_kind)(trial % 3), 1 + draw(4), draw(2)));
        require_same_tensor(t, parse(emitted(t, "tab")));
        require_same_tensor(t, parse(emitted(t, "json")));
        if (mr_is_partitioned(t))
            continue;
        require_same_tensor(t, parse(as_grid(t, " | ", " ", "\n")));
        require_same_tensor(t, parse(as_grid(t, ";", ";", "\r\n")));
        require_same_tensor(t, parse(as_grid(t, "\t", "\t", "\n")));
        require_same_tensor(t, parse(text_of("\\begin{array}{c|c}\n%s\\end{array}",
                                             as_grid(t, " & ", " & ", " \\\\\n"))));
    }
}

TEST(emitted_methods_read_back_with_their_verdicts) {
    const char *const methods[] = {"dopri5",
                                   "sdirk3",
                                   "ssp104",
                                   "nprk2-42b",
                                   "mrnprk3-2-ssp3-2x",
                                   "mrnprk4-rk4-2x",
                                   "tests/cases/rounded-six-digits.tab",
                                   "tests/cases/rounded-long-fractions.tab",
                                   "tests/cases/additive-unequal-abscissae.tab"};
    const char *const formats[] = {"tab", "json", "matlab"};
    for (size_t n = 0; n < MR_LENGTH(methods); n++)
        for (size_t format = 0; format < MR_LENGTH(formats) - (n + 1 == MR_LENGTH(methods));
             format++) {
            const mr_tableau *t = load(methods[n]);
            const mr_tableau *again = parse(emitted(t, formats[format]));
            const mrnprk_verdict *a = verdict_of(t), *b = verdict_of(again);
            REQUIRE(b->ok && b->orders.main.order == a->orders.main.order &&
                        b->orders.embedded.order == a->orders.embedded.order &&
                        b->structure.coupling == a->structure.coupling,
                    "%s as %s", methods[n], formats[format]);
            assert_string_equal(again->name, t->name);
            require_same_tensor(t, again);
        }
}

TEST(names_stay_text_when_written) {
    const char *const names[] = {
        "100% \"sure\" # of it", " spaced ",   "ends in;", "it's", "“curly”",
        "a */ b \\ c",           "γ = 1/2 | x"};
    for (size_t n = 0; n < MR_LENGTH(names); n++) {
        mr_tableau *t = load("ssp2");
        free(t->name);
        t->name = mr_strdup(names[n]);
        assert_string_equal(parse(emitted(t, "tab"))->name, names[n]);
        assert_string_equal(parse(emitted(t, "json"))->name, names[n]);
    }
}

/* What the fuzzer found. */
TEST(odd_files_are_written_so_that_they_read_back) {
    const char *const texts[] = {"g_{n+1} = sqrt(2)\nb(1) = g_{n+1}"};
    for (size_t n = 0; n < MR_LENGTH(texts); n++)
        require_same_tensor(parse(texts[n]), parse(emitted(parse(texts[n]), "tab")));
}

/* In a Turkish locale the C library's lower case of I is not i. */
TEST(keywords_are_compared_in_ascii) {
    assert_true(mr_same_letters("IMPLICIT", "implicit", SIZE_MAX));
    assert_false(mr_same_letters("\xddMPLICIT", "implicit", SIZE_MAX));
    assert_int_equal(mrnprk_tableau_kind(parse("[IMPLICIT]\nb(1) = 1\n[EXPLICIT]\nb(1) = 1")),
                     MRNPRK_ADDITIVE);
}

RUN_TESTS(CASE(keywords_are_compared_in_ascii), CASE(every_spelling_gives_the_clean_tableau),
          CASE(expressions_have_their_values), CASE(json_keeps_every_digit),
          CASE(rare_spellings_give_the_same_method),
          CASE(a_collection_gives_its_table_more_than_once),
          CASE(mistakes_are_named_with_their_place), CASE(limits_are_refused_by_name),
          CASE(writing_and_reading_is_the_identity),
          CASE(emitted_methods_read_back_with_their_verdicts), CASE(names_stay_text_when_written),
          CASE(odd_files_are_written_so_that_they_read_back))
