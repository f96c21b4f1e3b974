/* Tables under names that say nothing, tables that must not vanish, and ordinary damage. */
#include "helpers.h"

#define KUTTA "[[0, 0, 0], [1/2, 0, 0], [-1, 2, 0]]"
#define SIMPSON "[1/6, 2/3, 1/6]"
#define ZONNEVELD                                                                                  \
    "A = [[], [1/2], [0, 1/2], [0, 0, 1], [5/32, 7/32, 13/32, -1/32]]\nb = [1/6, 1/3, 1/3, 1/6, "  \
    "0]"
#define RALSTON_AND_ZERO "a21 = 1/2\na32 = 3/4\nb1, b2, b3, b4 = 2/9, 1/3, 4/9, 0"
#define HEUN_IN_C "void heun(void) { double a[2][2] = {{0}, {1}}, b[2] = {.5, .5}; }\n"

static mrnprk_status parse_file(const char *file, const char *text, mr_tableau **t) {
    const mrnprk_status status = mrnprk_tableau_parse(text, strlen(text), file, 0, t, &error);
    if (status == MRNPRK_OK)
        mr_pool_tableau(&kept, *t);
    return status;
}

static const mrnprk_verdict *verdict_on(const char *file, const char *text) {
    mr_tableau *t = NULL;
    REQUIRE(parse_file(file, text, &t) == MRNPRK_OK, "%s in\n%s", error.message, text);
    return verdict_of(t);
}

static bool warns_of(const mrnprk_verdict *v, const char *words) {
    for (size_t n = 0; n < v->warnings.count; n++)
        if (strstr(v->warnings.lines[n], words))
            return true;
    return false;
}

