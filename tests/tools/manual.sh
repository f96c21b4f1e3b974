#!/bin/bash
# Runs the ```sh and ```python blocks of each page in turn, against the installed build. Each line of an ```output
# block must be in the output of the block before it, and a ```c block must be in an example.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"
install_build


run_page() {
    local block line
    cp "$prefix"/share/doc/mrnprk/examples/* "$prefix"/share/mrnprk/tableaux/design/* .
    chmod u+w ./*
    cat ./*.c >examples.txt
    awk '/^```/ { file = $0 == "```" ? "" : sprintf("block%03d.%s", ++n, substr($0, 4)); next }
         file { print >file }' "$1"
    for block in block*; do
        case $block in
        *.sh)
            ! grep -q gfortran "$block" || needs gfortran "$FORTRAN"
            ! grep -q PETSc "$block" || { needs PETSc "${have_petsc-}" && needs tutorials "$(find /usr/share/petsc -name ex22.c)"; }
            ! grep -q mpicc "$block" || { needs MPI "$MPIEXEC" && needs SUNDIALS "${have_sundials-}"; }
            bash -eo pipefail "$block" >printed 2>&1 || fail "$(cat "$block" printed)"
            ;;
        *.python)
            needs_python scipy matplotlib sympy
            cat "$block" >>page.py
            "$PYTHON" page.py >printed 2>&1 || fail "$(cat "$block" printed)"
            ;;
        *.output) while IFS= read -r line; do has printed "$line"; done <"$block" ;;
        *.c) while IFS= read -r line; do has examples.txt "$line"; done <"$block" ;;
        esac
    done
}

for page in "$top_srcdir/README.md" "$top_srcdir"/doc/manual/*.md; do
    grep -qE '^```(sh|python)$' "$page" || continue
    eval "test_$(basename "$page" .md | tr - _)() { run_page $(printf %q "$page"); }"
done

test_the_reference_is_current() {
    needs_python scipy
    "$PYTHON" "$top_srcdir/doc/reference/write.py" .
    diff c.md "$top_srcdir/doc/reference/c.md"
    diff python.md "$top_srcdir/doc/reference/python.md"
}

test_links_lead_somewhere() {
    local page link
    for page in "$top_srcdir/README.md" "$top_srcdir"/doc/manual/*.md; do
        while read -r link; do
            [ -e "$(dirname "$page")/$link" ] || fail "$page: $link"
        done < <(grep -oE '\]\([a-z./][^)#]*' "$page" | cut -c3-)
    done
}

run_tests
