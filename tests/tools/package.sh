#!/bin/bash
# What `make install` delivers.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"
install_build

test_tools_need_no_source_tree() {
    [ "$(command -v mrnprk-check)" = "$prefix/bin/mrnprk-check" ]
    mrnprk-check dopri5 mrnprk4-rk4-2x
    cmp "$prefix/share/mrnprk/tableaux/rk4.tab" "$top_srcdir/tableaux/rk4.tab"
}

test_only_public_symbols_are_exported() {
    needs 'a shared build' "$(find "$libdir" -name libmrnprk.so)"
    nm -D --defined-only "$libdir"/libmrnprk{,-step}.so | awk 'NF == 3 { print $3 }' | sort >exported
    if grep -v '^mrnprk_' exported; then fail 'those are not public'; fi
    cat "$prefix"/include/mrnprk/*.h | grep -v '^typedef' | grep -oE 'mrnprk_[a-z0-9_]+\(' | tr -d '(' |
        grep -vx mrnprk_problem_define | sort -u | diff - exported
}

test_the_stepper_needs_only_the_c_library() {
    needs 'a shared build' "$(find "$libdir" -name libmrnprk.so)"
    objdump -p "$libdir/libmrnprk-step.so" | awk '$1 == "NEEDED" { print $2 }' >needed
    has needed libc.so
    if grep -vE '^(lib[cm]\.so|ld-)' needed; then fail 'it needs those too'; fi
}

test_the_libraries_hold_no_state_and_never_print_or_exit() {
    needs 'a static build' "$(find "$libdir" -name libmrnprk.a)"
    nm -f sysv "$libdir"/libmrnprk{,-step}.a >symbols
    if grep -E 'OBJECT.*\|\.(data|bss|data\.rel|data\.rel\.local)$' symbols; then fail 'those are mutable'; fi
    if grep -E '^(strn?casecmp|to(low|upp)er|__ctype_)' symbols; then fail 'those depend on the locale'; fi
    if grep -E '^(f?printf|f?puts|exit|stdout|stderr) ' symbols; then fail 'those are used'; fi
}

test_only_making_a_stepper_allocates() {
    needs 'a static build' "$(find "$libdir" -name libmrnprk-step.a)"
    nm -A "$libdir/libmrnprk-step.a" | grep -E ' U .*alloc$' >allocations
    has allocations stepper.o
    if grep -v stepper.o allocations; then fail 'those allocate too'; fi
}

test_the_stepper_refuses_fast_math() {
    # shellcheck disable=SC2086 # the compiler may come with flags
    exits 1 $CC -ffast-math -fsyntax-only -I"$top_srcdir/lib" -I"$prefix/include" "$top_srcdir/lib/step/vector.c"
    has err 'without -ffast-math'
}

test_two_ranks_fail_together() {
    local flags
    needs MPI "$MPIEXEC"
    read -ra flags < <(pkg-config --cflags --libs mrnprk)
    $MPICC "$top_srcdir/tests/tools/ranks.c" "${flags[@]}" -lm -o ranks
    timeout 120 "$MPIEXEC" -n 2 ./ranks
}

test_fortran_types_have_the_layout_of_the_structs() {
    local type types='error system control counters newton_options implicit_term stage_system'
    needs gfortran "$FORTRAN"
    for type in $types; do
        printf 'block\ntype(mrnprk_%s) :: x\nprint "(i0)", c_sizeof(x)\nend block\n' "$type" >>sizes.txt
        printf 'printf("%%zu\\n", sizeof(mrnprk_%s));\n' "$type" >>sizes.h
    done
    printf 'use mrnprk\ninclude "sizes.txt"\nprint "(i0)", mrnprk_stopped, mrnprk_events\nend\n' >sizes.f90
    printf '#include <mrnprk.h>\n#include <stdio.h>\nint main(void) {\n#include "sizes.h"\n%s\n}\n' \
        'printf("%d\n%d\n", MRNPRK_STOPPED, MRNPRK_EVENTS);' >sizes.c
    $FORTRAN -I"$prefix/include" sizes.f90 -o fortran
    $CC -I"$prefix/include" sizes.c -o c
    diff <(./fortran) <(./c)
}

test_fortran_sets_bounds_a_limiter_and_a_pattern() {
    local flags
    needs gfortran "$FORTRAN"
    read -ra flags < <(pkg-config --libs mrnprk)
    $FORTRAN -I"$prefix/include" "$top_srcdir/tests/tools/bounded.f90" "${flags[@]}" -o bounded
    ./bounded
}

test_couplings_agree_with_mristep() {
    local flags
    needs SUNDIALS "${have_sundials-}"
    read -ra flags < <(pkg-config --cflags --libs mrnprk)
    $CC "$top_srcdir/tests/tools/mristep.c" "${flags[@]}" -lsundials_arkode -lsundials_nvecserial -lm -o mristep
    ./mristep
}

test_each_header_stands_alone_in_c_and_cxx() {
    local header flags
    read -ra flags < <(pkg-config --cflags mrnprk)
    for header in "$prefix"/include/mrnprk/*.h; do
        $CC -std=c11 -pedantic -Wall -Wextra -Werror -fsyntax-only "${flags[@]}" -include "$header" -x c - <<<'int x;'
    done
    needs 'a C++ compiler' "$CXX"
    read -ra flags < <(pkg-config --cflags --libs mrnprk)
    $CXX -Wall -Wextra -pedantic -Werror -x c++ "$top_srcdir/doc/examples/analyse.c" "${flags[@]}" -o analyse
    ./analyse >out
    has out 80.41
}

test_static_linking() {
    local flags
    needs 'a static build' "$(find "$libdir" -name libmrnprk.a)"
    read -ra flags < <(pkg-config --cflags --libs --static mrnprk | sed -E 's/-l(mrnprk(-step)?) /-l:lib\1.a /g')
    $CC "$top_srcdir/doc/examples/heat.c" "${flags[@]}" -o heat
    LD_LIBRARY_PATH='' ./heat
}

test_man_pages() {
    local tool
    for tool in check design emit run stabplot trees wrap; do
        has "$prefix/share/man/man1/mrnprk-$tool.1" '.SH EXAMPLES'
        ! command -v groff >/dev/null || [ -z "$(groff -man -ww -z "$prefix/share/man/man1/mrnprk-$tool.1" 2>&1)" ]
    done
}

test_bash_completion() {
    # shellcheck source=tools/completion.bash
    . "$prefix/share/bash-completion/completions/mrnprk-wrap"
    _mrnprk mrnprk-wrap --sub mrnprk-wrap
    [ "${COMPREPLY[*]}" = --substeps ]
    COMPREPLY=()
    _mrnprk mrnprk-wrap dopr mrnprk-wrap
    [ "${COMPREPLY[*]}" = dopri5 ]
}

test_uninstall_leaves_nothing() {
    "${MAKE:-make}" -C "$top_builddir" uninstall DESTDIR="$scratch/stage"
    find "$scratch/stage" ! -type d -o -name '*mrnprk*' -path "$staged/*/*" >left
    [ ! -s left ] || fail "$(cat left)"
}

test_configure_names_a_missing_library() {
    mkdir empty
    [ ! -e "$top_srcdir/config.status" ] || needs 'an unconfigured source tree' ''
    PKG_CONFIG_LIBDIR=$PWD/empty exits 1 "$top_srcdir/configure"
    has err 'libgsl-dev'
}

run_tests