TEST(values_give_the_roles) {
    static const struct {
        const char *file, *text;
        size_t order, embedded;
    } rows[] = {
        {"any.py", "p = " KUTTA "\nr = " SIMPSON "\ns = [0, 1, 0]", 3, 2},
        {"rows.py", "A = " KUTTA "\nb = [" SIMPSON ", [0, 1, 0]]", 3, 2},
        {"call.py", "m = Method([0, 1/2, 1], " KUTTA ", " SIMPSON ")", 3, 0},
        {"tuple.py", "all = {'kutta': (" KUTTA ", [" SIMPSON "], [0, 1/2, 1])}", 3, 0},
        {"euler.py", "m = Pair([0, 1], [[0, 0], [1, 0]], [1/2, 1/2], [1, 0])", 2, 1},
        /* The abscissae sum to 1, and are no weights. */
        {"sdirk.py", "m = Method([1/4, 3/4], [[1/4, 0], [1/2, 1/4]], [1/2, 1/2])", 2, 0},
        {"lobatto.py", "m = Method([[1/2, 0], [1/2, 0]], [1/2, 1/2], [0, 1])", 2, 0},
        {"flat.c", "double data[] = {0, 0, 0, 1, 1, 0, 2, .5, .5, 1, 1, 0};", 2, 1},
        {"packed.c", "double a[] = {0, .5, 0, -1, 2, 0}, b[] = {1./6, 2./3, 1./6};", 3, 0},
        {"packed.cpp", "array<double, 3> a{{0, 1, 0}};\narray<double, 2> b{{.5, .5}};", 2, 0},
        {"shifted.m", "b11 = 1/2;\nb21 = -1; b22 = 2;\nc1 = 1/6; c2 = 2/3; c3 = 1/6;", 3, 0},
        {"several.py", "A = " KUTTA "\nb = " SIMPSON "\ne = [1, 0, 0]\nd = [0, 1, 0]", 3, 2},
        {"minus.py", "p = [0, 5/9, 153/128]\nq = [1/3, 15/16, 8/15]", 3, 0},
        {"once.f90", "alpha = [0., -5/9., -153/128.]\nbeta = [1/3., 15/16., 8/15.]", 3, 0},
        /* The weights count from 1, and the matrix from 0. */
        {"origins.jl", "a0100 = 1/2\na0200 = -1\na0201 = 2\nb1 = 1/6\nb2 = 2/3\nb3 = 1/6", 3, 0},
        {"led.py", "m = [[0, 0, 0], [1, 1, 0]]\nw = [[0, 1/2, 1/2], [0, 1, 0]]", 2, 1},
        {"sides.py", "p_impl = [[0, 0], [0, 1/2]]\np_expl = [[0, 0], [1/2, 0]]\nw = [0, 1]", 2, 0},
        {"mapped.jl", "A = [0 0; 1 0]\nb = [1//2, 1//2]\nc = [0, 1]\nc = map(T_time, c)", 2, 0},
        {"houwen.py", "b = [1/4, 0, 3/4]\na = [8/15, 5/12]", 3, 0},
        {"square.py", "m = [[1, 0, 0], [1/4, 1/4, 0], [1/6, 1/6, 2/3]]", 3, 0},
        {"at.cpp", "void f() { m.a.at(1).at(0) = .5; m.b = {0, 1}; }", 2, 0},
        {"eigen.cpp", "void f() { MatrixXd A(2, 2);\nA << 0, 0,\n.5, 0;\nb << 0, 1; cout << b; }",
         2, 0},
        {"zero.cpp", "void f() { A = MatrixXd::Zero(2, 2); A << 0, 0, .5, 0; b(1) = 1; }", 2, 0},
        {"literal.c", "T t = {.a = (double[2][2]){{0}, {.5}}, .b = (double[]){0, 1}};", 2, 0},
        {"braces.cpp", "auto t = T({0, .5}, {0, 1}, {{{0, 0}, {.5, 0}}});", 2, 0},
        /* The last row is the weights too, but the estimate needs it as a stage. */
        {"reused.py",
         "m = M([[], [1/2], [0, 3/4], [2/9, 1/3, 4/9]], [2/9, 1/3, 4/9, 0], [7/24, 1/4, 1/3, 1/8])",
         3, 2},
        /* Merson's estimate of order 3 has no weight for the last stage. */
        {"short.py",
         "A = [[], [1/3], [1/6, 1/6], [1/8, 0, 3/8], [1/2, 0, -3/2, 2]]\n"
         "b = [1/6, 0, 0, 2/3, 1/6]\nlow = [1/2, 0, -3/2, 2]",
         4, 3},
        {"keys.py", "A = {0: [0, 0], 1: ['1/2', 0]}\nb = ['0', '1']", 2, 0},
        {"dense.py", "a = " KUTTA "\nb = " SIMPSON "\nbi = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]", 3,
         0},
        /* Here d holds the lengths of the substeps. */
        {"steps.py", "a = [0, -5/9, -153/128]\nb = [1/3, 15/16, 8/15]\nd = [1/3, 5/12, 1/4]", 3, 0},
        {"rows.cpp",
         "void f() { vector<vector<double>> a(2); a[0] = {}; a[1] = {.5}; b = {0, 1}; }", 2, 0},
        {"last.cpp",
         "double a21 = .5, a32 = .75, a41 = 2. / 9, a42 = 1. / 3, a43 = 4. / 9;\n"
         "double d1 = 7. / 24, d2 = .25, d3 = 1. / 3, d4 = .125;",
         3, 2},
        {"radau.py", "A = [[5/12, -1/12], [3/4, 1/4]]\nb = [3/4, 1/4]\nd = [0, 1]\nimport x", 3, 0},
        {"sdirk.c",
         "void f(void) { B->A[0][0] = B->A[1][1] = 1; B->A[1][0] = -1;\n"
         "B->b[0] = B->b[1] = .5; B->d[0] = 1; }",
         2, 1},
        {"empty.py", "m = Method(a=[], b=[1])", 1, 0},
        {"unused.py", RALSTON_AND_ZERO, 3, 0},
        {"nested.cpp", "Rows a = {{ {{0, 0}}, {{.5, 0}} }};\nRow b = {0, 1};", 2, 0},
        {"cases.c", "double a21 = 1, B1 = 1, B2 = 0, b1 = .5, b2 = .5;", 2, 1},
        {"times.py", "c20 = c21 = .5\nc30, c31, c32 = 1, -1, 2\nb1, b2, b3 = 1/6, 2/3, 1/6", 3, 0},
        {"ending.c", "double a[] = {.5, -1, 2, 1./6, 2./3, 1./6}, b[] = {1./6, 2./3, 1./6};", 3, 0},
        {"unsized.py", "A = [[0, 0], [1, 0]]\nb = np.zeros((n, s))\nb[0] = [.5, .5]\nb[1] = [1, 0]",
         2, 1},
        {"sized.f90", "m = 2\nallocate(a(m,m), b(m))\na = 0\na(2,:) = [.5, 0.]\nb = [0, 1]", 2, 0},
        /* The second stage has only its abscissa. */
        {"second.jl",
         "a = (0, 1/3, 2/3, 1)\nb3 = (-1/3, 1)\nb4 = (1, -1, 1)\n"
         "c = (1/8, 3/8, 3/8, 1/8)\nw = (1/24, -1/8, 1/8, 1/8, -1/6)",
         4, 3},
        /* The estimate has the higher order, and its weights are added. */
        {"sign.py", "A = " KUTTA "\nb = [0, 1, 0]\nE = [1/6, -1/3, 1/6]", 2, 3},
        {"sign.py", "A = " KUTTA "\nb = [0, 1, 0]\nE = [-1/6, 1/3, -1/6]", 2, 3},
        {"float.c",
         "float a[4][4] = {{0}, {.5f}, {0, .5f}, {0, 0, 1}}, b[4] = {1.f/6, 1.f/3, 1.f/3, 1.f/6};",
         4, 0}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        const mrnprk_verdict *v = verdict_on(rows[n].file, rows[n].text);
        REQUIRE(v->ok && v->orders.main.order == rows[n].order &&
                    v->orders.embedded.order == rows[n].embedded,
                "%s has orders %zu and %zu", rows[n].file, v->orders.main.order,
                v->orders.embedded.order);
    }
}

