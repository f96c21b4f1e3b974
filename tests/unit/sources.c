/* Tables in source code, dumps and grids with blanks. */
#include "helpers.h"

static const char *value(const mr_tableau *t, size_t i, size_t j, const char *format) {
    const mr_number *x = entry_of(t, i + 1, j + 1, j + 1);
    const bool rational = x->form == MR_RATIONAL;
    return text_of(format, rational ? mpz_get_si(mpq_numref(x->rational)) : 0,
                   rational ? mpz_get_si(mpq_denref(x->rational)) : 1);
}

static mrnprk_collection *collect(const char *file, const char *text) {
    mrnprk_collection *c = NULL;
    REQUIRE(mrnprk_collection_parse(text, strlen(text), file, 0, &c, &error) == MRNPRK_OK,
            "%s in\n%.900s", error.message, text);
    return c;
}

static const mr_tableau *parse_as(const char *file, const char *text) {
    mr_tableau *t = NULL;
    REQUIRE(mrnprk_tableau_parse(text, strlen(text), file, 0, &t, &error) == MRNPRK_OK,
            "%s in\n%.900s", error.message, text);
    return mr_pool_tableau(&kept, t);
}

/* Explicit or not, with some zeros, a weight in the last column, and weights that sum to one. */
static const mr_tableau *random_method(void) {
    const size_t stages = 2 + draw(5), diagonal = draw(2);
    mr_text text = {0}, rest = {0};
    mr_printf(&text, "stages = %zu\n", stages);
    for (size_t i = 1; i <= stages; i++)
        for (size_t j = 1; j < i + diagonal; j++)
            if (draw(3) || j + 1 == i || (i == 1 && diagonal))
                mr_printf(&text, "a(%zu,%zu) = %s%zu/%zu\n", i, j, draw(3) ? "" : "-", 1 + draw(30),
                          2 + draw(200));
    mr_puts(&rest, "1");
    for (size_t j = 1; j < stages; j++)
        if (draw(3)) {
            mr_printf(&text, "b(%zu) = 1/%zu\n", j, 7 + draw(5));
            mr_printf(&rest, " - b(%zu)", j);
        }
    mr_printf(&text, "b(%zu) = %s\n", stages, mr_pool_text(&kept, rest.bytes));
    return parse(mr_pool_text(&kept, text.bytes));
}

/* Whole arrays: what stands before A, around and between rows and values, between A and b, and
 * after. */
typedef struct {
    const char *file, *number, *before, *open, *comma, *close, *rows, *between, *after;
} list_style;

static const list_style LISTS[] = {
    {"m.c", "%ld.0/%ld", "static const double A[][9] = {", "{", ", ", "}", ",\n",
     "};\nconst double b[] = ", ";"},
    {"m.cpp", "T(%ld)/static_cast<T>(%ld)",
     "template <class T> struct rk {\n std::array<std::array<T, 9>, 9> a{", "{", ", ", "}", ",",
     "};\n std::vector<T> b = ", ";\n};"},
    {"text", "%ld/%ld", "import numpy as np\nclass M:\n    A = np.array([", "[", ", ", "]", ",\n",
     "], dtype=float)\n    B = jnp.asarray(", ")\n"},
    {"m.py", "Fraction(%ld, %ld)", "m = Tableau(a=(", "(", ", ", ")", ", ", "), b=", ")"},
    {"m.jl", "%ld//%ld", "function m(T)\n A = [", "", " ", "", "\n", "]\n b = [", "]\nend\n"},
    {"m.m", "%ld/%ld", "switch n\ncase 1\n A = [", "", ", ", "", "; ...\n", "];\n b = [",
     "]';\nend\n"},
    {"text", "%ld/%ld", "(* method *)\na = {", "{", ", ", "}", ", ", "};\nb = ", ";"},
    {"text", "%ld/%ld", "A := Matrix([", "[", ",", "]", ",", "]):\nb := Vector(", "):"},
    {"text", "%ld/%ld", "A =\n", " ", "  ", "", "\n", "\nb = ", "\n"},
    {"text", "%ld/%ld", "[", "[", " ", "]", "\n ", "]\n", "\n"},
    {"text", "\"%ld/%ld\"", "```json\n// a method\n{\"A\": [", "[", ", ", ",]", ",",
     "], \"b\": ", ",}\n```\n"}};

