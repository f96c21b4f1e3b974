#!/bin/bash
# Programs and files of each earlier release, against the installed build.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"

install_build
read -ra libraries < <(pkg-config --libs mrnprk)

# Compiled with the old headers, a program has the old layouts, as an old binary has.
keeps_c_examples_with_old_and_new_headers() {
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

keeps_fortran_example() {
    needs gfortran "$FORTRAN"
    [ ! -e "$old/include/mrnprk/mrnprk.f90" ] || $FORTRAN -fsyntax-only "$old/include/mrnprk/mrnprk.f90"
    $FORTRAN "$old/examples/logistic.f90" "${libraries[@]}" -o logistic
    exits 0 ./logistic
    has out 'y(2) = 0.4508530'
}

keeps_problem_as_a_shared_object() {
    $CC -shared -fPIC -I"$old/include" "$old/examples/oscillator.c" -o oscillator.so
    exits 0 mrnprk-run mrnprk4-rk4-2x --problem ./oscillator.so --tolerance 1e-8 --csv
    awk -F, 'NR == 2 { exit !($6 > 0 && $6 < 1e-5) }' out
}

keeps_emitted_plan() {
    $CC -I"$old/include" -I"$old/examples" "$top_srcdir/tests/tools/old_plan.c" "${libraries[@]}" -o plan
    ./plan
}

# A family of methods is compared around a base.
spelled() {
    if grep -q 'flow(' "$1"; then mrnprk-wrap --with "$1" --substeps 1 ssp3; else cat "$1"; fi >"${1##*/}"
    mrnprk-emit "${1##*/}" --format json --digits 30 | grep -v '"verified"'
}

keeps_written_files_open_as_the_same_methods() {
    local file
    for file in "$old"/written/*; do
        spelled "$file" | cksum | sed "s|\$| ${file##*/}|"
    done | sort | diff - <(sort "$old/written.cksum")
}

keeps_names_give_the_same_methods() {
    local sum size name
    while read -r sum size name; do
        [ "$(mrnprk-emit "$name" --format json --digits 30 | sed -n '/^  "a"/,/^  "b"/p' | cksum)" = "$sum $size" ] ||
            fail "$name has changed"
    done <"$old/methods.cksum"
}

keeps_flags() {
    local tool flag
    while read -r tool flag; do
        [ -e "$tool" ] || "mrnprk-$tool" --help >"$tool"
        grep -qE -- "^  (-o, )?$flag( |\$)" "$tool" || fail "mrnprk-$tool has lost $flag"
    done <"$old/flags"
}

keeps_json_keys() {
    needs Python "$PYTHON"
    {
        mrnprk-check --json --verbose --underlying --stability --polynomials --properties \
            --eval=-1,-1 --z1=-1 --lambda=-1,-1 --step 1 mrnprk2-ssp2-1x
        mrnprk-check --json "$cases/typo-one-digit.tab" || :
        mrnprk-run rk4 --problem nonlinear --tolerance 1e-3 --json
        mrnprk-check --json --properties bs3
    } | sed -n "1,$(wc -l <"$old/reports.json")p" >reports.json
    "$PYTHON" "$top_srcdir/tests/tools/same_keys.py" "$old/reports.json" reports.json
}

keeps_emitted_names() {
    local format name
    while read -r format name; do
        [ -e "$format" ] || mrnprk-emit mrnprk2-ssp2-1x --prefix qq --format "$format" -o "$format"
        grep -qw "$name" "$format" || fail "the format $format has lost $name"
    done <"$old/emitted-names"
}

keeps_binary_interface() {
    local library
    needs libabigail "$(command -v abidiff)"
    needs x86-64 "$(uname -m | grep x86_64)"
    needs 'a shared build with debugging information' "$(objdump -h "$libdir/libmrnprk.so" | grep debug_info)"
    for library in libmrnprk libmrnprk-step; do
        abidiff --no-added-syms --headers-dir2 "$prefix/include" --drop-private-types \
            "$old/$library.abi" "$libdir/$library.so"
    done
}

test_python_names() {
    needs_python numpy scipy
    "$PYTHON" "$top_srcdir/tests/tools/same_names.py" "$top_srcdir"/tests/release/*/python-names
}

old=
for release in "$top_srcdir"/tests/release/[0-9]*; do
    for promise in $(compgen -A function keeps_); do
        eval "test_$(basename "$release" | tr . _)_${promise#keeps_}() { old=$(printf %q "$release"); $promise; }"
    done
done

run_tests
