#!/bin/bash
# Tables in source code that are declined, and --names.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"
files=$cases/files

test_what_cannot_be_known_is_declined() {
    exits 2 mrnprk-check "$files/scaled-in-the-step.py"
    has err 'far from summing to 1'
    exits 2 mrnprk-check "$files/annotated-embedded.rs"
    has err 'Rust is not read'
}

test_names_make_a_pair() {
    exits 0 mrnprk-check --json --order 3 "$files/hat-is-explicit-half.m"
    has out '"kind": "additive"'
    exits 0 mrnprk-check --json --order 3 "$files/hat-is-explicit-half.m" --names A=A,b=b,A2=Ahat,b2=bhat
    has out '"kind": "additive"'
}

test_names_take_any_arrays() {
    printf '%s\n' 'p = [0, 1/2, -1, 0, 0, 2, 0, 0, 0]' 'r = [1/6, 2/3, 1/6]' 's = [0, 1, 0]' >m.py
    exits 0 mrnprk-check m.py --names At=p,b=r,bhat=s
    has out 'order 3 (exact), embedded order 2'
    printf '%s\n' 'p21 = 1' 'r1 = 1/2' 'r2 = 1/2' >scalars.py
    mrnprk-check --order 2 scalars.py --names A=p,b=r
    printf '%s\n' 'p21 = 1/2' 'p32 = 2' 'r1, r2, r3 = 1/6, 2/3, 1/6' >lacking.py
    exits 0 mrnprk-check lacking.py --names A=p,b=r
    has err 'a coefficient may be missing'
    mrnprk-check --order 4 "$files/low-storage-2s.py" --names gamma1=gamma1,gamma2=gamma2,delta=delta,beta=beta
    mrnprk-check --order 3 "$files/low-storage-2n.f90" --names A2N=rka,B2N=rkb
    mrnprk-check --order 3 "$files/convex-vectors.c" --names gamma3=a,gamma1=b,beta=c
    printf '%s\n' 'p = [8/15, 5/12]' 'r = [1/4, 0, 3/4]' >wray.py
    mrnprk-check --order 3 wray.py --names a2R=p,b2R=r
    printf '%s\n' 't = [0, 1/2, 1]' 'M = [[[0, 0, 0], [1/2, 0, 0], [-1/2, 1, 0]]]' >coupling.py
    mrnprk-check --order 2 coupling.py --names c=t,W=M
}

test_wrong_names_are_refused() {
    exits 2 mrnprk-check "$files/convex-vectors.c" --names A=a,b=nonesuch
    has err 'no array named nonesuch'
    exits 2 mrnprk-check "$files/convex-vectors.c" --names weights=b
    has err 'ROLE=ARRAY'
    exits 2 mrnprk-check "$files/convex-vectors.c" --names gamma1=b,beta=c
    has err 'gives y the weight'
    printf '%s\n' 'p = [[0, 0], [1, 0]]' 'w = [1/2, 1/2]' 'z = g()' 'q = [0, x]' >m.py
    exits 2 mrnprk-check m.py --names A=p,b=w,c=z
    has err "z calls 'g'"
    exits 2 mrnprk-check m.py --names A2N=q,B2N=w
    has err "q uses 'x'"
    exits 2 mrnprk-check m.py --names A=p,b=w,bhat=p
    has err 'does not fit the role bhat'
    printf '%s\n' 'p = [.1, .2, .3, .4, .5]' 'w = [1/2, 1/2]' >flat.py
    exits 2 mrnprk-check flat.py --names A=p,b=w
    has err 'do not fit the roles that --names gives them'
}

test_an_initial_value_is_no_embedded_row() {
    printf '%s\n' 'A = [[0, 0], [1, 0]]' 'b = [1/2, 1/2]' 'y0 = [1, 0]' >m.py
    exits 0 mrnprk-check m.py
    lacks out embedded
    has err 'y0, on line 3, is not taken for a part of the table'
}

test_damaged_cells_are_named() {
    printf '%s\n' '0,0,0' '1,#DIV/0!,0' ',0.5,0.5' >m.csv
    exits 2 mrnprk-check m.csv
    has err "m.csv:2:3: '#DIV/0!'"
    echo '{"a": [[0, 0], [null, 0]], "b": [0.5, 0.5]}' >m.json
    exits 1 mrnprk-check --strict m.json
    has err 'a null'
}

run_tests