static const char *as_lists(const mr_tableau *t, const list_style *s) {
    mr_text text = {0};
    mr_puts(&text, s->before);
    for (size_t i = 0; i <= t->stages; i++) {
        mr_printf(&text, "%s%s", i == t->stages ? s->between : i ? s->rows : "", s->open);
        for (size_t j = 0; j < t->stages; j++)
            mr_printf(&text, "%s%s", j ? s->comma : "", value(t, i, j, s->number));
        mr_puts(&text, s->close);
    }
    mr_puts(&text, s->after);
    return mr_pool_text(&kept, text.bytes);
}

typedef struct {
    const char *file, *number, *before, *a, *b;
    size_t origin;
} entry_style;

static const entry_style ENTRIES[] = {
    {"m.c", "SUN_RCONST(%ld.0) / (real) %ld", "void f(table *T) {\n",
     "T->A[%zu][%zu] = %s; // entry\n", "T->b[%zu] = %s;\n", 0},
    {"m.f90", "%ld.0_wp / &\n %ld.0_wp", "module m\n", "real(wp), parameter :: a%zu%zu = %s\n",
     "real(wp), parameter :: b%zu = %s\n", 1},
    {"m.f", "%ld.D0\n     &/%ld.D0", "C A METHOD\n      DOUBLE PRECISION A(N,N), B(N)\n",
     "      A(%zu,%zu)=%s\nC NEXT\n", "      B(%zu)=%s\n", 1},
    {"m.jl", "convert(T, %ld // %ld)", "A = zeros(T, s, s)\nα = zeros(T, s)\n",
     "A[%zu, %zu] = %s\n", "α[%zu] = %s\n", 1},
    {"text", "%ld/%ld", "The coefficients are as follows.\n\n", "a[%zu,%zu]=%s,\n", "b[%zu]=%s,\n",
     1},
    {"text", "%ld/%ld", " k  j  A[k,j]\n", "%zu %zu %s\n", "%zu %s\n", 0}};

static const char *as_entries(const mr_tableau *t, const entry_style *s, bool zeros) {
    mr_text text = {0};
    mr_puts(&text, s->before);
    for (size_t i = 0; i <= t->stages; i++) {
        mr_puts(&text, i == t->stages && strstr(s->before, "A[k,j]") ? " k  b[k]\n" : "");
        for (size_t j = 0; j < t->stages; j++)
            if (!zeros && mr_sign(entry_of(t, i + 1, j + 1, j + 1)) == 0)
                continue;
            else if (i < t->stages)
                mr_printf(&text, s->a, i + s->origin, j + s->origin, value(t, i, j, s->number));
            else
                mr_printf(&text, s->b, j + s->origin, value(t, i, j, s->number));
    }
    return mr_pool_text(&kept, text.bytes);
}

static const char *as_grid(const mr_tableau *t, size_t style, bool zeros) {
    static const char *const cells[] = {" %-12s", " %12s", "\t%s", " & %s"};
    const mr_number *c = mr_row_sums(&kept, t, 0);
    mr_text text = {0};
    for (size_t i = 0; i <= t->stages; i++) {
        const bool abscissa = i < t->stages && (i > 0 || zeros || mr_sign(c) != 0);
        mr_printf(&text, style == 3 ? "%s" : "%-40s |",
                  abscissa ? mr_pool_text(&kept, mrnprk_number_text(&c[i], 99)) : "");
        for (size_t j = 0; j < t->stages; j++) {
            const mr_number *x = entry_of(t, i + 1, j + 1, j + 1);
            mr_printf(&text, cells[style],
                      zeros || mr_sign(x) != 0 ? mr_pool_text(&kept, mrnprk_number_text(x, 99))
                                               : "");
        }
        mr_puts(&text, style < 3 ? "\n" : i + 1 == t->stages ? "\\\\ \\hline\n" : "\\\\\n");
    }
    return mr_pool_text(&kept, text.bytes);
}

