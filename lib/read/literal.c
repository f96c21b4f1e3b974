/* Literals. */
#include "read/reader.h"

size_t mr_integer_node(mr_reader *r, int64_t value, size_t offset) {
    return mr_add_integer(r->f, value, offset);
}

static bool read_decimal(mr_reader *r, size_t *node) {
    const mr_token *token = &r->token;
    const size_t significant = r->digits.length - strspn(r->digits.bytes, "0");
    if (significant > MRNPRK_MAX_DIGITS)
        return MR_PAST_LIMIT(r, token->begin, "the number of digits", MRNPRK_MAX_DIGITS);
    if (llabs(token->exponent + (int64_t)significant) > MRNPRK_MAX_EXPONENT)
        return MR_PAST_LIMIT(r, token->begin, "the exponent", MRNPRK_MAX_EXPONENT);
    if (!mr_room_for_node(r, token->begin))
        return false;
    *node = mr_add_decimal(r->f, r->digits.bytes, token->exponent, token->begin, token->end);
    r->literal_bits += mr_bits(&r->f->values[*node]);
    if (r->literal_bits / 8 > MRNPRK_MAX_NUMBER_BYTES)
        return MR_PAST_LIMIT(r, token->begin, "the size in bytes of the numbers up to here",
                             MRNPRK_MAX_NUMBER_BYTES);
    return true;
}

bool mr_read_literal(mr_reader *r, size_t *node) {
    if (r->token.kind == MR_TOKEN_NUMBER) {
        const bool whole = r->token.exponent == 0;
        if (!read_decimal(r, node))
            return false;
        mr_advance(r);
        if (!whole || r->token.kind != MR_TOKEN_VULGAR || r->token.spaced)
            return true;
    } else
        *node = mr_integer_node(r, 0, r->token.begin);
    mr_number *value = &r->f->values[*node];
    mr_add_ratio(value, value, r->token.numerator, (uint64_t)r->token.denominator);
    r->f->nodes[*node].left = 0;
    mr_advance(r);
    return true;
}
