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

test_joint_intervals_hold_for_every_z1() {
    says 0 joint-pole 'z1 <= 0: real 0 '
    says 0 joint-stiff-limit 'real 0.5 in the stiff limit' '(sampled in z2)'
    says 0 joint-flow 'imaginary 0 in the stiff limit'
    lacks out '--stability gives'
    # The same pole, wherever it lies and however weak it is.
    for place in 1/700 2/7 13 10^7; do
        for weight in 10^3 10^9; do
            sed "s|h/3\*F|h/($place)*F|; s|h/1000|h/$weight|" "$verdicts/joint-pole.tab" >pole.tab
            exits 0 mrnprk-check --json pole.tab
            has out '"joint_real_interval": 0.0,'
        done
    done
}

test_reports_say_only_what_applies() {
    says 0 explicit-multirate 'order 1; intervals: real 2,' 'order 1; intervals: real 6,'
    lacks out Joint
    lacks out L-stable
    exits 0 mrnprk-check --stability "$verdicts/criterion.tab"
    has out 'does not apply'
    has out 'not L-stable'
}

# kutta LINE: Kutta's method below that line.
kutta() {
    printf '%s\n' "$1" '0 |' '1/2 | 1/2' '1 | -1 2' '| 1/6 2/3 1/6' >kutta.tab
}

test_mistyped_claims_are_named() {
    for line in 'order 4' 'Order: 4' 'ordre 4' 'oder = 4' 'odrer = 4' 'stage_order = 2' 'embedded order = 3' \
        'embeded_order = 2' 'coupling 1->2' 'coupling fully-coupled' 'l_stable = 1' 'ssp_coefficient = 3/2'; do
        kutta "$line"
        exits 0 mrnprk-check kutta.tab
        has err 'line 1 '
        exits 1 mrnprk-check --strict kutta.tab
    done
    printf '%s\n' 'order,4' '0,0' ',1' >euler.csv
    exits 1 mrnprk-check --strict euler.csv
    printf '%s\n' '{"a": [[0]], "b": [1],' '"ordr": 2}' >euler.json
    exits 1 mrnprk-check --strict euler.json
    has err '"ordr" on line 2 is not read; did you mean order?'
}

test_honest_titles_and_constants_stay_quiet() {
    for line in 'Kutta 1901' 'Table 2' 'RK3' 'Order 3 method of Kutta' 'A method of order 3' '3rd order' \
        'gamma = 1/2' 'theta = 1' 's = 3' 'lambda = 2' 'omega = 1' 'rho = 1' 'sigma = 2'; do
        kutta "$line"
        exits 0 mrnprk-check --strict kutta.tab
    done
    printf '%s\n' 'border = 1' 'b(1) = border' | exits 0 mrnprk-check --strict -
    mrnprk-emit --format json ars222 | exits 0 mrnprk-check --strict -
}

test_strict_refuses_what_is_unconfirmed() {
    says 0 bs5-three-decimals UNCONFIRMED
    exits 1 mrnprk-check --strict "$verdicts/bs5-three-decimals.tab"
    exits 0 mrnprk-check --strict rk4
}

test_design_returns_no_empty_estimate() {
    exits 1 mrnprk-design "$verdicts/design-same-weights.tab"
    has err 'no embedded method'
}

test_an_objective_loses_no_solution() {
    for objective in '--minimise error' '--minimise error --bound 1' '--maximise ssp'; do
        # shellcheck disable=SC2086 # flags
        mrnprk-design $objective "$verdicts/design-minimise.tab" | exits 0 mrnprk-check --order 4 -
    done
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