static void require_read_back(const mr_tableau *t, const char *file, const char *text) {
    mr_tableau *again = (mr_tableau *)parse_as(file, text);
    free(again->name);
    again->name = mr_strdup(text);
    require_same_tensor(t, again);
}

TEST(random_methods_read_back_from_every_style) {
    for (size_t trial = 0; trial < 120; trial++) {
        const mr_tableau *t = random_method();
        for (size_t n = 0; n < MR_LENGTH(LISTS); n++)
            require_read_back(t, LISTS[n].file, as_lists(t, &LISTS[n]));
        for (size_t n = 0; n < MR_LENGTH(ENTRIES); n++)
            require_read_back(t, ENTRIES[n].file, as_entries(t, &ENTRIES[n], trial % 2));
        for (size_t style = 0; style < 4; style++)
            require_read_back(t, "grid", as_grid(t, style, trial % 2));
        require_read_back(t, "shown", mr_pool_text(&kept, mrnprk_tableau_show(t, 99)));
    }
}

TEST(the_small_files_have_their_orders) {
    const struct {
        const char *files;
        size_t order, embedded;
    } rows[] = {{"blank-cells.txt blank-cells-tabs.txt mathematica.txt cosine.tab", 4, 0},
                {"blank-weight.txt last-row-as-weights.py e-is-embedded.m keyword-embedded.py "
                 "difference-scalars.cpp remainder.jl",
                 3, 2},
                {"wide-cell.txt", 4, 5},
                {"implicit-by-columns.c low-storage-2s.py", 4, 0},
                {"convex-vectors.c mapped.jl low-storage-2n.f90 low-storage-gam.cpp", 3, 0},
                {"latex-blank-first-row.tex shu-osher-two-blocks.txt no-zero-row.m", 3, 0},
                {"struct-macro.c julia.jl bh.txt bstar.txt labelled-dump.txt", 2, 1},
                {"slash-comment.txt imex-names.m bare-matrix.txt bare-headings.txt c-braces.c "
                 "c-comment.c fortran.f90 index-columns.txt nested-lists.py numpy.py "
                 "optional-argument.m scalars.txt wiki-math.txt",
                 2, 0}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++)
        for (const char *file = rows[n].files; *file;
             file += strcspn(file, " "), file += *file == ' ') {
            const mrnprk_verdict *v =
                verdict_of(load(text_of("tests/cases/files/%.*s", (int)strcspn(file, " "), file)));
            REQUIRE(v->ok && v->orders.main.order == rows[n].order &&
                        v->orders.embedded.order == rows[n].embedded,
                    "%s", file);
        }
    assert_int_equal(mrnprk_tableau_kind(load("tests/cases/files/imex-names.m")), MRNPRK_ADDITIVE);
}

