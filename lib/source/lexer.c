/* Text to lexemes. */
#include "source/lexer.h"

enum { COMBINING_HAT = 0x302, COMBINING_TILDE = 0x303, Y_HAT = 0x177 };
enum { RADICAL = 0x221a, ELLIPSIS = 0x2026 };

typedef struct {
    mr_scanner s;
    mr_parser *p;
    size_t depth;
    bool own, spaced;
    bool in_root; /* where a comma always separates */
} lexer;

size_t mr_intern(mr_parser *p, const char *name) {
    for (uint64_t key = mr_hash_bytes(name, strlen(name));; key++) {
        const size_t found = mr_map_get(&p->symbol_index, key);
        if (found != MR_NONE && !strcmp(p->symbols[found].name, name))
            return found;
        if (found != MR_NONE)
            continue;
        mr_map_set(&p->symbol_index, key, p->symbol_count);
        MR_PUSH(p->symbols, p->symbol_count,
                (mr_symbol){mr_pool_text(&p->d->pool, mr_strdup(name)), MR_NONE});
        return p->symbol_count - 1;
    }
}

static void skip_line(mr_scanner *s) {
    s->at += strcspn(s->text + s->at, "\n");
}

static void skip_past(mr_scanner *s, const char *close) {
    const char *found = strstr(s->text + s->at, close);
    s->at = found ? (size_t)(found - s->text) + strlen(close) : s->end;
}

static const mr_lexeme *previous(const lexer *x) {
    static const mr_lexeme line_end = {.kind = '\n'};
    return x->p->count > 0 ? &x->p->lexemes[x->p->count - 1] : &line_end;
}

static bool is_constant_or_call(const lexer *x, const char *word) {
    size_t length = 0;
    while (mr_is_alphanumeric((uint8_t)word[length]) || word[length] == '_')
        length++;
    char *name = mr_strndup(word, length);
    const bool constant = mr_find_constant(x->p->d->f, name) != MR_NONE;
    free(name);
    return constant || word[length] == '(' || (length == 0 && *word != '\n');
}

/* Without a language, Julia's "1 // 2" is a fraction, and in "0.5 // half" C's comment begins. */
static bool at_slash_comment(const lexer *x) {
    const mr_scanner *s = &x->s;
    if (!mr_looking_at(s, "//") || x->p->in_cell || !(x->own || MR_IN(s, MR_PLAIN)))
        return MR_IN(s, MR_C) && mr_looking_at(s, "//");
    const mr_lexeme *before = previous(x);
    const char *after = s->text + s->at + 2 + strspn(s->text + s->at + 2, " \t");
    const size_t digits = strspn(after, "0123456789");
    if (x->own ? before->kind == ';' || before->kind == ',' : before->kind != MR_LEX_NUMBER)
        return true;
    const bool decimal =
        after[digits] == '.' || memchr(s->text + before->begin, '.', before->end - before->begin);
    if (!x->own)
        return decimal || digits == 0;
    return (digits == 0 && !is_constant_or_call(x, after)) ||
           (x->spaced && (decimal || (digits > 0 && after[digits] == '/')));
}

/* In fixed form, a mark in column 6 of the next line that is not a comment continues this one. */
static bool continues_in_fixed_form(mr_scanner *s) {
    const char *line = s->text + s->at + 1;
    while (*line && strchr("Cc*!", *line))
        line += strcspn(line, "\n"), line += *line == '\n';
    const bool continued = strspn(line, " ") == 5 && line[5] && !strchr("0\n\t", line[5]);
    /* Comments are passed either way. */
    s->at =
        (size_t)(line - s->text) + (continued ? 6 : 0) - (continued || line[-1] != '\n' ? 0 : 1);
    return continued;
}

/* MATLAB ignores the rest of the line. Elsewhere the dots may stand for terms that are left out. */
static bool at_continuation(const lexer *x) {
    mr_scanner rest = x->s;
    if (!mr_looking_at(&rest, "...") && !(x->own && mr_ahead(&rest, 0) == ELLIPSIS))
        return false;
    for (rest.at += strlen("..."); mr_ahead(&rest, 0) == ' ';)
        mr_scan(&rest);
    return x->own ? !x->p->in_cell && strchr("#%\n", rest.text[rest.at]) : MR_IN(x->p, MR_MATLAB);
}

