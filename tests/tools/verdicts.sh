#!/bin/bash
# The files of tests/cases/verdicts, and output that must lose nothing.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"

verdicts=$cases/verdicts

# says STATUS FILE FRAGMENT...
says() {
    exits "$1" mrnprk-check "$verdicts/$2.tab"
    shift 2
    cat err >>out
    for fragment; do has out "$fragment"; done
}

test_intervals() {
    says 0 narrow-gap 'real 3.18398'
    says 0 pole 'real 0.999'
    says 0 verner-imaginary-interval 'imaginary 0,'
}

test_rounded_stability() {
    says 0 gauss4-four-decimals 'not L-stable'
    says 0 gauss3-six-decimals 'A-stable (within its digits)' 'cannot settle'
    exits 0 mrnprk-check --json "$verdicts/gauss3-six-decimals.tab"
    has out '"implicit_a_stable": true'
    has out 'cannot settle'
}

test_ssp_coefficients() {
    for file in ssp-four-digits ssp-five-digits; do
        says 0 $file
        grep -q 'SSP coefficient 0.5$' out
    done
    says 0 ssp-implicit 'SSP coefficient 2'
}

test_large_methods_say_that_they_are_sampled() {
    exits 0 mrnprk-check ssp3-40x
    has out '(sampled)'
    exits 0 mrnprk-check ssp3-20x
    lacks out sampled
}

test_orders_of_rounded_tables() {
    exits 1 mrnprk-check --order 7 "$verdicts/verner-ten-digits.tab"
    has out 'it has order 6'
    says 0 fourteen-digits-typed 'order 3 (to 9 digits)' 'hold only to 9'
    says 0 three-decimals 'order 3 (to 3 digits)' 'are rounded'
    printf 'order = 2\na(2,1) = 0.499\nb(2) = 1\n' | exits 1 mrnprk-check -
    printf '0 |\n0.33 | 0.33\n0.67 | -0.33 1\n1 | 1 -1 1\n | 0.12 0.37 0.37 0.13\n' | exits 1 mrnprk-check -
}

test_abscissae() {
    says 1 abscissa-far-digit '(line 6; off by -1.0e-35)'
    says 1 copied-abscissae 'explicit c(1) should be 0, explicit c(2) should be 1'
    lacks out 'Suspect'
}

test_useless_estimates() {
    says 0 same-weights 'estimates nothing'
    printf '0 |\n1/2 | 1/2\n1/2 | 0 1/2\n1 | 0 0 1\n | 1/6 1/3 1/3 1/6\n | 1/6 2/3 0 1/6\n' | exits 0 mrnprk-check -
    has err "blind to y' = g(t)"
}

test_tiny_diagonal() {
    says 0 tiny-diagonal 'real 2,'
    exits 0 mrnprk-run "$verdicts/tiny-diagonal.tab" --problem nonlinear --steps 100,200 --csv
    awk -F, 'NR == 3 { exit !($6 < 1e-4 && $7 > 1.9) }' out
}

test_gsl_never_aborts() {
    exits 2 mrnprk-design --order 2 --starts 2 "$verdicts/huge-guess.tab"
    has err 'first guess'
    for value in '?(1e30)' '?*1e300' '1e-300/?' 'exp(?(5000))' '?(1e29)^40' '0*?' 'sqrt(?(1e-9))*1e200'; do
        printf 'a(2,1) = %s\nb(1) = %s\nb(2) = %s\n' "$value" "$value" "$value" >wild.tab
        mrnprk-design --order 2 --starts 2 --minimise error wild.tab >out 2>err || [ $? -le 2 ] || fail "$value: $(cat err)"
    done
}

test_fortran_lines_fit() {
    mrnprk-emit "$verdicts/long-constant.tab" --format fortran --digits 40 --prefix abcdefghijklmnopqrstuvwxyzabcde -o m.f90
    awk 'length > 132 { exit 1 }' m.f90
    needs gfortran "$FORTRAN"
    $FORTRAN -std=f2008 -Werror -c m.f90
}

test_arkode_refuses_an_implicit_explicit_table() {
    exits 1 mrnprk-emit imim-nprk2-32a --format arkode
    has err 'implicit in the second argument'
}

test_bidirectional_controls_are_escaped() {
    printf 'name = a\342\200\256b\342\201\246c\nb(1) = 1\n' >bidi.tab
    for format in c c-plan c-stepper fortran python julia matlab arkode latex json tab; do
        mrnprk-emit bidi.tab --format $format -o out
        lacks out $'\342\200\256'
        lacks out $'\342\201\246'
    done
}

test_elementary_functions() {
    exits 0 mrnprk-check - <<<'a(2,1) = sin(pi/6)*cbrt(-8)*cos(pi)/2; b(2) = tan(pi/4)*log(exp(1))'
    has out 'order 2 (to 7'
    exits 2 mrnprk-check - <<<'b(1) = log(-1)'
    exits 2 mrnprk-check - <<<'b(1) = tan(pi/2)'
    exits 2 mrnprk-check - <<<'b(1) = exp(10^9)'
}

test_descriptors_are_written_in_place() {
    needs /proc "$(ls -d /proc/self/fd)"
    ln -s /proc/self/fd/1 link
    echo first >log
    mrnprk-check rk4 -o link >>log
    [ -L link ] && [ "$(head -n 1 log)" = first ]
    has log 'order 4'
    mrnprk-check rk4 -o link | grep -q 'order 4'
}

test_links_owners_and_modes_survive() {
    ln -s missing dangling
    mrnprk-check rk4 -o dangling
    [ -L dangling ]
    chmod 640 missing
    [ "$(id -u)" != 0 ] || chown 123:456 missing
    before=$(stat -c '%u %g %a' missing)
    mrnprk-check ssp3 -o dangling
    [ "$(stat -c '%u %g %a' missing)" = "$before" ]
    ln missing second-name
    mrnprk-check euler -o missing
    has second-name 'order 1'
    ln -s loop loop
    exits 2 mrnprk-check rk4 -o loop
}

run_tests