TEST(other_forms_and_names_give_their_methods) {
    const struct {
        const char *file, *text;
        size_t order, embedded;
    } rows[] = {
        {"v.py", "b2 = 3/4\nA = [[0, 0], [2/3, 0]]\nb_vec = [1/4, b2]", 2, 0},
        {"g.py", "a = ((), (1/2,), (0, 1/2), (0, 0, 1))\noutput = (1/6, 1/3, 1/3, 1/6)", 4, 0},
        {"w.py", "A = [0, -5/9, -153/128]\nB = [1/3, 15/16, 8/15]", 3, 0},
        {"s.m",
         "alpha = [0 0 0; 1 0 0; 3/4 1/4 0; 1/3 0 2/3];\nbeta = [0 0 0; 1 0 0; 0 1/4 0; 0 0 2/3];",
         3, 0},
        {"t.py",
         "alpha = [1/2, 3/4, 1]\nbeta = [[1/2], [0, 3/4], [2/9, 1/3, 4/9]]\nc_sol = [2/9, 1/3, "
         "4/9, 0]",
         3, 0},
        {"e.py",
         "A = np.zeros((3, 3))\nA[1, :1] = [1/2]\nA[-1, 1] = 3/4\nB = np.array([2, 3, 4])/9\nE = "
         "[5/72, -1/12, -1/9, 1/8]",
         3, 2},
        {"r.f90",
         "real(dp) :: a(2,2) = reshape([0d0, 1d0, 0d0, 0d0], [2,2])\nreal(dp) :: b(2) = (/ 0.5d0, "
         "0.5d0 /)",
         2, 0},
        {"w.f90", "real(8) :: a(2:3) = [-5/9d0, -153/128d0], b(3) = [1/3d0, 15/16d0, 8/15d0]", 3,
         0},
        {"d.f", "      DATA A21, B1, B2 /1.D0, .5D0, .5D0/", 2, 0},
        {"g.c",
         "#define SUM 1.0 + 1.0\n#define HALF(x) ((x)/2.0)\n#if 0\n#define SUM 7\n#endif\ndouble "
         "a[4] = {0, 0, SUM*0, 0}, b[] = {HALF(1), HALF(1)};",
         2, 0},
        {"n.c",
         "double a2 = 1.0/3, a3 = 2.0/3, b31 = 0, b32 = 2.0/3, b21 = 1.0/3, c1 = .25, c3 = .75;", 3,
         0},
        {"j.jl", "γ = 1 - 1/√2\nA = [γ 0; 1-2γ γ]\nb = [big\"0.5\", 1//2]", 2, 0},
        {"k.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nM = A.copy()\nM[1, 0] = 1", 2, 0},
        {"k.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nM = A\nM = np.zeros(2)\nM[1] = 1", 2,
         0},
        {"k.m", "A = [0 0; .5 0];\nb = [0 1];\nM = A;\nM(2, 1) = 1;", 2, 0},
        {"l.py", "A = [[0, 0], [0, 0]]\nA[1][0] = 1/2\nb = [0, 1]", 2, 0},
        {"l.py", "A = np.array([[0, 0], [0, 0]], dtype=float)\nA[1, 0] = 1/2\nb = [0, 1]", 2, 0},
        {"q.c", "double a[2][2] = {{0}, {LIBRsqrt(.25)}}, b[2] = {0, 1};", 2, 0},
        {"p.m", "A = [0 0; 2^3^2/128 0];\nb = [0 1];", 2, 0},
        {"p.m", "if true\nA = [0 0; 2*2^-1^2 0];\nb = [0 1];\nend", 2, 0},
        {"p.tab", "A = [0 0; 2^3^2/1024 0];\nb = [0 1];", 2, 0},
        {"p.jl", "function f()\nA = [0 0; 2^3^2/1024 0]\nb = [0, 1]\nend", 2, 0},
        {"h.py",
         "A = np.zeros((2, 2))\nc = np.zeros(2)\nc[1] = A[1, 0] = .5\nb = [0, "
         "1]\nA.flags.writeable = False",
         2, 0},
        {"h.c", "void f(table *T) {\nT->c[1] = T->A[1][0] = 1;\nT->b[0] = T->b[1] = .5;\n}", 2, 0},
        {"h.f90",
         "real(8) :: a(2,2), b(2)\nwhere (x < 0)\nx = 0\nend where\na = 0\na(2,1) = .5d0\nb = "
         "[0d0, 1d0]",
         2, 0},
        {"r.py",
         "def f():\n  A = np.array([[0, 0], [.5, 0]])\n  b = [0, 1]\n  return A.astype(float), b",
         2, 0},
        {"titles.csv",
         "Butcher tableau,,\nHeun's method (order 2),,\nc,a1,a2\n0,0,0\n1,1,0\n,0.5,0.5", 2, 0}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        const mrnprk_verdict *v = verdict_of(parse_as(rows[n].file, rows[n].text));
        REQUIRE(v->ok && v->orders.main.order == rows[n].order &&
                    v->orders.embedded.order == rows[n].embedded,
                "%s has order %zu", rows[n].file, v->orders.main.order);
    }
}