/* Cash and Karp's first five stages with weights of order 2. The last row has -7/27 for -70/27. */
TEST(abscissae_under_any_name_show_a_mistake) {
    const mrnprk_verdict *v =
        verdict_on("f.py", "A = [[], [1/5], [3/40, 9/40], [3/10, -9/10, 6/5],\n"
                           "     [-11/54, 5/2, -7/27, 35/27, 0]]\n"
                           "b = [-3/2, 5/2, 0, 0, 0]\ntimes = [0, 1/5, 3/10, 3/5, 1]");
    assert_false(v->ok);
    REQUIRE(strstr(v->failures.lines[0], "row 5"), "%s", v->failures.lines[0]);
}

TEST(what_may_be_misread_is_declined) {
    static const struct {
        const char *file, *text, *cause;
    } rows[] = {
        {"pair.py",
         "A = [[0, 0], [1/2, 0]]\nb = [0, 1]\nAhat = [[0, 0], [1, 0]]\nbhat = [1/4, 3/4]",
         "second matrix"},
        {"rows.m", "b11 = 1/3;\nb21 = -1; b22 = 2;\nc1 = 1/6; c2 = 2/3; c3 = 1/6;", "misplaced"},
        {"one.m", "b21 = 1/2;\nb32 = 2;\nc1 = 1/6; c2 = 2/3; c3 = 1/6;", "missing"},
        {"states.jl", "α30 = 1/3\nα32 = 2/3\nβ10 = 1\nβ21 = 1/4\nβ32 = 2/3", "missing"},
        {"times.py", "A = [[1/2, 0], [1/2, 0]]\nb = [1/2, 1/2]\nc = [0, 1]", "not its row sums"},
        {"other.py", "p = [[0, 0], [1, 0]]\nq = [[1/3, 0], [1/5, 1/7]]\nr = [1/2, 1/2]",
         "second matrix"},
        {"first.py", "A = " KUTTA "\nb = " SIMPSON "\nbhat = [1/4, 1/4, 1/4, 1/4]",
         "one entry more"},
        {"unit.py", "a10 = 1/2\na21 = 2\nb0, b1, b2 = 1/6, 2/3, 1/6\nc1 = 1/2", "missing"},
        {"off.py", "a21 = 1/2\na32 = 2\nb1, b2, b3 = 1/6, 2/3, 1/6\nc2, c3 = 1/2, 1", "off by 1"},
        /* Merson's method shows an order even without the a21 = 1/3 of its step. */
        {"row.py",
         "a31 = a32 = 1/6\na41, a43 = 1/8, 3/8\na51, a53, a54 = 1/2, -3/2, 2\nb1, b4, b5 = 1/6, "
         "2/3, 1/6",
         "empty"},
        /* Zonneveld's estimate, with 16/3 for -16/3. */
        {"slip.py", ZONNEVELD "\nlow = [-1/2, 7/3, 7/3, 13/6, 16/3]", "--names A=A,b=b,bhat=low"},
        {"slip.py", ZONNEVELD "\nw = [2/3, -2, -2, -2, 1/3]", "--names A=A,b=b,e=w"},
        {"slip.py", "A = " KUTTA "\nb = " SIMPSON "\nE = [1/2, -1/3, 1/6]", "but for one entry"},
        {"reused.py", RALSTON_AND_ZERO "\ne1, e2, e3, e4 = -5/72, 1/12, 1/9, -1/8", "empty"},
        {"system.py", "import x\nA = [[-1]]\nB = [1]\nC = [1]", "only its names"},
        {"multistep.c", "double a[] = {.5, .25, .25}, b[] = {.5, .25, .25};", "only its names"},
        {"program.py", "A = np.array([[4, 5.5], [1, -2.5]])\nb = [0, 1]", "--names A=A,b=b"},
        {"whole.py", "A = np.array([[1, 2], [3, 4]])\nb = [.5, .5]", "only its names"},
        {"led.jl", "a = [0 0 0; 1//4 1//4 0; 0 1 0]", "order 1"},
        /* A general linear method, whose two outputs come back into the stages. */
        {"general.py", "A = " KUTTA "\nB = [" SIMPSON ", [0, 1, 0]]\nU = [[0, 1], [2, -1], [1, 0]]",
         "U is a second matrix"},
        {"unlike.py", "A = " KUTTA "\nb = " SIMPSON "\nbhat = [1/5, 1/7, 1/9]", "no estimate"},
        {"mesh.py", "mesh = rectangle(a=[0], b=[1])", "only its names"},
        {"series.jl", "A = [0 0; 1 0]\nb = [1//2, 1//2]\norder = 5\nexpand(A, b, order)",
         "more than its stages allow"},
        {"fewer.py",
         "A = [[], [.5], [0, .5], [0, 0, 1]]\nb = [1/6, 1/3, 1/3, 1/6]\nbhat = [.5, .5]",
         "too few"},
        {"solved.py",
         "A = [[5/12, -1/12], [3/4, 1/4]]\nb = [3/4, 1/4]\nbhat = [3/4, 1/8]\nimport x",
         "no estimate"},
        {"minus.py", "A = [[0, 0, 0], [1/2, 0, 0], [1, 2, 0]]\nb = " SIMPSON, "other sign"},
        /* The weights lack the place below the abscissae, so the last stage passes for them. */
        {"ragged.py", "m = [[0], [1/2, 1/2], [1, 0, 1], [1/6, 2/3, 1/6]]", "last row"},
        {"noise.c", "void f(void) { m.A0[1][0] = .75; m.B0[1][0] = 1.5; }", "no method"},
        {"linear.py", "A = np.array([[0, 1], [0, 0]])\nB = [[0], [1]]\nC = [[1, 0]]", "order 1"},
        {"start.c",
         "void f(void) { a[1][0] = .5; a[2][0] = -1; a[2][1] = 2; b[0] = b[2] = 1. / 6;\n"
         "b[1] = 2. / 3; bhat[0] = bhat[1] = bhat[3] = .25; bhat[2] = .5; }",
         "one entry more"},
        {"weights.py", "A = [[0, 0, 0], [1/3, 0, 0], [1/5, 1/7, 0]]\nc = [0, 1/3, 12/35]",
         "--names"}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        mr_tableau *t = NULL;
        const mrnprk_status status = parse_file(rows[n].file, rows[n].text, &t);
        REQUIRE(status == MRNPRK_INVALID && strstr(error.message, rows[n].cause), "%s gives %s",
                rows[n].file, status ? error.message : "a table");
    }
}

