#!/bin/bash
# The files of tests/cases, through mrnprk-check --json.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"

# gives FILE STATUS FRAGMENT...
gives() {
    exits "$2" mrnprk-check --json --stability --eval=-10+2i,-1+i "$cases/$1"
    shift 2
    for fragment; do has out "$fragment"; done
}

sets() {
    grep -qE "\"stage_set\": \[$1\].*\"stage_set\": \[$2\]" out || fail "the stage sets are not $1 and $2"
}

test_first_example() {
    gives first-example.tab 0 '"order": 1, "additive' '"exact": true' '"multirate": true' \
        '"coupling": "fully-coupled"' '"stiffly_accurate": true, "l_stable_z1": false' \
        '"stiff_limit": "-z2/3 - z2^2/27"' '"error_norm": 0.527046276'
    sets 4 '1, 2, 3'
}

test_wrapped_ssp2() {
    gives wrapped-ssp2.tab 0 '"order": 2, "additive' '"multirate": false' '"l_stable_z1": true' \
        '"error_norm": 0.194129827' '"r": [0.0263561920053' ', -0.26639639119'
    sets '2, 4' '1, 3'
}

test_wrapped_ssp3() {
    gives wrapped-ssp3.tab 0 '"order": 3, "additive' '"coupling": "1->2"' '"l_stable_z1": true' \
        '"error_norm": 0.147264711' '"r": [0.012053943385' ', -0.024474431066'
    sets '2, 3, 6' '1, 4, 5'
    sed -E 's/^a\(([0-9]),([0-9]),([0-9])\)/a(\1,\3,\2)/' "$cases/wrapped-ssp3.tab" >swapped.tab
    exits 1 mrnprk-check swapped.tab
    has out 'coupling 1->2 is claimed, but it is 2->1'
}

test_stage_in_neither_set() {
    gives stage-in-neither-set.tab 0 '"order": 1, "additive' '"exact": true' '"neither_set": [2]' \
        '"reducible": false, "stiffly'
    sets 1 1
}

test_lobatto() {
    gives lobatto-nonlinear-failure.tab 1 '"order": 2, "additive_order": 4' '"exact": true' \
        '"failed_conditions": [{"tree": "F12[F,F]", "order": 3, "nonlinear": true, "residual": -0.083333333333' \
        '"holds": false}], "suspects"' '"r": [0.203025718608' ', 0.054059505799'
    exits 1 mrnprk-check "$cases/lobatto-nonlinear-failure.tab"
    has out 'sum b(i,j) c(i) c(j) = 1/4, wanted 1/3'
    has out 'fully implicit'
    has out 'No single change'
}

test_classical_and_additive() {
    gives ssp3-shu-osher.tab 0 '"kind": "classical"' '"order": 3, "additive' '"exact": true' \
        '"real_interval": 2.5127453266183'
    gives bogacki-shampine.tab 0 '"order": 3, "additive' '"embedded_order": 2' '"exact": true'
    for variant in 1 2 3; do
        exits 0 mrnprk-wrap --order 3 --variant $variant "$cases/bogacki-shampine.tab"
    done
    gives additive-unequal-abscissae.tab 0 '"kind": "additive"' '"order": 2, "additive'
}

test_rounded() {
    gives rounded-six-digits.tab 0 '"order": 3, "additive' '"exact": false, "digits": 5'
    exits 1 mrnprk-check --digits 12 "$cases/rounded-six-digits.tab"
    exits 1 mrnprk-check --tolerance 1e-9 "$cases/rounded-six-digits.tab"
    gives rounded-long-fractions.tab 0 '"order": 3, "additive' '"exact": false, "digits": 26'
}

test_mistakes() {
    gives typo-one-digit.tab 1 '"order": 1, "additive' \
        '"suspects": [{"coefficient": "a(6,3)", "line": 16' '"suggested": -1.3816764132553'
    gives typo-stray-diagonal.tab 1 '"order": 1, "additive' 'row 4 sums to 2' \
        '"suspects": [{"coefficient": "a(4,4)", "line": 6, "value": 1.0, "suggested": 0.0'
    exits 0 mrnprk-check --tolerance 1e-2 "$cases/typo-one-digit.tab" --order 2
    gives order-claimed-too-high.tab 1 '"order": 1, "additive' '"exact": true' '"residual": 1.5'
}

test_pasted() {
    gives pasted-from-latex.tab 0 '"order": 3, "additive' '"exact": true'
    gives saved-from-spreadsheet.csv 0 '"order": 3, "additive' '"digits": 15'
    gives pasted-from-matlab.m 0 '"name": "IMEX midpoint"' '"order": 2, "additive' '"exact": true'
}

test_printed_butcher_tableaux_read_back() {
    mrnprk-check --underlying "$cases/wrapped-ssp3.tab" | sed '1,/method 2, reduced/d' | mrnprk-check - >out
    has out 'order 3 (exact)'
}

test_the_paper_s_methods_regenerate() {
    for m in 1 4 16; do
        mrnprk-wrap --order 2 --substeps $m ssp2 | cmp - "$top_srcdir/tableaux/mrnprk2-ssp2-${m}x.tab"
    done
    for m in 1 2 4 8; do
        mrnprk-wrap --order 3 --substeps $m ssp3 | cmp - "$top_srcdir/tableaux/mrnprk3-1-ssp3-${m}x.tab"
    done
}

run_tests
