/* What sets the languages apart, and how to tell which one a text is in. */
#include "source/source.h"

const mr_language mr_plain_language = {MR_PLAIN, "#%", "/*", "*/", .quotes = "\""};

static const mr_language LANGUAGES[] = {
    {MR_C, "", "/*", "*/", "\"'",
     "c h cc cpp cxx hh hpp hxx def inc cu cuh inl ipp tcc tpp java cs",
     "#include|#define |double |float |const |constexpr|->|/*|std::|static ", "", "for while do",
     "", "", "switch", .cases = "case default"},
    {MR_PYTHON, "#", NULL, NULL, "\"'", "py pyx",
     "np.|numpy|torch.|import |def |self.|jnp.|array(|class ", "def class", "for while", "",
     "with try except finally", "", .cases = ""},
    {MR_JULIA, "#", "#=", "=#", "\"", "jl",
     "convert(T|big\"|::Type|BigInt(|using |zeros(T|BigFloat|SVector|Rational{",
     "function macro struct module", "for while", "end",
     "let begin try quote do abstract primitive", "", .cases = ""},
    {MR_FORTRAN, "!#", NULL, NULL, "\"'", "f90 f95 f03 f08 f for f77",
     " :: |)::|real(|REAL(|(/|subroutine |SUBROUTINE |parameter|PARAMETER|DOUBLE PRECISION|_wp|_dp|"
     "reshape([|      DATA ",
     "subroutine function program module", "do where forall",
     "end endif enddo endselect endfunction endwhere endforall", "", "select", .cases = "case"},
    {MR_MATLAB, "%#", "%{", "%}", "\"'", "m", "function [|nargin|zeros(|elseif |case '|\nfunction ",
     "function", "for while parfor", "end endif endfor endwhile endswitch endfunction", "try",
     "switch", "case otherwise", .powers_from_left = true},
    {MR_MATHEMATICA, "", "(*", "*)", "\"", "wl wls", .marks = "Sqrt[|(*|Module[|Cos[|*^"},
    {MR_MAPLE, "#", "(*", "*)", "\"", "mpl maple", ":=|Matrix(|proc(", "proc", "do", "end fi od",
     "", "", .cases = ""}};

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

static const char *const FOREIGN[][2] = {{"Rust", "rs"},
                                         {"TypeScript", "ts tsx"},
                                         {"JavaScript", "js mjs jsx"},
                                         {"Go", "go"},
                                         {"R", "r"},
                                         {"Lua", "lua"},
                                         {"Swift", "swift"},
                                         {"Kotlin", "kt"},
                                         {"Scala", "scala"},
                                         {"Haskell", "hs"},
                                         {"OCaml", "ml"},
                                         {"F#", "fs"},
                                         {"Ruby", "rb"},
                                         {"Nim", "nim"},
                                         {"Zig", "zig"},
                                         {"Dart", "dart"},
                                         {"PHP", "php"},
                                         {"Perl", "pl"},
                                         {"Pascal", "pas"},
                                         {"Ada", "adb ads"},
                                         {"Lisp", "lisp"}};

mr_syntax mr_syntax_of(const char *file, const char *text) {
    const char *extension = strchr(file, '.') ? mr_last_name(file) : "";
    mr_syntax s = {.language = mr_plain_language};
    for (size_t n = 0; n < MR_LENGTH(FOREIGN); n++)
        s.foreign = mr_is_one_of(extension, FOREIGN[n][1]) ? FOREIGN[n][0] : s.foreign;
    for (size_t n = 0, most = 0; n < MR_LENGTH(LANGUAGES) && !s.by_name; n++) {
        const mr_language *l = &LANGUAGES[n];
        const size_t found = score(l, text);
        /* Mathematica, which is next, has MATLAB's extension too. */
        s.by_name = mr_is_one_of(extension, l->extensions) &&
                    !(l->id == MR_MATLAB && score(l + 1, text) > found);
        s.language = s.by_name || found > most ? *l : s.language;
        most = mr_max(most, found);
    }
    s.language.fixed_form =
        s.language.id == MR_FORTRAN &&
        (s.by_name ? mr_is_one_of(extension, "f for f77") : is_fixed_form(text));
    s.dump = !s.by_name && !(s.language.id & MR_TYPED) && is_dump(text);
    return s;
}
