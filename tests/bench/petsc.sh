#!/bin/bash
# Usage: tests/bench/petsc.sh PLUG-IN. PETSc's tutorial ex22 at 4000 points to t = 1 and an error of 1e-3,
# with the best of arkimex and of the plug-in, under the same solver options.
set -euo pipefail
plugin=$(realpath "$1")
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
read -ra flags < <(pkg-config --cflags --libs PETSc)
mpicc -w -O2 "$(find /usr/share/petsc -path '*/ts/tutorials/ex22.c' -print -quit)" "${flags[@]}" -lm -o ex22
common=(-da_grid_x 4000 -ts_max_time 1 -ts_exact_final_time matchstep -ts_max_steps 1000000
    -snes_type ksponly -ksp_type preonly -pc_type pbjacobi)
ours=(-dll_append "$plugin" -ts_type mrnprk)

# run RANKS OPTION... prints the seconds in TSStep and the error, and fails unless that is small enough.
run() {
    mpiexec -n "$1" ./ex22 "${common[@]}" "${@:2}" -log_view -ts_view_solution ascii:state:ascii_matlab >log 2>&1 || return 1
    ! grep -qE 'nan|inf' state || return 1
    grep -E '^-?[0-9]' state >found
    [ -e wanted ] || cp found wanted
    paste wanted found | awk -v seconds="$(awk '$1 == "TSStep" { print $4 }' log)" '
        { d = $1 - $2; if (d * d > worst) worst = d * d }
        END { printf "%.2f s, error %.1e", seconds, sqrt(worst); exit !(worst < 1e-6) }'
}

# first FLAG VALUES OPTION... takes the values in turn until one is accurate enough.
first() {
    local value result
    for value in $2; do
        local setting=(-ts_adapt_type none -ts_dt "$value")
        [ "$1" = steps ] || setting=(-ts_rtol "$value" -ts_atol "$value")
        if result=$(run 1 "${@:3}" "${setting[@]}"); then
            echo "$result: ${*:3} ${setting[*]}" | sed 's/-dll_append [^ ]* //' | tee -a results
            return
        fi
    done
}

run 1 -ts_arkimex_type 4 -ts_adapt_type none -ts_dt 2e-4 >/dev/null
for type in 3 4 5 ars443; do
    first steps '7e-4 5e-4 4.2e-4 3.5e-4 3e-4 2.5e-4' -ts_type arkimex -ts_arkimex_type $type
done
first tolerance '1e-4 1e-5 1e-6' -ts_type arkimex -ts_arkimex_type 4
for method in mrnprk{2,3}s-rk4-{6,9}x; do
    first steps '4.5e-3 3.8e-3 3.2e-3 2.6e-3 2e-3' "${ours[@]}" -ts_mrnprk_method "$method"
    first steps '4.5e-3 3.8e-3 3.2e-3 2.6e-3 2e-3' "${ours[@]}" -ts_mrnprk_method "$method" -ts_mrnprk_linearly_implicit
done
first tolerance '1e-4 1e-5 1e-6' "${ours[@]}"

rival=$(grep arkimex results | sort -n | sed -n 1p)
best=$(grep mrnprk results | sort -n | sed -n 1p)
read -ra options <<<"${best#*: }"
awk -v rival="${rival%% *}" -v one="${best%% *}" -v two="$(run 2 -dll_append "$plugin" "${options[@]}")" \
    'BEGIN { printf "the lead is %.1f, and the efficiency on two ranks %.2f\n", rival / one, one / (2 * two) }'
