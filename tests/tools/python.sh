#!/bin/bash
# The Python module, as make install and pip leave it.
# shellcheck source=tests/tools/tap.bash
. "${top_srcdir:?}/tests/tools/tap.bash"
install_build

for file in "$top_srcdir"/tests/python/test_*.py; do
    eval "$(basename "$file" .py)() { run_pytest $(printf %q "$file"); }"
done

run_pytest() {
    needs_python pytest scipy matplotlib sympy
    LD_LIBRARY_PATH='' "$PYTHON" -m pytest -q -p no:cacheprovider -W error::UserWarning "$1"
}

test_it_imports_without_scipy_and_matplotlib() {
    needs_python numpy
    "$PYTHON" -c 'import sys, mrnprk
assert mrnprk.load("rk4").check().order == 4
assert not {"scipy", "matplotlib", "sympy"} & set(sys.modules)'
}

test_pip_installs_it_offline() {
    needs_python numpy ensurepip
    "$PYTHON" -m venv --system-site-packages environment
    cp -r "$top_srcdir/lib/python" source
    chmod -R u+w source
    PYTHONPATH='' environment/bin/pip install --quiet --no-index ./source
    rm -r source
    PYTHONPATH='' LD_LIBRARY_PATH='' environment/bin/python -c 'import mrnprk
print(mrnprk.__file__, mrnprk.load("rk4").R(-1))' >out
    has out environment/
    has out 0.375
}

run_tests