TEST(values_are_those_of_the_language) {
    const struct {
        const char *file, *text, *warning;
        double value;
    } rows[] = {
        {"i.c", "a[1][0] = 1/2;\nb[1] = 1;", "divides integers", 0},
        {"text", "const double a[2][2] = {{0, 0}, {3/2, 0}}, b[2] = {0, 1};", "divides integers",
         1},
        {"i.f90", "n = 2\na21 = 1/n\nb2 = 1", "divides integers", 0},
        {"s.c", "a[1][0] = 0.1f;\nb[1] = 1;", "single precision", 0.1F},
        {"s.f90", "real(8), parameter :: a21 = 1.0/3.0, b2 = 1", "single precision", 1.0F / 3},
        {"s.c", "static const float a[2][2] = {{0}, {0.1}}, b[2] = {0, 1};", "single precision",
         0.1F},
        {"s.c", "float a[2][2];\na[1][0] = 0.1;\nb[1] = 1;", "single precision", 0.1F},
        {"s.f90", "real :: a21 = 0.1d0, b2 = 1", "single precision", 0.1F},
        {"s.py", "A = np.array([[0, 0], [0.1, 0]], dtype=np.float32)\nb = [0, 1]",
         "single precision", 0.1F},
        {"s.py", "A = np.array([[0, 0], [0.1, 0]]).astype('float32')\nb = [0, 1]",
         "single precision", 0.1F},
        {"s.m", "A = single([0 0; 0.1 0]);\nb = [0 1];", "single precision", 0.1F},
        {"i.py", "A = np.array([[0, 0], [0, 0]])\nA[1, 0] = 3/2\nb = [0, 1]", "array of integers",
         1},
        {"i.py", "A = np.zeros((2, 2), dtype=int)\nA[1, 0] = 3/2\nb = [0, 1]", "array of integers",
         1},
        {"i.py", "A = np.array([[0, 0], [1.5, 0]], int)\nb = [0, 1]", "array of integers", 1},
        {"i.c", "int a[2][2];\na[1][0] = 1.5;\nb[1] = 1;", "array of integers", 1}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        const mr_tableau *t = parse_as(rows[n].file, rows[n].text);
        const mrnprk_messages *warnings = &verdict_of(t)->warnings;
        CLOSE(mrnprk_number_double(entry_of(t, 2, 1, 1)), rows[n].value, 0);
        REQUIRE(warnings->count > 0 && strstr(warnings->lines[0], rows[n].warning), "%s",
                rows[n].text);
    }
}

