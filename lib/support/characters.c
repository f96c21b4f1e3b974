/* What the characters of a PDF, a web page or a word processor stand for. */
#include "support/support.h"

uint32_t mr_look_alike(uint32_t c) {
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

char mr_subscript(uint32_t point) {
    if (point >= 0x2080 && point <= 0x208a)
        return "0123456789+"[point - 0x2080];
    return point == 0x2099 ? 'n' : '\0';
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
