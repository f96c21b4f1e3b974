/* The properties, as text and as JSON. */
#include "report/report.h"

#define OF_METHOD(key, name, kind, infinite, undefined)                                            \
    { #key, name, kind, offsetof(mr_properties, key), infinite, undefined }
#define OF_EMBEDDED(key, name, kind)                                                               \
    { "embedded_" #key, name, kind, offsetof(mr_embedded_properties, key), "unbounded", "unknown" }

// clang-format off
const mr_property mr_method_properties[] = {
    OF_METHOD(stage_order, "Stage order", MR_COUNT, "", ""),
    OF_METHOD(weak_stage_order, "Weak stage order", MR_COUNT, "unbounded", ""),
    OF_METHOD(fsal, "First same as last", MR_FLAG, "", ""),
    OF_METHOD(symmetric, "Symmetric", MR_FLAG, "", ""),
    OF_METHOD(symplectic, "Symplectic", MR_FLAG, "", ""),
    OF_METHOD(algebraically_stable, "Algebraically stable", MR_FLAG, "", ""),
    OF_METHOD(a_alpha, "A(alpha) in degrees", MR_FIGURE, "", "none"),
    OF_METHOD(r_infinity, "R at infinity", MR_FIGURE, "unbounded", ""),
    OF_METHOD(dispersion_order, "Dispersion order", MR_COUNT, "no error", "unknown"),
    OF_METHOD(dissipation_order, "Dissipation order", MR_COUNT, "no error", "unknown"),
    OF_METHOD(internal_amplification, "Internal amplification", MR_FIGURE, "unbounded", ""),
    OF_METHOD(largest_coefficient, "Largest coefficient", MR_FIGURE, "unbounded", ""),
    {0}};

const mr_property mr_properties_of_embedded[] = {
    OF_EMBEDDED(error_norm, "Embedded error norm", MR_FIGURE),
    OF_EMBEDDED(ratio_b, "Embedded ratio B", MR_FIGURE),
    OF_EMBEDDED(ratio_c, "Embedded ratio C", MR_FIGURE),
    OF_EMBEDDED(ratio_e, "Embedded ratio E", MR_FIGURE),
    OF_EMBEDDED(real_interval, "Embedded real interval", MR_FIGURE),
    OF_EMBEDDED(imaginary_interval, "Embedded imaginary interval", MR_FIGURE),
    OF_EMBEDDED(a_stable, "Embedded A-stable", MR_FLAG),
    OF_EMBEDDED(r_infinity, "Embedded R at infinity", MR_FIGURE),
    {0}};
// clang-format on

const char *mr_property_text(mr_sheet *c, const mr_property *property, const void *properties) {
    const mrnprk_measure measure = mr_property_of(property, properties);
    if (property->kind == MR_FLAG)
        return measure.value != 0 ? "yes" : "no";
    if (!isfinite(measure.value))
        return isnan(measure.value) ? property->undefined : property->infinite;
    return mr_figure(c, measure, 5);
}

void mr_put_properties(mr_sheet *c, const mrnprk_report *f) {
    const size_t count = f->tableau->terms.arguments;
    for (size_t r = 0; r < count && count > 1; r++)
        mr_printf(&c->text, "%s%*sArgument %zu", r ? "" : "\n", r ? 4 : 31, "", r + 1);
    mr_puts(&c->text, "\n");
    for (const mr_property *p = mr_method_properties; p->key; p++) {
        mr_printf(&c->text, "  %-29s", p->name);
        for (size_t r = 0; r < count; r++)
            mr_printf(&c->text, r + 1 < count ? "%-14s" : "%s\n",
                      mr_property_text(c, p, &f->arguments[r].properties));
    }
    for (const mr_property *p = mr_properties_of_embedded; p->key && f->tableau->embedded; p++)
        mr_printf(&c->text, "  %-29s%s%s\n", p->name, mr_property_text(c, p, &f->embedded),
                  mr_qualifier(mr_property_of(p, &f->embedded)));
}

void mr_add_properties(json_t *object, const mr_property *list, const void *properties) {
    for (const mr_property *p = list; p->key; p++) {
        const double value = mr_property_of(p, properties).value;
        json_t *item = p->kind == MR_FLAG                       ? json_boolean(value != 0)
                       : p->kind == MR_COUNT && isfinite(value) ? mr_json_count((size_t)value)
                                                                : mr_json_real(value);
        json_object_set_new(object, p->key, item);
    }
}