TEST(a_table_is_never_read_in_part) {
    const struct {
        const char *file, *text, *place;
    } rows[] = {
        {"f.c",
         "double a[2][2], b[2] = {0, 1};\na[1][0] = .5;\nfor (int i = 0; i < 2; i++) a[i][i] = 1;",
         "f.c:3:"},
        {"f.c", "void f(int k) {\nT->A[1][0] = .5; T->b[1] = 1;\nif (k) T->A[1][1] = 1;\n}",
         "f.c:3:"},
        {"f.c", "double a[2][2] = {{0},\n#ifdef X\n{1}\n#else\n{.5}\n#endif\n}, b[2] = {0, 1};",
         "f.c:2:"},
        {"f.py", "A = np.array([[0, 0], [g, 0]])\nb = [0, 1]", "f.py:1:"},
        {"f.py",
         "A_im = [[0, 0], [.5, .5]]\nb_im = [.5, .5]\nA_ex = [[0, 0], [0, 0]]\nb_ex = [0, 0]",
         "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nnp.fill_diagonal(A, 1)\nb = [0, 1]", "f.py:2:"},
        {"f.py", "g = .5\ndef f(g):\n  A = [[0, 0], [g, 0]]\n  b = [0, 1]", "f.py:3:"},
        {"f.py", "A = [[0, 0], [1//2, 0]]\nb = [0, 1]", "f.py:1:"},
        {"f.m", "function f(k)\nA = zeros(2);\nA(2,1) = .5; b = [0 1];\nif k\nA(2,2) = 1;\nend",
         "f.m:5:"},
        {"f.f90", "real(8) :: a(n,n), b(n)\na(2,1) = 1\nb(k) = 1\nb(2) = 1", "f.f90:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nM = A.T\nM[0, 1] = 1", "f.py:4:"},
        {"f.cpp", "void f() { double a[2][2] = {{0}, {.5}}, b[2] = {0, 1};\na.row(1) << 1, 0; }",
         "f.cpp:2:"},
        {"f.jl", "a21 = 1//2\na31 = solve(x)\nb3 = 1", "f.jl:2:"},
        {"f.py", "A = invert_matrix([[1, 0], [1, 1]])\nb = [0, 1]", "f.py:1:"},
        {"f.py", "A = [[0, 0], [inv_sqrt(4), 0]]\nb = [0, 1]", "f.py:1:"},
        {"f.py", "A = [[0, 0], [torch.rsqrt(4), 0]]\nb = [0, 1]", "f.py:1:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nM = A\nM[1, 0] = 1", "f.py:4:"},
        {"f.py", "M = np.array([[0, 0], [.5, 0]])\nA = M\nN = M\nb = [0, 1]\nN *= 2", "f.py:5:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nrow = A[1]\nrow[0] = 1", "f.py:4:"},
        {"f.jl", "A = [0 0; 1//2 0]\nb = [1, 0]\nreverse!(b)", "f.jl:3:"},
        {"f.py", "A = [[0, 0], [.5, 0]]\nb = [0, 1]\nb[0], b[1] = b[1], b[0]", "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nA **= 2", "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nA[1, 0] //= 2", "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nA @= A", "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nA.T[0, 1] = 1", "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nA[A > 0] = 1", "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nnp.multiply(A, 2, out=A)",
         "f.py:3:"},
        {"f.c",
         "void f(void) { double a[2][2] = {{0}, {.5}}, b[2] = {0, 1};\ndouble *p = b;\np[1] = 2; }",
         "f.c:3:"},
        {"f.c",
         "void f(void) { double a[2][2] = {{0}, {.5}}, b[2] = {0, 1};\nmemset(b, 0, sizeof b); }",
         "f.c:2:"},
        {"f.f90",
         "real(8) :: a(2,2), b(2)\na = 0\na(2,1) = -4\nb = [0d0, 1d0]\nwhere (a < 0) a = 1",
         "f.f90:5:"},
        {"f.py", "A = [[0, 0], [.5, 0]]\nb = c = np.zeros(2)\nb[1] = 1\nc[1] = .5", "f.py:"},
        {"f.m", "function f\nA = [0 0; 1 0];\nb = [1 1]/2;\nA(2) = 3;", "f.m:4:"},
        {"f.jl", "function f()\nA = [0 0; 1 0]\nb = [0, 1]\nA[2] = 3\nend", "f.jl:4:"},
        {"f.jl", "function f(::Type{T})\nA = T[0 0; 1÷2 0]\nb = [0, 1]\nend", "f.jl:2:"},
        {"f.jl", "A = [0 0; 1 0]\nb = [0, 1]\nold && (b[1] = 3)", "f.jl:3:"},
        {"f.jl", "A = [0 0; 1 0]\nb = [0, 1]\nlmul!(2, b)", "f.jl:3:"},
        {"f.py", "m.A = [[0, 0], [.5, 0]]\nm.b = [0, 1]\nm.b.reverse()", "f.py:3:"},
        {"f.py", "m.A = np.array([[0, 0], [.5, 0]])\nm.b = [0, 1]\nnp.fill_diagonal(m.A[1:], 1)",
         "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = [0, 1]\nA[1].fill(2)", "f.py:3:"},
        {"f.py", "A = np.array([[0, 0], [.5, 0]])\nb = np.ones(2)\nnp.put(A, 0, 1)", "f.py:3:"},
        {"f.cpp",
         "void f() { double a[2][2] = {{0}, {.5}};\nstd::vector<double> b = {0};\nb.push_back(1); "
         "}",
         "f.cpp:3:"},
        {"f.cpp",
         "void f() { double a[2][2] = {{0}, {.5}}, b[2] = {0, 1};\nstd::swap(b[0], b[1]); }",
         "f.cpp:2:"},

        {"f.c", "double a[2][2] = {{0}, {.5}}, b[2] = {0, 0};\nb[1]++;", "f.c:2:"},
        {"f", "a[2,1] = 1/2\na[3,2] 1/2\nb[3] = 1\nbh[1] = 1", "f:2:"},
        {"f", "a[2,1] = 12345\n  678/24691356\nb[2] = 1\nbh[1] = 1", "f:"},
        {"f", "A =\n0\n.5\n.5\n1\nb = 1 2\n", "f:"}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        mr_tableau *t = NULL;
        const mrnprk_status status =
            mrnprk_tableau_parse(rows[n].text, strlen(rows[n].text), rows[n].file, 0, &t, &error);
        REQUIRE(status == MRNPRK_INVALID &&
                    !strncmp(error.message, rows[n].place, strlen(rows[n].place)),
                "%s gives %s", rows[n].text, status ? error.message : "a table");
    }
}

