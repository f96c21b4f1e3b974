/* What sets the languages apart, and how to tell which one a text is in. */
#include "source/source.h"

#define MARKS(...) ((const char *const[]){__VA_ARGS__, NULL})

const mr_language mr_plain_language = {.id = MR_PLAIN,
                                       .line_comment = "#%",
                                       .block_comment = {"/*", "*/"},
                                       .quotes = "\"",
                                       .functions = "",
                                       .blocks = "",
                                       .spaced_rows = true,
                                       .round_subscripts = true};

const mr_language mr_own_language = {.id = MR_OWN,
                                     .line_comment = "#%!",
                                     .quotes = "",
                                     .spaced_rows = true,
                                     .round_subscripts = true};

static const mr_language LANGUAGES[] = {
    {MR_C,
     "c h cc cpp cxx hh hpp hxx def inc cu cuh inl ipp tcc java cs",
     MARKS("#include", "#define ", "double ", "float ", "const ", "constexpr", "->", "/*",
           "std::", "static "),
     "",
     {"/*", "*/"},
     "\"'",
     "",
     "",
     0,
     .typed = true},
    {MR_PYTHON,
     "py pyx",
     MARKS("np.", "numpy", "torch.", "import ", "def ", "self.", "jnp.", "array(", "class "),
     "#",
     {NULL, NULL},
     "\"'",
     "def class",
     "with try except finally",
     0,
     .typed = false},
    {MR_JULIA,
     "jl",
     MARKS("convert(T", "big\"", "::Type", "BigInt(", "using ", "zeros(T", "BigFloat", "SVector",
           "Rational{"),
     "#",
     {"#=", "=#"},
     "\"",
     "function macro struct module",
     "let begin try quote do abstract primitive",
     1,
     .spaced_rows = true},
    {MR_FORTRAN,
     "f90 f95 f03 f08 f for f77",
     MARKS(" :: ", ")::", "real(", "REAL(", "(/", "subroutine ", "SUBROUTINE ", "parameter",
           "PARAMETER", "DOUBLE PRECISION", "_wp", "_dp", "reshape([", "      DATA "),
     "!#",
     {NULL, NULL},
     "\"'",
     "subroutine function program module procedure",
     "",
     1,
     .typed = true,
     .round_subscripts = true},
    {MR_MATLAB,
     "m",
     MARKS("function [", "nargin", "zeros(", "elseif ", "case '", "\nfunction "),
     "%#",
     {"%{", "%}"},
     "\"'",
     "function",
     "try",
     1,
     .spaced_rows = true,
     .round_subscripts = true,
     .powers_from_left = true},
    {MR_MATHEMATICA,
     "wl wls",
     MARKS("Sqrt[", "(*", "Module[", "Cos[", "*^"),
     "",
     {"(*", "*)"},
     "\"",
     "",
     "",
     1,
     .typed = false},
    {MR_MAPLE,
     "mpl maple",
     MARKS(":=", "Matrix(", "proc("),
     "#",
     {"(*", "*)"},
     "\"",
     "proc",
     "",
     1,
     .typed = false}};

/* Every line leaves columns 1 to 5 to a label, or is a comment by its first column. */
static bool is_fixed_form(const char *text) {
    for (const char *line = text; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        const size_t margin = strspn(line, " 0123456789"), length = strcspn(line, "\n");
        if (length > 0 && line[length - 1] == '&' && !strchr("Cc*", *line))
            return false;
        if (margin < 5 && !strchr("\n\t!#", line[margin]) &&
            !(margin == 0 && strchr("Cc*", *line) && !memchr(line, '=', mr_min(length, 8))))
            return false;
        if (margin == 5 && mr_is_letter((uint8_t)line[5]) && mr_is_alphanumeric((uint8_t)line[6]))
            return false;
    }
    return true;
}

/* A word that follows another, as "parameter" does in "with the parameter", may be prose. */
static bool has_mark(const char *text, const char *mark) {
    const bool word = mr_is_letter((uint8_t)*mark) && !strpbrk(mark, ".([:\"'{");
    const char *at = strstr(text, mark);
    while (word && at && at > text + 1 && at[-1] == ' ' && mr_is_letter((uint8_t)at[-2]))
        at = strstr(at + 1, mark);
    return at != NULL;
}

static size_t score(const mr_language *language, const char *text) {
    size_t found = 0;
    for (const char *const *mark = language->marks; *mark; mark++)
        found += has_mark(text, *mark);
    /* Prose has such words too, but no semicolons at the ends of its lines. */
    return language->id == MR_C && !strchr(text, ';') && !strstr(text, "#define ") ? 0 : found;
}

static bool starts_number(const char *at) {
    at += *at == '-' || *at == '+';
    return mr_is_digit((uint8_t)at[*at == '.']);
}

/* Outside brackets, a dump has more numbers that start a line or follow a value than it has '='. */
static bool is_dump(const char *text) {
    size_t loose = 0, signs = 0, depth = 0;
    char before = '\n';
    for (const char *at = text; *at; at++) {
        const bool parted = at == text || strchr(" \t\n", at[-1]);
        loose += depth == 0 && parted && strchr("\n0123456789.", before) &&
                 (starts_number(at) || (*at == '[' && before == '\n'));
        signs += *at == '=' && at[1 + strspn(at + 1, " \t")] != '\n';
        depth += mr_opens(*at);
        depth -= depth > 0 && strchr(")]}", *at);
        before = (char)(strchr(" \t", *at) ? before : *at);
    }
    return loose >= signs;
}

/* The name of a language that is not read, if the extension shows one; or NULL. */
static const char *foreign_language(const char *extension) {
    static const char *const FOREIGN[] = {
        "rs",    "Rust",   "ts tsx", "TypeScript", "js mjs jsx", "JavaScript", "go",
        "Go",    "r",      "R",      "lua",        "Lua",        "swift",      "Swift",
        "kt",    "Kotlin", "scala",  "Scala",      "hs",         "Haskell",    "ml",
        "OCaml", "fs",     "F#",     "rb",         "Ruby",       "nim",        "Nim",
        "zig",   "Zig",    "dart",   "Dart",       "php",        "PHP",        "pl",
        "Perl",  "pas",    "Pascal", "adb ads",    "Ada",        "lisp",       "Lisp"};
    for (size_t n = 0; n < MR_LENGTH(FOREIGN); n += 2)
        if (mr_is_one_of(extension, FOREIGN[n]))
            return FOREIGN[n + 1];
    return NULL;
}

mr_syntax mr_syntax_of(const char *file, const char *text) {
    const char *extension = strrchr(file, '.') ? strrchr(file, '.') + 1 : "";
    mr_syntax s = {.language = mr_plain_language, .foreign = foreign_language(extension)};
    size_t most = 0;
    for (const mr_language *l = LANGUAGES; l != LANGUAGES + MR_LENGTH(LANGUAGES) && !s.by_name;
         l++) {
        const size_t found = score(l, text);
        s.by_name = mr_is_one_of(extension, l->extensions) &&
                    !(l->id == MR_MATLAB && score(l + 1, text) > found);
        if (s.by_name || found > most) {
            s.language = *l;
            most = found;
        }
    }
    s.language.fixed_form =
        s.language.id == MR_FORTRAN &&
        (s.by_name ? mr_is_one_of(extension, "f for f77") : is_fixed_form(text));
    s.dump = !s.by_name && !s.language.typed && is_dump(text);
    return s;
}
