#!/bin/bash
# Emitted code, given to the compiler or interpreter that it is for. Each program prints its entries,
# and those must be the doubles that strtod makes of the tableau's values at 60 digits.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"

# shellcheck disable=SC1003,SC2016
awkward='a */ b /* "q" '\''s'\'' \ $x {%} ??/ & #_^~ é γ \'
strict=(-Wall -Wextra -pedantic -Werror)
programs=$top_srcdir/tests/tools

# Writes m.tab, which has an awkward name, and ./wanted: that name and the entries of a and b.
prepare() {
    printf '%s = "%s"\n' name "${awkward//\"/\"\"}" source "${awkward//\"/\"\"}" >m.tab
    mrnprk-wrap --order 3 --variant 2 --substeps 2 bs3 | grep -vE '^(name|source) ' >>m.tab
    mrnprk-emit m.tab --format json --digits 60 >m.json
    printf '%s\n' "$awkward" >wanted
    sed -n '/"bhat"/q; s/^ *{\(.*\), "double.*/\1/p' m.json | sed 's/"[a-z]*"://g; s/[",]//g' | normalised >>wanted
}

normalised() {
    awk '{ n = split($NF, q, "/"); $NF = sprintf("%.17g", n == 2 ? q[1] / q[2] : $NF); print }'
}

compare() {
    { head -n 1 "$1" && tail -n +2 "$1" | normalised; } | diff wanted -
}

test_c99_and_cxx() {
    prepare
    mrnprk-emit m.tab --prefix m -o m.h
    mrnprk-emit euler --prefix other -o other.h
    mrnprk-emit m.tab --prefix m | cmp - m.h
    has m.h 'Verified by mrnprk'
    $CC -std=c99 "${strict[@]}" -I. "$programs/entries.c" -o c && ./c >found
    compare found
    needs 'a C++ compiler' "$CXX"
    $CXX -x c++ "${strict[@]}" -I. "$programs/entries.c" -o cxx && ./cxx >found
    compare found
}

test_c_types_are_correctly_rounded() {
    local type real
    for type in float long-double float128; do
        [ $type != float128 ] || [ "$(uname -m)" = x86_64 ] || continue
        mrnprk-emit dopri5 --prefix m --type $type -o m.h
        real='(m_real)'
        printf '#include "m.h"\nint main(void) { return !(m_a[6].value == %s19372 / 6561 && m_b[1].value == %s500 / 1113 && sizeof(m_real) != sizeof(double)); }\n' "$real" "$real" >t.c
        { $CC -std=c99 "${strict[@]}" t.c -o t && ./t; } || fail "$type in C"
        [ -z "$CXX" ] || { $CXX -x c++ "${strict[@]}" t.c -o t && ./t; } || fail "$type in C++"
    done
}

test_fortran() {
    needs gfortran "$FORTRAN"
    prepare
    mrnprk-emit m.tab --format fortran --prefix m -o m.f90
    mrnprk-emit euler --format fortran --prefix a_prefix_of_thirty_two_letters_x -o other.f90
    mrnprk-emit mrnprk4-rk4-8x --format fortran --digits 50 --prefix a_prefix_of_thirty_two_letters_y -o long.f90
    cat >main.f90 <<'PROGRAM'
use m_tableau
use a_prefix_of_thirty_two_letters_x_tableau
integer :: n
if (m_base_a(3, 2) /= 0.75d0 .or. m_substeps /= 2 .or. abs(m_coeff_lambda - 0.43586652) > 1e-7) error stop
print '(a)', m_name
print '(3i4, es26.17)', (m_a(n), n = 1, m_a_count)
print '(2i4, es26.17)', (m_b(n), n = 1, m_b_count)
end
PROGRAM
    $FORTRAN -std=f2008 -Wall -Werror m.f90 other.f90 long.f90 main.f90 -o main
    ./main >found
    compare found
}

test_python() {
    needs python3 "$PYTHON"
    prepare
    mrnprk-emit m.tab --format python -o m.py
    PYTHONIOENCODING=utf-8 $PYTHON -B -c '
import m
print(m.NAME)
for entry in m.a + m.b:
    print(*(index + 1 for index in entry[:-1]), repr(entry[-1]))' >found
    compare found
}