/* One abscissa too many would put the later ones in place if the list were shifted. */
TEST(a_list_is_shifted_only_if_most_of_it_then_fits) {
    const mrnprk_verdict *v =
        verdict_on("f.py", "A = [[], [1/5], [3/40, 9/40], [44/45, -56/15, 32/9],\n"
                           "[19372/6561, -25360/2187, 64448/6561, -212/729],\n"
                           "[9017/3168, -355/33, 46732/5247, 49/176, -5103/18656]]\n"
                           "b = [35/384, 0, 500/1113, 125/192, -2187/6784, 11/84]\n"
                           "c = [0, 1/5, 3/10, 2/5, 4/5, 8/9, 1]");
    REQUIRE(!v->ok && strstr(v->failures.lines[0], "row 4"), "it passes, or blames another row");
}

TEST(a_counter_is_no_array) {
    const mrnprk_verdict *v = verdict_on("f.py", "A = " KUTTA "\nb = " SIMPSON
                                                 "\nsteps = 0\nwhile go:\n steps = steps + 1\n");
    assert_false(warns_of(v, "steps"));
}

/* Two rows miss their abscissae, so no one change repairs it. A claim has it judged. */
TEST(a_failure_in_code_needs_a_claim_or_a_suspect) {
    mr_tableau *t = NULL;
    mrnprk_verdict v;
    SUCCEEDS(parse_file(
        "f.py", "A = [[0, 0, 0], [1/3, 0, 0], [-1, 3, 0]]\nb = " SIMPSON "\nc = [0, 1/2, 1]", &t));
    assert_int_equal(mrnprk_check(t, (mrnprk_claims){0}, (mrnprk_judgement){0}, &v, &error),
                     MRNPRK_INVALID);
    REQUIRE(strstr(error.message, "--order or --names"), "%s", error.message);
    SUCCEEDS(mrnprk_check(t, (mrnprk_claims){.order = 3}, (mrnprk_judgement){0}, &v, &error));
    assert_false(v.ok);
    mrnprk_verdict_clear(&v);
}

