#!/bin/bash
# What every tool promises: help, exit statuses, and output that is whole or absent.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"

tools='check design emit run stabplot trees wrap'

test_help_and_its_examples() {
    for tool in $tools; do
        exits 0 "mrnprk-$tool" --version
        exits 2 "mrnprk-$tool"
        exits 2 "mrnprk-$tool" --vers
        has err "no option '--vers'"
        "mrnprk-$tool" --help | sed -n '/^Examples/,/^$/s/^  //p' >examples
        [ -s examples ]
        bash -e examples >/dev/null
    done
}

test_a_table_keeps_a_label_as_text() {
    mrnprk-emit rk4 --format tab >'=a_b&c.tab'
    exits 0 mrnprk-check --csv '=a_b&c.tab' ars222 mrnprk3i
    has out "\"'=a_b&c.tab\",OK,classical,4,0,4,"
    [ "$(awk -F, '{ print NF }' out | sort -u | wc -l)" = 1 ]
    exits 2 mrnprk-check --table rk4 missing.tab
    has out 'Dispersion order'
    needs LaTeX "$PDFLATEX"
    mrnprk-check --latex '=a_b&c.tab' ars222 -o table.tex
    "$PDFLATEX" -halt-on-error '\documentclass{article}\begin{document}\input{table}\end{document}' >log
}

test_wrong_values_are_refused() {
    local line
    while read -ra line; do
        exits 2 "mrnprk-${line[0]}" "${line[@]:1}"
        [[ -s err && ! -s out && ! -e x.png ]] || fail "${line[*]}"
    done <<'LINES'
check missing.tab
check .
check rk4-0x
check rk4-99999999999999999999x
check rk4 --order x
check rk4 --order 999
check rk4 --precision 1e9
check rk4 --digits 2.5
check rk4 --eval 1
check rk4 --eval 1,2+
check rk4 --eval nan,1
check rk4 --order
trees --order 12
trees --order 3 --colours 0
stabplot rk4
stabplot rk4 -o x.jpg
stabplot rk4 -o x.png --size 100000x100000
stabplot rk4 -o x.png --size 0x10
stabplot rk4 -o x.png --size 99999999999999999999x2
stabplot rk4 -o x.png --window 1:1:0:1
stabplot rk4 -o x.png --window 0:1:0
stabplot rk4 -o x.png --mask --z1 0,1
stabplot rk4 -o nowhere/x.png
wrap rk4
wrap rk4 --order 5
wrap rk4 --order 2 --gamma wrong
wrap rk4 --order 3 --beta 2
wrap rk4 --order 2 --substeps 90000
emit rk4 --format cobol
emit rk4 --prefix 2fast
design rk4
run rk4
run rk4 --problem none
run rk4 --problem stiff --steps 0
run mrnprk3i-rk4-auto --problem stiff
run mrnprk3i --problem stiff
run rk4 --problem burgers-2d --points 5000
check rk4 --table --json
check mrnprk3i --properties
stabplot rk4 -o x.png --order-star --ray 0
stabplot rk4 -o x.png --step 1
LINES
}

test_a_mistake_names_its_place() {
    printf 'a(2,1) = 1\nb(2) = half\n' >typo.tab
    exits 2 mrnprk-check rk4 typo.tab ssp3 --json
    has err "typo.tab:2:8: undefined name 'half'"
    [ "$(wc -l <out)" = 2 ]
}

test_understood_failures_exit_with_one() {
    echo 'b(1) = 2' >heavy.tab
    exits 1 mrnprk-check heavy.tab
    exits 1 mrnprk-check rk4 --order 5
    exits 1 mrnprk-wrap --order 3 ssp2 -o new.tab
    exits 1 mrnprk-emit heavy.tab -o new.tab
    [ ! -e new.tab ]
    exits 0 mrnprk-emit heavy.tab --force
    has out WARNING
}

test_a_file_wins_over_a_name() {
    echo 'b(1) = 1' >rk4
    mkdir ssp3
    exits 0 mrnprk-check --json rk4 ssp3
    has out '"stages": 1,'
    has out '"stages": 3,'
}

test_negative_values_follow_a_space_or_an_equals_sign() {
    mrnprk-stabplot nprk2-32b --z1 -10,-2+3i --window -5:1:-3:3 -o a.png
    mrnprk-stabplot --z1=-10,-2+3i --window=-5:1:-3:3 --threads 1 -o b.png nprk2-32b
    cmp a.png b.png
}

test_an_input_is_never_overwritten() {
    cp "$cases/ssp3-shu-osher.tab" mine.tab
    ln -s mine.tab link.tab
    exits 2 mrnprk-emit mine.tab -o ./link.tab
    exits 2 mrnprk-wrap --order 2 mine.tab -o mine.tab
    cmp mine.tab "$cases/ssp3-shu-osher.tab"
}

test_a_full_disk_leaves_the_old_file() {
    mkdir place
    echo old >place/m.h
    exits 2 bash -c 'ulimit -f 20; mrnprk-emit mrnprk3-1-ssp3-30x -o place/m.h'
    [[ $(cat place/m.h) = old && $(ls -A place) = m.h ]] || fail "the folder has changed"
    [ ! -w /dev/full ] || exits 2 bash -c 'mrnprk-check rk4 >/dev/full'
}