/* Passes white space, a comment or a continuation, if one is here. */
static bool skip_blank(lexer *x) {
    mr_scanner *s = &x->s;
    const mr_language *l = s->language;
    const uint32_t c = mr_ahead(s, 0);
    if (c == ' ' || (x->own && (c == '$' || c == '~' || (c == '&' && !x->p->in_cell))))
        mr_scan(s);
    else if (mr_looking_at(s, l->opens_comment)) {
        s->at += 2;
        skip_past(s, l->closes_comment);
    } else if (mr_is_among(c, l->line_comment) || at_slash_comment(x) ||
               (l->fixed_form && s->at == 0 && strchr("Cc*", *s->text)))
        skip_line(s);
    else if (mr_looking_at(s, "\\\n") || at_continuation(x))
        skip_past(s, "\n");
    else if (MR_IN(x->p, MR_FORTRAN) && c == '&') {
        do {
            skip_past(s, "\n");
            s->at += strspn(s->text + s->at, " \t");
        } while (s->at < s->end && strchr("!\n", s->text[s->at]));
        s->at += s->text[s->at] == '&';
    } else
        return c == '\n' && l->fixed_form && continues_in_fixed_form(s);
    return true;
}

/* What a letter that is not ASCII, or an accent, is spelled as; or NULL. */
static const char *spelling_of(uint32_t c) {
    return c == COMBINING_HAT     ? "hat"
           : c == COMBINING_TILDE ? "tilde"
           : c == Y_HAT           ? "yhat"
                                  : mr_greek_name(c);
}

/* b* and b^ are names where a subscript or '=' follows. */
static const char *mark_after_b(const lexer *x) {
    const mr_scanner *s = &x->s;
    const uint32_t next = mr_ahead(s, 1);
    if ((!MR_IN(s, MR_PLAIN | MR_MAPLE)) ||
        !(next == '[' || (next == ' ' && mr_ahead(s, 2) == '=') ||
          (next == '(' && previous(x)->kind == '\n')))
        return NULL;
    return mr_ahead(s, 0) == '*' ? "star" : mr_ahead(s, 0) == '^' ? "hat" : NULL;
}

/* Y_{n+1} is Y_n+1. */
static bool scan_braced_subscript(mr_scanner *s, mr_text *name) {
    mr_puts(name, "_");
    s->at += strlen("_{");
    for (uint32_t c = mr_scan(s); c != '}'; c = mr_scan(s))
        if (mr_is_alphanumeric(c) || c == '+')
            mr_append(name, &(char){(char)c}, 1);
        else if (c != ' ')
            return false;
    return true;
}

/* `start` is that of a TeX command. In our own notation a Greek letter beside another is a product,
   and subscripts end a name. */
static void scan_name(lexer *x, const char *start, mr_lexeme *l) {
    mr_scanner *s = &x->s;
    mr_text name = {0};
    bool closed = *start || !mr_is_letter(mr_ahead(s, 0));
    bool lowered = false;
    mr_puts(&name, start);
    for (;; mr_scan(s)) {
        const uint32_t c = mr_ahead(s, 0);
        const char subscript = mr_subscript(c);
        const char *piece = name.length == 1 && *name.bytes == 'b' && mark_after_b(x)
                                ? mark_after_b(x)
                                : spelling_of(c);
        const bool ordinary = mr_is_alphanumeric(c) || c == '_';
        if (x->own && (mr_looking_at(s, "_{") || (ordinary && lowered) ||
                       (mr_is_letter(c) && closed) || (mr_greek_name(c) && name.length > 0)))
            break;
        if (!piece && !ordinary && !subscript)
            break;
        if (subscript && x->own && !lowered)
            mr_puts(&name, "_");
        const uint32_t letter = MR_IN(s, MR_FORTRAN) ? mr_lower(c) : c;
        const char plain = (char)(subscript ? subscript : (int)letter);
        mr_puts(&name, piece ? piece : (const char[]){plain, '\0'});
        lowered |= subscript != 0;
        closed &= c != '_';
    }
    const bool whole = !x->own || !mr_looking_at(s, "_{") || scan_braced_subscript(s, &name);
    l->kind = whole && name.length < MR_LONGEST_NAME ? MR_LEX_NAME : MR_LEX_OTHER;
    l->symbol = (uint32_t)mr_intern(x->p, name.bytes);
    x->in_root |= x->own && mr_is_one_of(name.bytes, "root");
    free(name.bytes);
}