/* Whole numbers show little, so the file's other arrays of the same name decide. */
TEST(namesakes_are_witnesses_of_order_1) {
    static const char *const others[] = {"A = " KUTTA "\n b = " SIMPSON, "A = [[2, 7]]\n b = [3]"};
    for (size_t n = 0; n < MR_LENGTH(others); n++) {
        const char *text = text_of("def f():\n A = [[1]]\n b = [1]\ndef g():\n %s\n"
                                   "def h():\n A = [[5, 4]]\n",
                                   others[n]);
        mrnprk_collection *c = NULL;
        mr_tableau *t = NULL;
        SUCCEEDS(mrnprk_collection_parse(text, strlen(text), "f.py", 0, &c, &error));
        const mrnprk_status status = mrnprk_collection_pick(c, "f", &t, &error);
        mrnprk_collection_free(c);
        mrnprk_tableau_free(t);
        assert_int_equal(status, n == 0 ? MRNPRK_OK : MRNPRK_INVALID);
    }
}

/* Read by their values, the two would pass for separate methods. */
TEST(the_halves_of_a_pair_are_not_judged_apart) {
    static const char *const files[][2] = {
        {"f.py", "a_one = [[0, 0], [1, 0]]\nw = [1/2, 1/2]\n"
                 "a_two = [[1/4, 0], [1/2, 1/4]]\nv = [1/2, 1/2]\nimport x"},
        /* One matrix has no entry in its first column, and the other none in its last two. */
        {"f.f90", "a_one(2,1) = .5; a_one(3,1) = .5; w(2) = 1.; w(3) = 0.\n"
                  "a_two(2,2) = .5; a_two(3,2) = .25; a_two(3,3) = .25; v(2) = .5; v(3) = .5"}};
    for (size_t f = 0; f < MR_LENGTH(files); f++) {
        const char *file = files[f][0], *text = files[f][1];
        mrnprk_collection *c = NULL;
        mr_tableau *t = NULL;
        SUCCEEDS(mrnprk_collection_parse(text, strlen(text), file, 0, &c, &error));
        for (size_t n = 0; n < mrnprk_collection_size(c); n++)
            REQUIRE(mrnprk_collection_tableau(c, n, &t, &error) != MRNPRK_OK, "%s: %zu", file, n);
        mrnprk_collection_free(c);
    }
}

