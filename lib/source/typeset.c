/* What comes with text that is copied from TeX or from a PDF. */
#include "source/lexer.h"

size_t mr_skip_group(const char *text, size_t offset, size_t end, char open) {
    size_t at = offset + strspn(text + offset, " \t");
    if (at >= end || text[at] != open)
        return offset;
    for (size_t depth = 0; at < end; at++) {
        depth += text[at] == open;
        if (text[at] == (open == '{' ? '}' : ']') && --depth == 0)
            return at + 1;
    }
    return at;
}

static void skip_groups(mr_scanner *s, const char *opens) {
    for (; *opens; opens++)
        s->at = mr_skip_group(s->text, s->at, s->end, *opens);
}

int mr_scan_command(mr_scanner *s, char name[MR_LONGEST_NAME]) {
    mr_scan(s);
    for (size_t n = 0; mr_is_letter(mr_ahead(s, 0)) && n + 1 < MR_LONGEST_NAME; n++)
        name[n] = (char)mr_scan(s);
    if (!*name) {
        const uint32_t c = mr_scan(s);
        skip_groups(s, c == '\\' ? "[" : "");
        return c == '\\' ? ';' : c > 0 && c < 128 && strchr(",;:! ()[]", (int)c) ? 0 : MR_LEX_OTHER;
    }
    if (mr_is_one_of(name, "frac tfrac dfrac cfrac sfrac nicefrac"))
        return MR_LEX_FRACTION;
    if (!strcmp(name, "sqrt"))
        return MR_LEX_RADICAL;
    if (mr_is_one_of(name, "cdot times"))
        return '*';
    if (mr_is_one_of(name, "left right big bigg bigl bigr quad qquad displaystyle textstyle "
                           "scriptstyle small nonumber strut mathstrut mathrm mathbf text"))
        return 0;
    if (mr_is_one_of(name, "phantom vphantom hphantom hspace rule noalign")) {
        skip_groups(s, strcmp(name, "rule") ? "[{" : "[{{");
        return 0;
    }
    if (mr_is_one_of(name, "hat widehat") && mr_ahead(s, 0) == '{' &&
        mr_is_letter(mr_ahead(s, 1)) && mr_ahead(s, 2) == '}') {
        memcpy(name, (const char[]){s->text[s->at + 1], 'h', 'a', 't', '\0'}, sizeof "bhat");
        s->at += strlen("{b}");
    }
    return MR_LEX_NAME;
}

/* The ASCII character that a superscript stands for, or 0. */
static uint32_t superscript(uint32_t point) {
    static const uint32_t POINTS[] = {0x2070, 0xb9,   0xb2,   0xb3,   0x2074, 0x2075,
                                      0x2076, 0x2077, 0x2078, 0x2079, 0x207b};
    for (size_t n = 0; point > 0x80 && n < MR_LENGTH(POINTS); n++)
        if (point == POINTS[n])
            return (uint32_t) "0123456789-"[n];
    return 0;
}

bool mr_scan_superscript(mr_scanner *s, mr_lexeme *l) {
    const uint32_t first = superscript(mr_ahead(s, 0));
    if (first == '-')
        l->detail = (char)superscript(mr_scan(s));
    l->kind = MR_LEX_OTHER;
    while (mr_is_digit(superscript(mr_ahead(s, 0))) && l->symbol < INT32_MAX / 10) {
        l->symbol = 10 * l->symbol + superscript(mr_scan(s)) - '0';
        l->kind = MR_LEX_SUPERSCRIPT;
    }
    return first != 0;
}

const uint8_t *mr_vulgar_fraction(uint32_t point) {
    static const uint8_t RATIOS[][2] = {{1, 4}, {1, 2}, {3, 4}, {1, 7}, {1, 9}, {1, 10},
                                        {1, 3}, {2, 3}, {1, 5}, {2, 5}, {3, 5}, {4, 5},
                                        {1, 6}, {5, 6}, {1, 8}, {3, 8}, {5, 8}, {7, 8}};
    if (point >= 0xbc && point <= 0xbe)
        return RATIOS[point - 0xbc];
    return point >= 0x2150 && point <= 0x215e ? RATIOS[point - 0x2150 + 3] : NULL;
}