test_a_closed_pipe_exits_with_two() {
    exits 2 bash -o pipefail -c 'mrnprk-trees --order 9 | head -n 1'
}

test_no_colour_off_a_terminal() {
    printf 'name = a\033[31mb\nb(1) = 1\n' >loud.tab
    exits 0 mrnprk-check loud.tab
    lacks out $'\033'
}

test_trees() {
    [ "$(mrnprk-trees --order 10 --count)" = 216598 ]
    [ "$(mrnprk-trees --order 6 --colours 3 --count)" = 3144 ]
    exits 0 mrnprk-trees --order 4
    [ "$(grep -c nonlinear out)" = 9 ]
    has out 'sum b(i,j) c(i) c(j) = 1/3'
}

test_pictures_for_print() {
    mrnprk-stabplot rk4 --inches 3.5x3 --font-size 8 --colours 123456 --lines dotted --legend top-left -o a.svg
    has a.svg 'width="252pt" height="216pt"'
    has a.svg '7.058824%'
    has a.svg stroke-dasharray
    mrnprk-stabplot rk4 --labels 'a, b' --xlabel x -o labelled.png
    mrnprk-stabplot rk4 -o plain.png
    ! cmp -s labelled.png plain.png || fail 'the labels have no effect'
    exits 2 mrnprk-stabplot rk4 --legend middle -o a.svg
    exits 2 mrnprk-run rk4 --problem nonlinear --inches 3 --plot a.pdf
}

test_pictures_in_every_format() {
    printf 'name = =SUM(1) <b>&"x"\nb(1) = 1\n' >odd.tab
    for format in png svg pdf csv; do mrnprk-stabplot odd.tab nprk2-31 --title $'caf\xe9' -o a.$format; done
    has a.png 'window '
    has a.svg '</svg>'
    lacks a.svg '<b>'
    has a.pdf '%%EOF'
    has a.csv "\"'=SUM(1) <b>&\"\"x\"\"\",z1 = 0,1,"
    mrnprk-stabplot euler -o circle.csv
    awk -F, 'NR > 1 && ((($4 + 1)^2 + $5^2 - 1)^2 > 1e-9) { bad = 1 } END { exit bad || NR < 100 }' circle.csv
    exits 0 mrnprk-stabplot rk4 --window 5:6:5:6 -o empty.png
    has err 'is empty'
}

test_swapping_draws_the_other_argument() {
    mrnprk-stabplot nprk1-21 --swap --z1 0 --window -1:3:-2:2 -o circle.csv
    awk -F, 'NR > 1 && ((($4 - 1)^2 + $5^2 - 1)^2 > 1e-9) { bad = 1 } END { exit bad || NR < 100 }' circle.csv
}

test_eigenvalues_from_a_file() {
    printf '# lambda1, lambda2\r\n-1, -2\r\n-3 0 -13 0\r\n' >pairs.txt
    exits 0 mrnprk-check nprk1-21 --eigenvalues pairs.txt
    has out 'largest 0.2'
    echo 'one two' >>pairs.txt
    exits 2 mrnprk-check nprk1-21 --eigenvalues pairs.txt
    has err 'pairs.txt:4:'
}

test_a_blow_up_is_a_row() {
    exits 0 mrnprk-run rk4 sdirk2 --problem stiff --steps 10,20 --json --plot errors.svg --solution y.png
    has out '"steps": 10, "rejected": 0, "error": null'
    [ "$(grep -c '"error": [0-9]' out)" = 2 ]
    exits 0 mrnprk-run rk4 --problem stiff --steps 10 --csv
    has out 'stiff,rk4,,10,0,,,'
}

test_a_file_of_several_tables() {
    printf 'class Good:\n  order = 2\n  A = [[0, 0], [1, 0]]\n  B = [.5, .5]\nclass Bad:\n  order = 2\n  A = [[0, 0], [.4, 0]]\n  B = [0, 1]\n' >all.py
    exits 1 mrnprk-check all.py
    has out '2 tables: 1 hold, 1 fail, 0 skipped'
    has out 'Suspect: a(2,1) on line 7'
    exits 1 mrnprk-check --json all.py
    [ "$(wc -l <out)" = 2 ]
    exits 0 mrnprk-check --show all.py:Good
    has out '# line 3'
    exits 0 mrnprk-wrap --order 2 all.py:Good
    exits 0 mrnprk-design --embed all.py:Good
    exits 2 mrnprk-emit all.py
    has err 'pick one, as in all.py:Good'
    exits 2 mrnprk-emit all.py:Good -o all.py
    printf 'class Odd:\n  A = [[0, 0], [f(), 0]]\n  B = [0, 1]\n' >>all.py
    exits 2 mrnprk-check all.py
    has err "all.py:10:17: Odd is skipped: A calls 'f'"
}

test_an_unknown_name_gets_the_nearest() {
    exits 2 mrnprk-check dorpi5
    has err 'did you mean dopri5'
}

run_tests