static uint16_t scan_string(mr_scanner *s, bool long_lines) {
    const char quote = s->text[s->at], triple[] = {quote, quote, quote, '\0'};
    const bool escapes = !MR_IN(s, MR_FORTRAN | MR_MATLAB);
    if (escapes && mr_looking_at(s, triple)) {
        s->at += 3;
        skip_past(s, triple);
        return MR_LEX_OTHER;
    }
    for (s->at++;
         s->at < s->end && s->text[s->at] != quote && (long_lines || s->text[s->at] != '\n');
         s->at++)
        s->at += escapes && s->text[s->at] == '\\' && s->text[s->at + 1];
    if (s->text[s->at] != quote)
        return MR_LEX_OTHER;
    s->at++;
    return MR_LEX_STRING;
}

static bool at_string(const lexer *x) {
    const char c = x->s.text[x->s.at];
    const uint32_t before = previous(x)->kind;
    const bool transposes =
        c == '\'' && MR_IN(x->p, MR_SPACED_ROWS) && !x->spaced &&
        (before == MR_LEX_NAME || before == MR_LEX_NUMBER || before == ')' || before == ']');
    return strchr(x->p->language->quotes, c) && !transposes;
}

static bool starts_name(const lexer *x, uint32_t c) {
    return mr_is_letter(c) || mr_greek_name(c) || c == (x->own ? Y_HAT : '_');
}

/* The length of the one among these symbols that is next; or 0. */
static size_t symbol_among(const mr_scanner *s, const char *symbols) {
    for (size_t length = 0; *symbols; symbols += length + (symbols[length] == ' ')) {
        length = strcspn(symbols, " ");
        if (s->at + length <= s->end && !strncmp(s->text + s->at, symbols, length))
            return length;
    }
    return 0;
}

static void scan_symbol(lexer *x, mr_lexeme *l) {
    enum { ANY = INT16_MAX & ~MR_OWN };
    /* A kind of 0 is the last character. In Julia the division sign truncates. */
    static const struct {
        const char *symbols;
        uint32_t languages;
        uint16_t kind;
    } ROWS[] = {{"(/", MR_FORTRAN, '['},
                {"/)", MR_FORTRAN, ']'},
                {"/=", MR_FORTRAN, MR_LEX_COMPARE},
                {"++ --", MR_C, MR_LEX_UPDATE},
                {"**= //= ^= %= @=", MR_C | MR_PYTHON | MR_JULIA, MR_LEX_UPDATE},
                {"+= -= *= /= .+= .-= .*= ./=", ANY, MR_LEX_UPDATE},
                {"**", (ANY & ~MR_C) | MR_OWN, '^'},
                {"^", MR_C | MR_PYTHON, MR_LEX_OTHER},
                {"//", MR_JULIA | MR_PLAIN, MR_LEX_RATIO},
                {"//", MR_OWN, 0},
                {"// =>", ANY, MR_LEX_OTHER},
                {"\xc3\xb7", MR_JULIA, MR_LEX_OTHER},
                {":=", ANY | MR_OWN, 0},
                {"->", MR_C | MR_PLAIN, MR_LEX_MEMBER},
                {"->", MR_MATHEMATICA, '='},
                {"::", MR_C, MR_LEX_MEMBER},
                {"::", ANY, MR_LEX_DECLARE},
                {"%", MR_FORTRAN, MR_LEX_MEMBER},
                {"== != ~= <= >= < >", ANY, MR_LEX_COMPARE},
                {".= .+ .- .(", MR_JULIA, 0},
                {".* ./ .^ .'", MR_SPACED_ROWS, 0}};
    mr_scanner *s = &x->s;
    l->detail = s->text[s->at];
    for (size_t n = 0; n < MR_LENGTH(ROWS); n++) {
        const size_t length = MR_IN(s, ROWS[n].languages) ? symbol_among(s, ROWS[n].symbols) : 0;
        s->at += length;
        l->kind = ROWS[n].kind ? ROWS[n].kind : (uint8_t)s->text[s->at - (length > 0)];
        if (length > 0)
            return;
    }
    const uint32_t c = mr_scan(s);
    const bool member =
        c == '.' && starts_name(x, (uint8_t)s->text[s->at]) && !MR_IN(s, MR_FORTRAN) && !x->own;
    l->kind = member         ? MR_LEX_MEMBER
              : c == RADICAL ? MR_LEX_RADICAL
              : c < 128      ? (uint16_t)c
                             : MR_LEX_OTHER;
}

