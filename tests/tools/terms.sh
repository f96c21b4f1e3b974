#!/bin/bash
# The tools on methods for any sum of terms.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"
methods=$cases/methods

test_each_example_has_its_order() {
    local file
    for file in "$methods"/*.tab; do
        exits 0 mrnprk-check --json "$file"
        has out "\"order\": $(sed -n 's/^order = //p' "$file"),"
    done
}

test_trees_are_counted() {
    local terms wanted
    while IFS=: read -r terms wanted; do
        [ "$(for p in 1 2 3 4 5 6; do mrnprk-trees --terms "$terms" --order $p --count; done | xargs)" = "$wanted" ] ||
            fail "$terms"
    done <<'END'
F(u):1 1 2 4 9 20
I(u) + E(v):2 4 14 52 214 916
S(u, v) + E(w):2 6 31 177 1118 7447
I(u) + E(v) + F(w):3 9 45 246 1485 9432
F(u, v, w):1 3 15 82 495 3144
END
    exits 2 mrnprk-trees --terms 'F(a,b,c,d,e,f,g,i)' --order 12
    has err 'past the limit'
}

test_mistakes_are_placed() {
    local line message
    while IFS='|' read -r line message; do
        printf '%s\n' 'terms = S(u,v) + E(w)' 'k = E(y)' "$line" >m.tab
        exits 2 mrnprk-check m.tab
        has err "$message"
    done <<'END'
ynext = y + h*Q(y)|m.tab:3:15: 'Q' is not among the terms
ynext = y + h*E(y,y)|m.tab:3:15: E takes 1 argument
ynext = y + h*E(w)|m.tab:3:17: w is the running state
ynext = y + h*E(k)|m.tab:3:17: this is a slope
END
    echo 'terms = F(a,b,c,d,e,f,g,i,j)' >m.tab
    exits 2 mrnprk-check m.tab
    has err 'limit of 8'
}

test_a_wrong_forcing_is_found() {
    sed 's|h/2\*(S|h/3*(S|' "$methods/irk21a.tab" >m.tab
    exits 1 mrnprk-check m.tab
    has out 'order 2 is claimed, but it has order 1'
}

# By hand, U = -1/3, V = 1 and R = -5/3.
test_a_further_variable_enters_r() {
    exits 0 mrnprk-check "$methods/three-arguments.tab" --z v=-1 --eval=-1,-2
    has out '-1.66666'
    exits 2 mrnprk-check "$methods/three-arguments.tab" --z x=1
}

# Euler's method on the sum, whose eigenvalues are -1/2 and -3/2, is stable up to 4/3.
test_matrices_that_do_not_commute() {
    printf '%s\n' 'terms = A(u) + B(v)' 'ynext = y + h*(A(y) + B(y))' >m.tab
    exits 0 mrnprk-check m.tab --lambda '[-1 4; 0 -1], [0 0; 0.0625 0]'
    has out 'largest 1.33333'
}

test_a_method_without_relaxation_order_gets_a_warning() {
    exits 0 mrnprk-check mrnprk4i-rk4-6x
    grep -q relaxation out err
    exits 0 mrnprk-check --stability --json mrnprk4i-rk4-6x
    has out '"relaxation_order": null'
}

test_the_mis_coupling_of_knoth_and_wolke_has_order_three() {
    mrnprk-wrap --mis knoth-wolke -o mis.tab
    mrnprk-wrap --with mis.tab --substeps 6 rk4 | mrnprk-check --order 3 -
    mrnprk-wrap --mis heun3 -o mis.tab
    exits 1 mrnprk-check --order 3 mis.tab
}

test_three_terms_are_emitted_or_refused() {
    mrnprk-wrap --with mri-sr32 rk4 -o m.tab
    mrnprk-emit m.tab --format tab | mrnprk-check --order 3 -
    mrnprk-emit m.tab --prefix m -o m.h
    mrnprk-emit m.tab --format c-plan --prefix p -o p.h
    printf '#include "%s"\n' m.h p.h | $CC -std=c99 -fsyntax-only -I. -I"$top_srcdir/lib/include" -x c -
    mrnprk-stabplot mri-sr32 -o m.png
    exits 2 mrnprk-emit m.tab --format fortran
    has err 'has 3 arguments'
}

# Heun's method as ARKODE has it: the embedding adds nothing to the stage before the last.
test_an_embedding_may_be_a_row_of_zeros() {
    echo '{"embedded_order": 1, "c": [0, 1, 1], "W": [[[0, 0, 0], [1, 0, 0], [-0.5, 0.5, 0], [0, 0, 0]]]}' | mrnprk-check - >out
    has out 'order 2 (exact), embedded order 1'
}

test_a_requirement_is_met_or_named() {
    printf '%s\n' 'order = 2' 'c = ?' 'a(2,1) = c' 'b(1) = ?' 'b(2) = ?' >two.tab
    { cat two.tab && echo 'require c = 3/4'; } | mrnprk-design - >found
    has found 'b(2) = 2/3'
    { cat two.tab && printf 'require %s\n' 'c >= 2' 'c <= 1'; } >impossible.tab
    exits 1 mrnprk-design impossible.tab --starts 4
    grep -q 'c >= 2\|c <= 1' err
}

test_a_shape_needs_no_template() {
    mrnprk-design --shape IFIFJ --order 2 --enough 6 --starts 2 --digits 20 --require 'g = 1/4' -o whole.tab
    has whole.tab 'g = 1/4'
    exits 0 mrnprk-check --strict --stability --json whole.tab
    has out '"l_stable_z1": true'
    mrnprk-design --shape IFIFJ --order 2 --enough 6 --starts 2 --digits 20 --drop -o lean.tab
    mrnprk-check --strict lean.tab
    [ "$(wc -l <lean.tab)" -lt "$(wc -l <whole.tab)" ]
    exits 2 mrnprk-design --shape FIJ --order 2
}

run_tests
