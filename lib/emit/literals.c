/* Numbers, strings and remarks that the languages spell alike. */
#include "emit/emit.h"

#include <float.h>

/* Past these, a literal rounds to the same quadruple as the true value but for one case in 10^10.
 */
enum { WIDE_DIGITS = 46, PIECE_BYTES = 60 };

void mr_put_verdict(mr_emitter *e, const char *before, const char *after) {
    const mrnprk_verdict *v = &e->verdict;
    mr_printf(&e->text, "%s%s by mrnprk %s: %s.%s", before,
              v->ok && mrnprk_verdict_is_confirmed(v) ? "Verified" : "Found", mrnprk_version(),
              mr_pool_text(&e->pool, mrnprk_verdict_summary(v)), after);
    for (size_t n = 0; n < v->failures.count; n++)
        mr_printf(&e->text, "%sWARNING, emitted with --force although a claim fails: %s.%s", before,
                  v->failures.lines[n], after);
    if (!mrnprk_verdict_is_confirmed(v))
        mr_printf(&e->text, "%sWARNING: the table has too few digits to confirm that order.%s",
                  before, after);
}

static const char *decimal(mr_emitter *e, const mr_number *x, size_t digits) {
    mr_text text = {0};
    mr_put_decimal(&text, x, digits);
    if (mr_sign(x) == 0)
        mr_puts(&text, ".0");
    char *exponent = text.bytes + strcspn(text.bytes, "e"), *end = exponent;
    while (end[-1] == '0' && end[-2] != '.')
        end--;
    memmove(end, exponent, strlen(exponent) + 1);
    return mr_pool_text(&e->pool, mr_text_take(&text));
}

const char *mr_shortest(mr_emitter *e, double value, mr_real_type type) {
    mr_number x = {0};
    mpfr_t again;
    mpfr_init2(again, type == MR_FLOAT ? FLT_MANT_DIG : DBL_MANT_DIG);
    mr_set_double(&x, fmax(fmin(value, DBL_MAX), -DBL_MAX), DBL_MANT_DIG);
    const char *text = NULL;
    for (size_t digits = type == MR_FLOAT ? FLT_DIG : DBL_DIG;
         !text || (mpfr_cmp_d(again, mrnprk_number_double(&x)) != 0 && digits <= DBL_DECIMAL_DIG);
         digits++)
        mpfr_set_str(again, text = decimal(e, &x, digits), 10, MPFR_RNDN);
    mpfr_clear(again);
    mr_clear(&x);
    return text;
}

const char *mr_real(mr_emitter *e, const mr_number *x) {
    if (e->digits || e->type > MR_FLOAT)
        return decimal(e, x, e->digits ? e->digits : WIDE_DIGITS);
    if (e->type == MR_DOUBLE)
        return mr_shortest(e, mrnprk_number_double(x), MR_DOUBLE);
    mpfr_t nearest;
    mpfr_init2(nearest, FLT_MANT_DIG);
    mrnprk_number_mpfr(nearest, x);
    const double value = mpfr_get_flt(nearest, MPFR_RNDN);
    mpfr_clear(nearest);
    return mr_shortest(e, value, MR_FLOAT);
}

void mr_put_indices(mr_emitter *e, const mrnprk_entry *entry, size_t base) {
    if (entry->i < e->t->stages)
        mr_printf(&e->text, "%zu, ", entry->i + base);
    mr_printf(&e->text, "%lld, %lld",
              (long long)base + (entry->j == MRNPRK_ABSENT ? -1 : (long long)entry->j),
              (long long)base + (entry->k == MRNPRK_ABSENT ? -1 : (long long)entry->k));
}

void mr_put_string(mr_emitter *e, const char *string, const char *special, bool octal) {
    mr_puts(&e->text, "\"");
    for (size_t step = 0; *string; string += step) {
        const uint32_t point = mr_code_point(string, &step);
        const unsigned char c = (unsigned char)*string;
        if (!octal && step > 0 && mr_is_bidirectional(point)) {
            mr_printf(&e->text, "\\u%04x", (unsigned)point);
            continue;
        }
        step = 1;
        if (c < ' ' || c == 127 || (octal && c > 127))
            mr_printf(&e->text, "\\%03o", c);
        else
            mr_printf(&e->text, strchr(special, c) ? "\\%c" : "%c", c);
    }
    mr_puts(&e->text, "\"");
}

void mr_put_quoted(mr_emitter *e, const char *string, const char *joint) {
    mr_puts(&e->text, "'");
    for (size_t piece = e->text.length, step = 0; *string; string += step) {
        if (joint && e->text.length - piece > PIECE_BYTES && (*string & 0xc0) != 0x80) {
            mr_printf(&e->text, "'%s'", joint);
            piece = e->text.length;
        }
        /* These strings have no escapes, so such a character is named. */
        const uint32_t point = mr_code_point(string, &step);
        if (step > 0 && mr_is_bidirectional(point)) {
            mr_printf(&e->text, "[U+%04X]", (unsigned)point);
            continue;
        }
        step = 1;
        mr_printf(&e->text, *string == '\'' ? "'%c" : "%c",
                  (unsigned char)*string < ' ' ? ' ' : *string);
    }
    mr_puts(&e->text, "'");
}