/* Its kind is 0 if it only affects the layout. */
static mr_lexeme scan_lexeme(lexer *x) {
    mr_scanner *s = &x->s;
    mr_lexeme l = {.begin = (uint32_t)s->at, .at = (uint32_t)s->at, .spaced = x->spaced};
    if (mr_scan_literal(s, x->in_root ? MR_COMMA_SEPARATES : x->p->comma))
        l.kind = MR_LEX_NUMBER;
    else if (starts_name(x, mr_ahead(s, 0)))
        scan_name(x, "", &l);
    else if (at_string(x))
        l.kind = scan_string(s, x->p->in_cell);
    else if (x->own && mr_ahead(s, 0) == '\\') {
        char command[MR_LONGEST_NAME] = "";
        l.kind = (uint16_t)mr_scan_command(s, command);
        if (l.kind == MR_LEX_NAME)
            scan_name(x, command, &l);
    } else if (!x->own || !mr_scan_superscript(s, &l))
        scan_symbol(x, &l);
    l.end = (uint32_t)s->at;
    return l;
}

/* A line end separates statements and rows, except after an operator and within some brackets. */
static bool line_end_counts(const lexer *x) {
    const uint32_t before = previous(x)->kind;
    if (MR_IN(x->p, MR_C))
        return !x->p->in_cell;
    if ((before == '\n' && !x->own) || before == MR_LEX_RATIO || x->p->in_cell ||
        (!MR_IN(x->p, MR_PLAIN) && mr_is_among(before, "+-*/^=")))
        return false;
    return x->depth == 0 || MR_IN(x->p, MR_SPACED_ROWS | MR_FORTRAN);
}

void mr_lex(mr_parser *p, size_t begin, size_t end) {
    lexer x = {.s = {p->language, p->text, begin, end}, .p = p, .own = MR_IN(p, MR_OWN)};
    while (x.s.at < end) {
        if (skip_blank(&x)) {
            x.spaced = true;
            continue;
        }
        const mr_lexeme l = x.s.at < end ? scan_lexeme(&x) : (mr_lexeme){0};
        if (l.kind == 0)
            continue;
        const bool closes = x.depth > 0 && mr_is_among(l.kind, ")]}");
        x.depth += mr_opens(l.kind);
        x.depth -= closes;
        x.in_root &= !closes || x.depth > 0;
        x.spaced = l.kind == '\n';
        if (l.kind == '\n' && !line_end_counts(&x))
            continue;
        MR_PUSH(p->lexemes, p->count, l);
        if (x.own && x.depth > MRNPRK_MAX_NESTING)
            mr_pass_limit(p->d, l.at, "the nesting", MRNPRK_MAX_NESTING);
        /* How the next statement is read depends on the constants that this one defines. */
        if (x.own && !p->in_cell && x.depth == 0 && mr_is_among(l.kind, "\n;,"))
            end = x.s.at;
    }
    MR_PUSH(p->lexemes, p->count,
            (mr_lexeme){(uint32_t)end, (uint32_t)end, (uint32_t)end, .kind = MR_LEX_END});
}

/* A bracket that is never closed counts as no bracket. */
void mr_pair_brackets(mr_parser *p, size_t first) {
    size_t *open = NULL, depth = 0;
    for (size_t n = first; n < p->count; n++) {
        const uint16_t kind = p->lexemes[n].kind;
        if (mr_opens(kind))
            MR_PUSH(open, depth, n);
        if (depth == 0)
            continue;
        mr_lexeme *inner = &p->lexemes[open[depth - 1]];
        if (kind == ';' && MR_IN(p, MR_C))
            inner->detail = ';';
        if (kind != (inner->kind == '(' ? ')' : inner->kind + 2))
            continue;
        inner->symbol = (uint32_t)n;
        if (--depth > 0 && inner->detail == ';')
            p->lexemes[open[depth - 1]].detail = ';';
    }
    while (depth > 0)
        p->lexemes[open[--depth]].kind = MR_LEX_OTHER;
    free(open);
}
