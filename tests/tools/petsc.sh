#!/bin/bash
# The plug-in, on PETSc's own tutorials and on a problem with a known solution.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"
install_build
ours=(-dll_append "$libdir/libmrnprk_petsc.so" -ts_type mrnprk)

# Makes ./program from a file, or from the tutorial of that name.
build() {
    local source=$1 flags
    needs PETSc "${have_petsc-}"
    needs 'a shared build' "$(find "$libdir" -name libmrnprk_petsc.so)"
    [ -e "$source" ] || source=$(find /usr/share/petsc -path "*/ts/tutorials/$1.c" 2>/dev/null | head -n 1 || true)
    needs "PETSc's tutorial $1" "$source"
    read -ra flags < <(pkg-config --cflags --libs PETSc mrnprk-step)
    $MPICC -w -O1 "$source" "${flags[@]}" -lm -o program
}

# solve RANKS FILE OPTION... leaves the last state in FILE.
solve() {
    $MPIEXEC -n "$1" ./program "${@:3}" -ts_max_steps 100000 -ts_view_solution ascii:state:ascii_matlab >out
    grep -E '^-?[0-9]' state >"$2"
}

agree() {
    paste wanted found | awk -v most="$1" '{ d = $1 - $2; if (NF != 2 || !(d * d < most * most)) { print; bad = 1 } }
        END { exit bad || !NR }'
}

test_ex22_on_one_and_two_ranks() {
    local problem=(-da_grid_x 100 -ts_max_time 0.5 -ts_exact_final_time matchstep) ranks
    build ex22
    solve 1 wanted "${problem[@]}" -ts_arkimex_type 5 -ts_rtol 1e-8 -ts_atol 1e-8
    for ranks in 1 2; do
        solve $ranks found "${problem[@]}" "${ours[@]}" -ts_rtol 1e-6 -ts_atol 1e-6
        agree 1e-4
        solve $ranks found "${problem[@]}" "${ours[@]}" -ts_rtol 1e-6 -ts_atol 1e-6 -ts_mrnprk_linearly_implicit
        agree 1e-4
    done
    solve 2 found "${problem[@]}" "${ours[@]}" -ts_mrnprk_method mrnprk3s-rk4-9x -ts_adapt_type none -ts_dt 0.0025 -ts_view
    agree 1e-3
    has out 'method mrnprk3s-rk4-9x'
    has out 'after 200 steps'
}

test_ex16_van_der_pol() {
    local problem=(-mu 100 -ts_max_time 3 -ts_exact_final_time matchstep)
    build ex16
    solve 1 wanted "${problem[@]}" -ts_type arkimex -ts_rtol 1e-10 -ts_atol 1e-10
    solve 1 found "${problem[@]}" "${ours[@]}" -ts_rtol 1e-8 -ts_atol 1e-8
    agree 1e-6
}

test_ex40_bounces_as_with_petsc_s_own_method() {
    local problem=(-ts_rtol 1e-8 -ts_atol 1e-8 -ts_event_tol 1e-9)
    build ex40
    solve 1 wanted "${problem[@]}" -ts_type rosw
    grep -o 'Ball hit.*' out >bounces
    solve 1 found "${problem[@]}" "${ours[@]}"
    grep -o 'Ball hit.*' out | diff bounces -
}

test_ex25_is_refused_as_a_dae() {
    build ex25
    ! ./program "${ours[@]}" >out 2>&1 || fail 'a DAE was integrated'
    has out 'a DAE'
}

test_mass_matrices() {
    local mass
    build "$top_srcdir/tests/tools/petsc.c"
    $MPIEXEC -n 2 ./program "${ours[@]}" -mass full -snes_fd
    ./program "${ours[@]}" -mass full -snes_fd -ts_mrnprk_linearly_implicit
    for mass in singular:singular 'algebraic:row 0 of the IFunction has no time derivative' 'changing:must be constant' 'nonlinear:linear in the time derivative'; do
        ! ./program "${ours[@]}" -snes_fd -mass "${mass%:*}" >out 2>&1 || fail "$mass was integrated"
        has out "${mass#*:}"
    done
}

test_final_times_and_options() {
    build "$top_srcdir/tests/tools/petsc.c"
    ./program "${ours[@]}" -snes_fd -ts_monitor -help >out
    has out 'ends at t = 1.000000000000'
    has out '-ts_mrnprk_method'
    has out '1 TS dt'
    ./program "${ours[@]}" -snes_fd -ts_exact_final_time interpolate >out
    has out 'ends at t = 1.000000000000'
    ./program "${ours[@]}" -snes_fd -ts_exact_final_time stepover >out
    lacks out 'ends at t = 1.000000000000'
    ! ./program "${ours[@]}" -ts_mrnprk_method nonesuch >out 2>&1 || fail 'an unknown method ran'
    has out nonesuch
}

test_a_failed_solve_shortens_the_step() {
    local adapt
    build "$top_srcdir/tests/tools/petsc.c"
    for adapt in basic none; do
        ./program "${ours[@]}" -snes_fd -snes_max_it 2 -ts_dt 1 -ts_adapt_type $adapt -ts_view >out
        lacks out 'nonlinear solve failures=0'
    done
    ! ./program "${ours[@]}" -snes_fd -snes_max_it 2 -ts_dt 1 -ts_max_snes_failures 1 >out 2>&1 || fail 'no failure'
    has out DIVERGED_NONLINEAR_SOLVE
}

run_tests
