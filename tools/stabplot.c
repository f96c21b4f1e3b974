#include "cli/cli.h"

static const cli_tool TOOL = {
    "mrnprk-stabplot",
    "[OPTION]... METHOD... -o FILE",
    "Draw slices of the stability region.",
    "The slice P(z1) holds the z2 with |R(z1,z2)| <= 1 and |R(conj z1,z2)| <= 1. Each METHOD gets "
    "a panel, with its slices overlaid. FILE ends in .png, .svg or .pdf, or in .csv for the points "
    "of the boundaries.",
    (const cli_flag[]){
        {"z1", "Z1,...",
         "the slices (default 0,-100,-1e4, and --ray 0 for a multirate method; for a classical "
         "method, its ordinary region)"},
        {"z", "NAME=VALUE,...",
         "the variable of an argument between the first and the last (default 0)"},
        {"ray", "DEG,...",
         "the region stable for every z1 on the ray at this angle from the negative real axis; 0 "
         "suits diffusion"},
        {"sector", "DEG,...", "the same for every z1 within this angle of that axis"},
        {"order-star", NULL, "draw where |R| >= |exp(z1 + z2)|, at z1 = 0 or at each --z1"},
        {"lambda", "L1,L2",
         "mark h times this pair's L2, or its sum for a classical method; may be repeated"},
        {"eigenvalues", "FILE", "the same for a file with a pair on each line"},
        {"step", "H", "that h (default: each method's largest stable step)"},
        {"swap", NULL, "exchange the roles of z1 and z2"},
        {"window", "XMIN:XMAX:YMIN:YMAX", "the part of the plane to show (default: fitted)"},
        {"heat", NULL, "colour by |R|, with a panel for each slice"},
        {"mask", NULL,
         "write one slice as a bare grey PNG: 255 where a pixel's centre is inside, 0 elsewhere"},
        {"size", "WxH", "of the whole picture, in pixels"},
        {"columns", "N", "of panels"},
        {"title", "TEXT", "above the panels"},
        CLI_STYLE_FLAGS,
        {"threads", "N", "default: all cores"},
        {NULL, NULL, NULL}},
    "  mrnprk-stabplot mrnprk3-1-ssp3-8x -o slices.png\n"
    "  mrnprk-stabplot mrnprk2-ssp2-4x --ray 0 --sector 45 -o diffusion.pdf\n"
    "  mrnprk-stabplot rk4 --mask --window -3:1:-3:3 --size 400x600 -o mask.png\n"};

static mrnprk_window read_window(cli *c, const char *text) {
    double bounds[4];
    char *part = cli_keep(c, strdup(text));
    for (size_t n = 0; n < CLI_LENGTH(bounds); n++) {
        char *end = part + strcspn(part, ":");
        if ((*end == ':') != (n + 1 < CLI_LENGTH(bounds)))
            cli_refuse(c, "--window takes XMIN:XMAX:YMIN:YMAX, not '%s'", text);
        *end = '\0';
        bounds[n] = cli_parse_real(c, "window", part, -1e100, 1e100);
        part = end + 1;
    }
    return (mrnprk_window){bounds[0], bounds[1], bounds[2], bounds[3]};
}

static size_t read_slices(cli *c, const mrnprk_slice **slices) {
    mrnprk_complex *points = NULL;
    char **angles[2];
    const size_t counts[] = {cli_list(c, "ray", &angles[0]), cli_list(c, "sector", &angles[1])};
    size_t count = cli_complex_list(c, "z1", &points);
    mrnprk_slice *list = cli_alloc(c, count + counts[0] + counts[1] + 1, sizeof *list);
    for (size_t n = 0; n < count; n++)
        list[n].z1 = points[n];
    if (cli_value(c, "order-star")) {
        if (counts[0] + counts[1] > 0 || cli_value(c, "heat"))
            cli_refuse(c, "--order-star does not go with --ray, --sector or --heat");
        count += count == 0;
        for (size_t n = 0; n < count; n++)
            list[n].kind = MRNPRK_ORDER_STAR;
    }
    for (size_t sector = 0; sector < 2; sector++)
        for (size_t n = 0; n < counts[sector]; n++)
            list[count++] = (mrnprk_slice){
                .kind = sector ? MRNPRK_SECTOR : MRNPRK_RAY,
                .degrees = cli_parse_real(c, sector ? "sector" : "ray", angles[sector][n], 0, 180)};
    *slices = list;
    return count;
}

int main(int argc, char **argv) {
    cli c;
    cli_start(&c, &TOOL, argc, argv);
    cli_expect_operands(&c, 1, MRNPRK_MAX_PANELS, "a METHOD");
    const char *path = cli_value(&c, "output");
    const char *bounds = cli_value(&c, "window");
    if (!path)
        cli_refuse(&c, "-o FILE is missing");

    const mrnprk_page page = cli_page(&c, path);
    const mrnprk_style style = cli_style(&c);
    const mrnprk_window window = bounds ? read_window(&c, bounds) : (mrnprk_window){0};
    mrnprk_tableau **methods = cli_alloc(&c, c.operand_count, sizeof(mrnprk_tableau *));
    mrnprk_figure figure = {.methods = (const mrnprk_tableau *const *)methods,
                            .method_count = c.operand_count,
                            .window = bounds ? &window : NULL,
                            .heat = cli_value(&c, "heat"),
                            .swapped = cli_value(&c, "swap"),
                            .threads = cli_count(&c, "threads", 1, MRNPRK_MAX_THREADS)};
    figure.slice_count = read_slices(&c, &figure.slices);
    mrnprk_eigenvalues *pairs = NULL;
    const size_t pair_count = cli_eigenvalues(&c, &pairs);
    const double step = cli_positive(&c, "step");
    if (step > 0 && pair_count == 0)
        cli_refuse(&c, "--step needs --lambda or --eigenvalues");
    if (pair_count > 0 && (cli_value(&c, "mask") || page.format == MRNPRK_CSV))
        cli_refuse(&c, "a mask or a CSV file cannot show eigenvalues");
    mrnprk_error error;
    mrnprk_picture picture;
    for (size_t n = 0; n < c.operand_count; n++) {
        cli_require(&c, mrnprk_method_load(c.operands[n], 0, &methods[n], &error), &error);
        cli_set_variables(&c, methods[n]);
    }
    cli_require(&c,
                cli_value(&c, "mask") ? mrnprk_draw_mask(&figure, &page, &picture, &error)
                                      : mrnprk_draw_styled(&figure, pairs, pair_count, step, &page,
                                                           &style, &picture, &error),
                &error);
    fwrite(picture.bytes, 1, picture.size, c.out);
    if (picture.remarks)
        fputs(picture.remarks, stderr);
    mrnprk_picture_clear(&picture);
    for (size_t n = 0; n < c.operand_count; n++)
        mrnprk_tableau_free(methods[n]);
    return cli_finish(&c, 0);
}
