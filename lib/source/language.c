/* What sets the languages apart, and how to tell which one a text is in. */
#include "source/source.h"

const mr_language mr_plain_language = {MR_PLAIN, .line_comment = "#%", {"/*", "*/"},
                                       "\"",     .spaced_rows = true,  .round_subscripts = true};
const mr_language mr_own_language = {MR_OWN, .line_comment = "#%!", .quotes = "",
                                     .spaced_rows = true, .round_subscripts = true};

static const mr_language C = {
    MR_C,
    0,
    "c h cc cpp cxx hh hpp hxx def inc cu cuh inl ipp tcc tpp java cs",
    "#include|#define |double |float |const |constexpr|->|/*|std::|static ",
    .line_comment = "",
    .comment = {"/*", "*/"},
    .quotes = "\"'",
    .loops = "for while do",
    .switches = "switch",
    .cases = "case default",
    .typed = true};
static const mr_language PYTHON = {MR_PYTHON,
                                   0,
                                   "py pyx",
                                   "np.|numpy|torch.|import |def |self.|jnp.|array(|class ",
                                   .line_comment = "#",
                                   .quotes = "\"'",
                                   .functions = "def class",
                                   .blocks = "with try except finally",
                                   .loops = "for while"};
static const mr_language JULIA = {
    MR_JULIA,
    1,
    "jl",
    "convert(T|big\"|::Type|BigInt(|using |zeros(T|BigFloat|SVector|Rational{",
    .line_comment = "#",
    .comment = {"#=", "=#"},
    .quotes = "\"",
    .functions = "function macro struct module",
    .blocks = "let begin try quote do abstract primitive",
    .loops = "for while",
    .ends = "end",
    .spaced_rows = true};
static const mr_language FORTRAN = {
    MR_FORTRAN,
    1,
    "f90 f95 f03 f08 f for f77",
    " :: |)::|real(|REAL(|(/|subroutine |SUBROUTINE |parameter|PARAMETER|DOUBLE PRECISION|_wp|_dp|"
    "reshape([|      DATA ",
    .line_comment = "!#",
    .quotes = "\"'",
    .functions = "subroutine function program module",
    .loops = "do where forall",
    .switches = "select",
    .cases = "case",
    .ends = "end endif enddo endselect endfunction endwhere endforall",
    .typed = true,
    .round_subscripts = true};
static const mr_language MATLAB = {MR_MATLAB,
                                   1,
                                   "m",
                                   "function [|nargin|zeros(|elseif |case '|\nfunction ",
                                   .line_comment = "%#",
                                   .comment = {"%{", "%}"},
                                   .quotes = "\"'",
                                   .functions = "function",
                                   .blocks = "try",
                                   .loops = "for while parfor",
                                   .switches = "switch",
                                   .cases = "case otherwise",
                                   .ends = "end endif endfor endwhile endswitch endfunction",
                                   .spaced_rows = true,
                                   .round_subscripts = true,
                                   .powers_from_left = true};
static const mr_language MATHEMATICA = {
    MR_MATHEMATICA, 1, "wl wls", "Sqrt[|(*|Module[|Cos[|*^", "", {"(*", "*)"}, .quotes = "\""};
static const mr_language MAPLE = {MR_MAPLE,
                                  1,
                                  "mpl maple",
                                  ":=|Matrix(|proc(",
                                  .line_comment = "#",
                                  .comment = {"(*", "*)"},
                                  .quotes = "\"",
                                  .functions = "proc",
                                  .loops = "do",
                                  .ends = "end fi od"};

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
static size_t score(const mr_language *language, const char *text) {
    size_t found = 0;
    char *marks = mr_strdup(language->marks), *rest = NULL;
    for (char *mark = strtok_r(marks, "|", &rest); mark; mark = strtok_r(NULL, "|", &rest)) {
        const bool word = mr_is_letter((uint8_t)*mark) && !strpbrk(mark, ".([:\"'{");
        const char *at = strstr(text, mark);
        while (word && at && at > text + 1 && at[-1] == ' ' && mr_is_letter((uint8_t)at[-2]))
            at = strstr(at + 1, mark);
        found += at != NULL;
    }
    free(marks);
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
        depth += mr_opens((uint8_t)*at);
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
    static const mr_language *const LANGUAGES[] = {&C,      &PYTHON,      &JULIA, &FORTRAN,
                                                   &MATLAB, &MATHEMATICA, &MAPLE};
    const char *extension = strchr(file, '.') ? mr_last_name(file) : "";
    mr_syntax s = {.language = mr_plain_language, .foreign = foreign_language(extension)};
    size_t most = 0;
    for (size_t n = 0; n < MR_LENGTH(LANGUAGES) && !s.by_name; n++) {
        const mr_language *l = LANGUAGES[n];
        const size_t found = score(l, text);
        s.by_name = mr_is_one_of(extension, l->extensions) &&
                    !(l->id == MR_MATLAB && score(&MATHEMATICA, text) > found);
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
