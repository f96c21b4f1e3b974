/* The lexer's state, for its three files. */
#ifndef MR_LEXER_H
#define MR_LEXER_H

#include "source/source.h"

typedef struct {
    const mr_language *language;
    const char *text;
    size_t at, end;
} mr_scanner;

static inline uint32_t mr_ahead(const mr_scanner *s, size_t bytes) {
    return mr_character_in(s->text, s->at + bytes, s->end, NULL);
}

static inline uint32_t mr_scan(mr_scanner *s) {
    return mr_character_in(s->text, s->at, s->end, &s->at);
}

static inline bool mr_looking_at(const mr_scanner *s, const char *text) {
    return text && s->text[s->at] == *text && s->at + strlen(text) <= s->end &&
           !strncmp(s->text + s->at, text, strlen(text));
}

enum { MR_LONGEST_NAME = 120 };

/* literal.c: passes the literal that starts here, if one does */
bool mr_scan_literal(mr_scanner *s, mr_comma comma);

/* typeset.c. The first returns the kind of a TeX command, with its name; 0 for mere layout. */
int mr_scan_command(mr_scanner *s, char name[MR_LONGEST_NAME]);
bool mr_scan_superscript(mr_scanner *s, mr_lexeme *l);
/* The numerator and the denominator of a character such as one half, or NULL. */
const uint8_t *mr_vulgar_fraction(uint32_t point);

#endif
