/* What the characters of a PDF, a web page or a word processor stand for. */
#include "read/reader.h"

static uint32_t fold(uint32_t c) {
    static const struct {
        uint32_t first, last, plain;
    } ranges[] = {
        {0xa0, 0xa0, ' '},      {0x2000, 0x200d, ' '}, {0x202f, 0x202f, ' '}, {0x205f, 0x2063, ' '},
        {0x3000, 0x3000, ' '},  {0x2010, 0x2015, '-'}, {0x2212, 0x2212, '-'}, {0xfe63, 0xfe63, '-'},
        {0xb7, 0xb7, '*'},      {0xd7, 0xd7, '*'},     {0x2217, 0x2217, '*'}, {0x2219, 0x2219, '*'},
        {0x22c5, 0x22c5, '*'},  {0xf7, 0xf7, '/'},     {0x2044, 0x2044, '/'}, {0x2215, 0x2215, '/'},
        {0xa6, 0xa6, '|'},      {0x2223, 0x2223, '|'}, {0x2502, 0x2503, '|'}, {0x2551, 0x2551, '|'},
        {0x2018, 0x2019, '\''}, {0x201c, 0x201e, '"'}, {0x210e, 0x210e, 'h'}, {0xb5, 0xb5, 0x3bc},
        {0x3f5, 0x3f5, 0x3b5},  {0x3d5, 0x3d5, 0x3c6}, {0x3d1, 0x3d1, 0x3b8}};
    if (c < 0x80)
        return c == '\t' || c == '\v' ? ' ' : c;
    if (c >= 0xff01 && c <= 0xff5e)
        return c - 0xff01 + '!';        /* full width */
    if (c >= 0x1d400 && c <= 0x1d6a3) { /* mathematical alphabets */
        const uint32_t letter = (c - 0x1d400) % 52;
        return letter < 26 ? 'A' + letter : 'a' + letter - 26;
    }
    if (c >= 0x1d6fc && c <= 0x1d714)
        return c - 0x1d6fc + 0x3b1; /* italic Greek */
    for (size_t n = 0; n < MR_LENGTH(ranges); n++)
        if (c >= ranges[n].first && c <= ranges[n].last)
            return ranges[n].plain;
    return c;
}

uint32_t mr_character(const mr_reader *r, size_t offset, size_t *next) {
    size_t length = 0;
    const uint32_t point = offset < r->end ? mr_code_point(r->text + offset, &length) : 0;
    if (next)
        *next = offset + (offset < r->end ? mr_max(length, 1) : 0);
    return fold(point);
}

const char *mr_greek_name(uint32_t point) {
    static const char *const small[] = {
        "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
        "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
        "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};
    static const char *const capital[] = {
        "Alpha", "Beta",   "Gamma",   "Delta", "Epsilon", "Zeta",    "Eta",  "Theta", "Iota",
        "Kappa", "Lambda", "Mu",      "Nu",    "Xi",      "Omicron", "Pi",   "Rho",   "Sigma",
        "Sigma", "Tau",    "Upsilon", "Phi",   "Chi",     "Psi",     "Omega"};
    if (point >= 0x3b1 && point <= 0x3c9)
        return small[point - 0x3b1];
    return point >= 0x391 && point <= 0x3a9 ? capital[point - 0x391] : NULL;
}

bool mr_vulgar_fraction(uint32_t point, int *numerator, int *denominator) {
    static const int ratios[][2] = {{1, 4}, {1, 2}, {3, 4}, {1, 7}, {1, 9}, {1, 10},
                                    {1, 3}, {2, 3}, {1, 5}, {2, 5}, {3, 5}, {4, 5},
                                    {1, 6}, {5, 6}, {1, 8}, {3, 8}, {5, 8}, {7, 8}};
    if (!(point >= 0xbc && point <= 0xbe) && !(point >= 0x2150 && point <= 0x215e))
        return false;
    const int *ratio = ratios[point <= 0xbe ? point - 0xbc : point - 0x2150 + 3];
    *numerator = ratio[0];
    *denominator = ratio[1];
    return true;
}

char mr_subscript(uint32_t point) {
    if (point >= 0x2080 && point <= 0x208a)
        return "0123456789+"[point - 0x2080];
    return point == 0x2099 ? 'n' : '\0';
}

char mr_superscript(uint32_t point) {
    static const uint32_t points[] = {0x2070, 0xb9,   0xb2,   0xb3,   0x2074, 0x2075,
                                      0x2076, 0x2077, 0x2078, 0x2079, 0x207b};
    for (size_t n = 0; point > 0x80 && n < MR_LENGTH(points); n++)
        if (point == points[n])
            return "0123456789-"[n];
    return '\0';
}

size_t mr_skip_spaces(const mr_reader *r, size_t offset) {
    for (size_t next = 0; mr_character(r, offset, &next) == ' ';)
        offset = next;
    return offset;
}

size_t mr_line_end(const mr_reader *r, size_t offset) {
    return offset + strcspn(r->text + offset, "\n");
}

bool mr_is_one_of(const char *word, const char *list) {
    const size_t length = strlen(word);
    while (*list) {
        const size_t item = strcspn(list, " ");
        if (item == length && mr_same_letters(word, list, length))
            return true;
        list += item + (list[item] == ' ');
    }
    return false;
}