TEST(no_claim_is_lost_in_silence) {
    const mrnprk_verdict *cut = verdict_on(
        "f.py", "order = 4\nwhole = np.array([[0, 0, 0, 0], [.5, .5, 0, 0], [1, -1, 2, 0]])\n"
                "c = whole[:, 0]\nA = whole[:, 1:]\nb = " SIMPSON);
    REQUIRE(!cut->ok && cut->claims.order == 4, "it claims order %zu", cut->claims.order);
    static const char text[] = "order = 4\nA = " KUTTA "\nb = " SIMPSON "\n"
                               "heun_A = [[0, 0], [1, 0]]\nheun_b = [.5, .5]";
    mrnprk_collection *c = NULL;
    mr_tableau *t = NULL;
    SUCCEEDS(mrnprk_collection_parse(text, strlen(text), "f.py", 0, &c, &error));
    SUCCEEDS(mrnprk_collection_tableau(c, 0, &t, &error));
    mrnprk_collection_free(c);
    mr_pool_tableau(&kept, t);
    assert_true(warns_of(verdict_of(t), "order = 4 stands beside several tables"));
}

TEST(an_array_of_zeros_that_is_given_again_starts_no_new_table) {
    const mrnprk_verdict *v = verdict_on("f.py", "c = np.zeros(3)\nA = " KUTTA "\nb = " SIMPSON
                                                 "\nc = [0, 1/2, 1]\norder = 4");
    REQUIRE(!v->ok && v->claims.order == 4, "it claims order %zu", v->claims.order);
}

TEST(a_mistyped_embedded_weight_fails) {
    assert_false(verdict_on("f.py", "A = " KUTTA "\nb = " SIMPSON "\nbhat = [1/4, 1/3, 1/4]")->ok);
}

TEST(a_lost_sign_is_not_excused) {
    static const char text[] = "class P:\n A = [0, -5/9, -153/128]\n B = [1/3, 15/16, 8/15]\n"
                               "class Q:\n A = [0, 17/32, 32/27]\n B = [1/4, 8/9, 3/4]\n";
    mrnprk_collection *c = NULL;
    mr_tableau *t = NULL;
    SUCCEEDS(mrnprk_collection_parse(text, strlen(text), "f.py", 0, &c, &error));
    const mrnprk_status status = mrnprk_collection_pick(c, "Q", &t, &error);
    mrnprk_collection_free(c);
    REQUIRE(status == MRNPRK_INVALID && strstr(error.message, "other sign"), "%s", error.message);
}