# Julia itself is not run.
test_julia_text() {
    prepare
    mrnprk-emit m.tab --format julia --prefix m -o m.jl
    has m.jl "\\\\ \\\$x"
    { printf '%s\n' "$awkward" && sed -n '/const bhat/q; s/^    (\(.*\)),$/\1/p' m.jl | tr -d ,; } >found
    compare found
}

test_matlab() {
    needs Octave "$OCTAVE"
    prepare
    mrnprk-emit m.tab --format matlab --prefix m -o m.m
    mrnprk-emit "$cases/additive-unequal-abscissae.tab" --format matlab --prefix pair -o pair.m
    $OCTAVE --norc --no-history --quiet --eval "
        [A1, b1, A2, b2] = pair(); assert(abs([b1*sum(A2, 2), b2*sum(A1, 2)] - 0.5) < 1e-15);
        [A, b, name] = m(); disp(name); s = rows(b);
        [k, j, i] = ind2sub([s s s], find(permute(A, [3 2 1])));
        printf('%d %d %d %.17g\n', [i j k A(sub2ind([s s s], i, j, k))]');
        [k, j, v] = find(b'); printf('%d %d %.17g\n', [j k v]');" >found
    compare found
}

test_arkode() {
    needs SUNDIALS "${have_sundials-}"
    prepare
    mrnprk-emit m.tab --format arkode --prefix m -o m_arkode.h
    mrnprk-emit dopri5 --format arkode --prefix dopri -o dopri_arkode.h
    $CC -std=c99 "${strict[@]}" -I. "$programs/arkode.c" -lsundials_arkode -lm -o arkode
    ./arkode
}

test_latex() {
    needs pdflatex "$PDFLATEX"
    prepare
    mrnprk-emit m.tab --format latex -o m.tex
    mrnprk-emit dopri5 --format latex -o grid.tex
    mrnprk-emit "$cases/additive-unequal-abscissae.tab" --format latex -o pair.tex
    mrnprk-trees --order 4 --latex -o trees.tex
    printf '%s\n' '\documentclass{article}\usepackage{amsmath}\begin{document}' \
        '\input{grid}\input{pair}\input{trees} The end.\end{document}' >paper.tex
    for file in m paper; do $PDFLATEX -halt-on-error $file.tex; done
    needs pdftotext "$(command -v pdftotext)"
    pdftotext m.pdf
    pdftotext paper.pdf
    has m.txt 'a */ b /* "q"'
    has m.txt "\\ \$x {%}"
    has m.txt 0.4358665215
    has paper.txt 19372
    has paper.txt 'The end.'
}

test_the_emitted_stepper_equals_the_library_s() {
    local method solves
    for method in mrnprk2-ssp2-16x mrnprk3-1-ssp3-8x mrnprk3-2-bs3-5x mrnprk4-rk4-6x imim-nprk2-32a sdirk3 euler; do
        mrnprk-emit $method --format c-stepper --prefix alone -o alone.c
        mrnprk-emit $method --format c-plan --prefix m -o plan.h
        $CC -std=c99 "${strict[@]}" -c alone.c
        mapfile -t solves < <(sed -n 's/.*(\*\(solve_[a-z]*\)).*/-DHAS_\1/p' alone.c)
        $CC -std=c11 -I. -I"$top_srcdir/lib" -I"$top_srcdir/lib/include" "${solves[@]}" \
            "$programs/steppers.c" "$top_srcdir"/lib/step/*.c -lm -o steppers
        ./steppers || fail "$method"
    done
}

test_the_emitted_substeps_are_a_loop() {
    local family
    for family in mrnprk2-ssp2 mrnprk3-1-ssp3 mrnprk4-rk4; do
        mrnprk-emit $family-200x --format c-stepper -o stepper.c
        has stepper.c 'for (size_t k = 0'
        [ "$(grep -c 's->f(' stepper.c)" -lt 50 ] || fail $family
    done
}

run_tests