TEST(other_kinds_of_method_are_not_judged) {
    const struct {
        const char *text, *cause;
    } rows[] = {
        {"A = [[0, 0, 0], [1/8, 0, 0], [0, 1/2, 0]]\nb = [1/6, 1/3, 0]\nc = [0, 1/2, 1]",
         "Nystrom"},
        {"A = [[0, 0, 0], [1/8, 0, 0], [0, 1/2, 0]]\nb = [1/6, 1/3, 0]\nc = [1/2, 1]", "Nystrom"},
        {"alpha = [[0, 0], [0, 0], [0, .5]]\nbeta = [[0, 0], [.2, 0], [.1, .3]]\ngamma = [[0, 0], "
         "[0, 0], [0, .6]]",
         "second matrix"}};
    for (size_t n = 0; n < MR_LENGTH(rows); n++) {
        mr_tableau *t = NULL;
        const mrnprk_status status =
            mrnprk_tableau_parse(rows[n].text, strlen(rows[n].text), "f.py", 0, &t, &error);
        REQUIRE(status == MRNPRK_INVALID && strstr(error.message, rows[n].cause), "%s",
                rows[n].text);
    }
    /* Heun's method with a lost weight sums to a half too. */
    assert_false(verdict_of(parse_as("f.py", "A = [[0, 0], [1, 0]]\nb = [.5, 0]\nc = [0, 1]"))->ok);
}

/* Convergents of 1 - 1/sqrt(2) and of its complement, which do not sum to one exactly. */
TEST(a_factor_of_one_leaves_long_fractions_rounded) {
    static const char *const ones[] = {"1.0", "Rational(1)", "Rational(1, 1)"};
    for (size_t n = 0; n < MR_LENGTH(ones); n++) {
        const mrnprk_verdict *v = verdict_of(parse_as(
            "f.py", text_of("one = %s\nA = [[195025*one/665857, 0], [1136689*one/1607521, "
                            "195025*one/665857]]\nb = [1136689*one/1607521, 195025*one/665857]",
                            ones[n])));
        REQUIRE(v->ok && v->orders.main.order == 2, "%s", ones[n]);
    }
}