TEST(no_table_vanishes_from_the_list) {
    static const struct {
        const char *file, *text, *second;
    } rows[] = {
        {"shape.c", HEUN_IN_C "void other(void) { double m[3][3] = {{0}, {.3}, {.2, .7}}; }",
         "other"},
        {"form.c", HEUN_IN_C "void other(void) { double a[] = {.3, .7}, b[] = {.2, .1, .4}; }",
         "other"},
        {"twin.py",
         "all = {'heun': M([0, 1], [[0, 0], [1, 0]], [.5, .5]),\n'euler': M([0], [[0]], [1])}",
         "euler"},
        {"template.cpp",
         HEUN_IN_C "template <class T> void other() { T a[2][2] = {{0}, {.5}}, b[2] = {0, 1}; }",
         "other"},
        {"sized.cpp",
         "void f() { { double a[2][2] = {{0}, {1}}; vector<double> b(2); b[0] = b[1] = .5; }\n"
         "{ double a[2][2] = {{0}, {.5}}; vector<double> b(2); b[1] = 1; } }",
         "f#2"}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        mrnprk_collection *c = NULL;
        SUCCEEDS(mrnprk_collection_parse(rows[n].text, strlen(rows[n].text), rows[n].file, 0, &c,
                                         &error));
        const size_t size = mrnprk_collection_size(c);
        const char *last = text_of("%s", mrnprk_collection_name(c, size - 1));
        mrnprk_collection_free(c);
        REQUIRE(size == 2 && !strcmp(last, rows[n].second), "%s has %zu tables, the last %s",
                rows[n].file, size, last);
    }
    assert_true(warns_of(verdict_on("f.py", "A = " KUTTA "\nb = " SIMPSON "\nc = [0, 1/2, 1]\n"
                                            "low_weights = [0, 1/2, 1]"),
                         "low_weights, on line 4, is not taken"));
    assert_true(
        warns_of(verdict_on("f.py", "A = " KUTTA "\nb = " SIMPSON "\nmore = {'d': [0, 1, 0]}"),
                 "more, on line 3, is not taken"));
    assert_true(warns_of(verdict_on("f.c", HEUN_IN_C "void g(void) { double z[] = {.1, .2, .3}; }"),
                         "in no table, in 1 place from line 2"));
}

TEST(ordinary_damage_is_named) {
    static const struct {
        const char *file, *text, *words;
        bool refused;
    } rows[] = {{"f.csv", "0,0,0\n1,1,0\n,0.5,NaN\n", "f.csv:3:6: 'NaN'", true},
                {"f.csv", "0,0,0\n1,#DIV/0!,0\n,.5,.5\n", "f.csv:2:3: '#DIV/0!'", true},
                {"f.csv", "0,0,0\n1,#N/A,0\n,.5,.5\n", "f.csv:2:3: '#N/A'", true},
                {"f.json", "{\"A\":[[0,0],[NaN,0]],\"b\":[0,1]}", "f.json:1:14: 'NaN'", true},
                {"f.json", "{\"A\":[[0,0],[null,0]],\"b\":[0,1]}", "null", false},
                {"f.csv", "0,0,0,0\n.5,.5,0,0\n1,,2,0\n,1/6,2/3,1/6\n", "cell 2 of line 3", false},
                {"f", "<pre>\n0 |\n1 | 1\n  | 1/2 1/2\n", "line 1 is taken for markup", false}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        mr_tableau *t = NULL;
        const bool refused = parse_file(rows[n].file, rows[n].text, &t) != MRNPRK_OK;
        REQUIRE(refused == rows[n].refused &&
                    (refused ? strstr(error.message, rows[n].words) != NULL
                             : warns_of(verdict_of(t), rows[n].words)),
                "%s", rows[n].text);
    }
}

RUN_TESTS(CASE(values_give_the_roles), CASE(abscissae_under_any_name_show_a_mistake),
          CASE(what_may_be_misread_is_declined), CASE(a_counter_is_no_array),
          CASE(a_list_is_shifted_only_if_most_of_it_then_fits),
          CASE(a_failure_in_code_needs_a_claim_or_a_suspect),
          CASE(namesakes_are_witnesses_of_order_1), CASE(a_mistyped_embedded_weight_fails),
          CASE(the_halves_of_a_pair_are_not_judged_apart), CASE(no_claim_is_lost_in_silence),
          CASE(an_array_of_zeros_that_is_given_again_starts_no_new_table),
          CASE(a_lost_sign_is_not_excused), CASE(no_table_vanishes_from_the_list),
          CASE(ordinary_damage_is_named))
