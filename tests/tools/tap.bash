# Sourced by the test scripts. A test is a function named test_*, run under `set -e` in an empty
# folder. A script ends by calling run_tests.
: "${top_srcdir:?run the tests with make check}" "${top_builddir:?}"
PATH=$top_builddir:$PATH
# shellcheck disable=SC2034 # for the scripts
cases=$top_srcdir/tests/cases
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_btl=self,vader OMPI_MCA_plm_rsh_agent=false

fail() {
    echo "$*" >&2
    exit 1
}

# needs WHAT VALUE skips the test if configure did not find WHAT.
needs() {
    [ -n "$2" ] && [ "$2" != no ] && return
    echo "$1 is missing"
    exit 77
}

needs_python() {
    local module
    needs Python "$PYTHON"
    for module; do "$PYTHON" -c "import $module" 2>/dev/null || needs "Python's $module" ''; done
    needs 'a shared build' "$(find "$libdir" -name libmrnprk.so)"
}

# exits STATUS COMMAND... leaves the output in ./out and ./err.
exits() {
    local wanted=$1 status=0
    shift
    "$@" >out 2>err || status=$?
    [ "$status" = "$wanted" ] || fail "$* exits with $status, not $wanted: $(cat err)"
}

has() {
    grep -qF -- "$2" "$1" || fail "$1 lacks '$2': $(head -c 2000 "$1")"
}

lacks() {
    ! grep -qF -- "$2" "$1" || fail "$1 has '$2'"
}

run_tests() {
    local name status count=0
    for name in $(compgen -A function test_); do
        count=$((count + 1))
        mkdir "$scratch/$name"
        (
            set -eo pipefail
            cd "$scratch/$name"
            "$name"
        ) >"$scratch/log" 2>&1 </dev/null
        status=$?
        case $status in
        0) echo "ok $count - ${name#test_}" ;;
        77) echo "ok $count - ${name#test_} # SKIP $(tail -n 1 "$scratch/log")" ;;
        *)
            echo "not ok $count - ${name#test_}"
            tail -n 30 "$scratch/log" | sed 's/^/# /'
            ;;
        esac
    done
    echo "1..$count"
}

# Moves the staged install to a prefix that the compiler and the loader then use.
install_build() {
    prefix=$scratch/prefix
    cp -a "$top_builddir/tests/stage" "$scratch/stage" || fail 'make check has not staged the install'
    staged=$(dirname "$(dirname "$(find "$scratch/stage" -name mrnprk-check -type f -perm -u+x | head -n 1)")")
    cp -a "$staged" "$prefix"
    libdir=$(dirname "$(find "$prefix" -name libmrnprk.la)")
    sed -i "s|^prefix=.*|prefix=$prefix|" "$libdir"/pkgconfig/*.pc
    PYTHONPATH=$(dirname "$(dirname "$(find "$prefix" -name libdir.txt)")")
    export PYTHONPATH PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=Agg MPLCONFIGDIR=$scratch/matplotlib
    export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$libdir/pkgconfig LD_LIBRARY_PATH=$libdir
}