TEST(several_tables_have_names_claims_and_lines) {
    mrnprk_collection *c = collect(
        "all.c",
        "static double A[2][2] = {{2, 1}, {1, 3}}, b[2] = {5, 6};\n"
        "void all(void) {\n"
        "{ const double A[2][2] = {{0}, {.5}}, b[] = {0, 1}; add(MIDPOINT, 2, 2, &A[0][0], b); }\n"
        "{ const double A[2][2] = {{0}, {1}},\n b[] = {.5, .4}; add(HEUN, 2, 2, &A[0][0], b); }\n"
        "}\nTABLE(EULER, { B->q = 1; B->b[0] = 1; })\n");
    mr_tableau *t = NULL;
    assert_int_equal(mrnprk_collection_size(c), 3);
    assert_string_equal(mrnprk_collection_name(c, 2), "EULER");
    assert_int_equal(mrnprk_collection_pick(c, "midpiont", &t, &error), MRNPRK_INVALID);
    REQUIRE(strstr(error.message, "did you mean MIDPOINT"), "%s", error.message);
    SUCCEEDS(mrnprk_collection_pick(c, "heun", &t, &error));
    mrnprk_collection_free(c);
    const mrnprk_verdict *v = verdict_of(mr_pool_tableau(&kept, t));
    REQUIRE(!v->ok && v->claims.order == 2 && v->suspects.count > 0 &&
                v->suspects.suspects->line == 5,
            "%s", t->name);
}

/* The sanitizers see a read past the last lexeme. */
TEST(a_declaration_that_is_cut_short_is_refused) {
    static const char text[] = "real(wp),\nundefined nameal(wp)\372 parameter ::\n";
    for (size_t size = 0; size < sizeof text; size++) {
        mrnprk_collection *c = NULL;
        assert_int_not_equal(mrnprk_collection_parse(text, size, "text", 0, &c, &error), MRNPRK_OK);
        assert_int_not_equal(mrnprk_collection_parse(text, size, "f.f90", 0, &c, &error),
                             MRNPRK_OK);
    }
}

TEST(a_huge_index_in_a_name_is_refused) {
    static const char text[] = "import x\na21 = 1\nb1 = 1/2\nb2 = 1/2\nb99999999999 = 1\n";
    mrnprk_tableau *t = NULL;
    assert_int_not_equal(mrnprk_tableau_parse(text, strlen(text), "f.py", 0, &t, &error),
                         MRNPRK_OK);
}

/* A name with a dot is a new symbol, and one of these makes the table of symbols move. */
TEST(a_function_is_named_while_the_symbols_grow) {
    enum { COUNT = 70 };
    mr_text text = {0};
    for (size_t n = 0; n < COUNT; n++)
        mr_printf(&text, "function M%zu.N%zu()\n A = [0 0; 1//2 0]\n b = [0, 1]\nend\n", n, n);
    mrnprk_collection *c = collect("f.jl", mr_pool_text(&kept, text.bytes));
    assert_int_equal(mrnprk_collection_size(c), COUNT);
    for (size_t n = 0; n < COUNT; n++)
        assert_string_equal(mrnprk_collection_name(c, n), text_of("M%zu.N%zu", n, n));
    mrnprk_collection_free(c);
}

RUN_TESTS(CASE(a_function_is_named_while_the_symbols_grow), CASE(a_huge_index_in_a_name_is_refused),
          CASE(a_declaration_that_is_cut_short_is_refused),
          CASE(random_methods_read_back_from_every_style), CASE(the_small_files_have_their_orders),
          CASE(other_forms_and_names_give_their_methods), CASE(values_are_those_of_the_language),
          CASE(a_table_is_never_read_in_part), CASE(other_kinds_of_method_are_not_judged),
          CASE(a_factor_of_one_leaves_long_fractions_rounded),
          CASE(several_tables_have_names_claims_and_lines))
