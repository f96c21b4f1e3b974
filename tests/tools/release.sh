#!/bin/bash
# Programs and files of release 0.1.0, against the installed build.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"

install_build
old=$top_srcdir/tests/release/0.1.0
read -ra libraries < <(pkg-config --libs mrnprk)

# Compiled with the old headers, a program has the old layouts, as an old binary has.
test_c_examples_with_old_and_new_headers() {
    local include
    for include in "$old/include" "$prefix/include"; do
        $CC -I"$include" "$old/examples/heat.c" "${libraries[@]}" -o heat
        exits 0 ./heat
        has out 'u(0.1, 1) = 0.3556'
        $CC -I"$include" "$old/examples/analyse.c" "${libraries[@]}" -o analyse
        exits 0 ./analyse
        has out '99 stages, real interval 80.41'
    done
}

test_fortran_example() {
    needs gfortran "$FORTRAN"
    $FORTRAN "$old/examples/logistic.f90" "${libraries[@]}" -o logistic
    exits 0 ./logistic
    has out 'y(2) = 0.4508530'
}

test_problem_as_a_shared_object() {
    $CC -shared -fPIC -I"$old/include" "$old/examples/oscillator.c" -o oscillator.so
    exits 0 mrnprk-run mrnprk4-rk4-2x --problem ./oscillator.so --tolerance 1e-8 --csv
    awk -F, 'NR == 2 { exit !($6 > 0 && $6 < 1e-5) }' out
}

test_emitted_plan() {
    $CC -I"$old/include" -I"$old/examples" "$top_srcdir/tests/tools/old_plan.c" "${libraries[@]}" -o plan
    ./plan
}

test_written_files_open_as_the_same_methods() {
    local file
    for file in "$old"/written/*; do
        mrnprk-emit "$file" --format json --digits 30 | grep -v '"verified"' | cksum | sed "s|\$| ${file##*/}|"
    done | sort | diff - <(sort "$old/written.cksum")
}

test_names_give_the_same_methods() {
    local sum size name
    while read -r sum size name; do
        [ "$(mrnprk-emit "$name" --format json --digits 30 | sed -n '/^  "a"/,/^  "b"/p' | cksum)" = "$sum $size" ] ||
            fail "$name has changed"
    done <"$old/methods.cksum"
}

test_flags() {
    local tool flag
    while read -r tool flag; do
        [ -e "$tool" ] || "mrnprk-$tool" --help >"$tool"
        grep -qE -- "^  (-o, )?$flag( |\$)" "$tool" || fail "mrnprk-$tool has lost $flag"
    done <"$old/flags"
}

test_json_keys() {
    needs Python "$PYTHON"
    {
        mrnprk-check --json --verbose --underlying --stability --polynomials --eval=-1,-1 --z1=-1 \
            --lambda=-1,-1 --step 1 mrnprk2-ssp2-1x
        mrnprk-check --json "$cases/typo-one-digit.tab" || :
        mrnprk-run rk4 --problem nonlinear --tolerance 1e-3 --json
    } >reports.json
    "$PYTHON" "$top_srcdir/tests/tools/same_keys.py" "$old/reports.json" reports.json
}

test_emitted_names() {
    local format name
    while read -r format name; do
        [ -e "$format" ] || mrnprk-emit mrnprk2-ssp2-1x --prefix qq --format "$format" -o "$format"
        grep -qw "$name" "$format" || fail "the format $format has lost $name"
    done <"$old/emitted-names"
}

test_binary_interface() {
    local library
    needs libabigail "$(command -v abidiff)"
    needs x86-64 "$(uname -m | grep x86_64)"
    needs 'a shared build with debugging information' "$(objdump -h "$libdir/libmrnprk.so" | grep debug_info)"
    for library in libmrnprk libmrnprk-step; do
        abidiff --no-added-syms --headers-dir2 "$prefix/include" --drop-private-types \
            "$old/$library.abi" "$libdir/$library.so"
    done
}

run_tests
