import doctest
import importlib
import pkgutil

import numpy as np
import pytest
import sympy
from scipy import sparse
from scipy.integrate import solve_ivp

import mrnprk

STIFF = np.array([[-900.0, 1800], [900, -1800]])
FAST = np.array([[0, 7.0], [-7, 0]])
START = np.array([2.0, 1])
RATES, MODES = np.linalg.eig(STIFF + FAST)
END = MODES @ (np.exp(RATES) * np.linalg.solve(MODES, START))


def solve(terms, **options):
    options = {"rtol": 1e-7, "atol": 1e-7} | options
    found = solve_ivp(None, (0, 1), START, method=mrnprk.Solver, terms=terms, **options)
    assert found.success, found.message
    return found


def split():
    return {"S": lambda tu, u, tv, v: STIFF @ u, "E": lambda t, w: FAST @ w}


@pytest.mark.parametrize(
    "tableau", [None, "mrnprk3s-rk4-6x", "mrnprk3f-rk4-auto", "mri-esdirk34a-rk4-6x", "ark436"]
)
def test_any_method_runs_on_terms(tableau):
    assert np.allclose(solve(split(), tableau=tableau).y[:, -1], END, 0, 2e-5)


def test_a_solve_for_a_term_replaces_newton():
    sizes = []

    def own(tu, tv, v, g, r):
        sizes.append(g)
        return np.linalg.solve(np.eye(2) - g * STIFF, r)

    found = solve(split(), solve={"S": own})
    assert sizes and found.njev == 0
    assert np.allclose(found.y[:, -1], END, 0, 2e-5)


@pytest.mark.parametrize("jac", [None, STIFF, 1.02 * STIFF, sparse.csc_matrix(STIFF)])
def test_linearly_implicit_with_any_jacobian(jac):
    terms = {"G": lambda t, u: STIFF @ u, "E": lambda t, w: FAST @ w}
    assert np.allclose(solve(terms, jac=jac, linearly_implicit=True).y[:, -1], END, 0, 2e-5)


def test_a_coupling_from_arrays_is_the_catalogue_s():
    # Sandu (2019), ERK33a.
    first = [[0, 0, 0, 0], ["1/3", 0, 0, 0], ["-1/3", "2/3", 0, 0], [0, "-2/3", 1, 0]]
    second = [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], ["1/2", 0, "-1/2", 0]]
    made = mrnprk.Tableau.coupling([0, "1/3", "2/3", 1], W=[first, second])
    assert made.order == 3
    assert made.R(-0.7, 2j) == pytest.approx(mrnprk.load("mri-erk33a").R(-0.7, 2j))


@pytest.mark.parametrize("name", ["rk4", "ark436", "mrnprk2-ssp2-2x", "mri-esdirk34a"])
def test_the_symbolic_function_is_the_numerical_one(name):
    method = mrnprk.load(name)
    count = method.terms.count("(") + method.terms.count(",")
    z = sympy.symbols(f"z:{count}")
    values = [-0.3] if count == 1 else [-0.3] + [0] * (count - 2) + [0.8j]
    wanted = method.R(values[0]) if count == 1 else method.R(values[0], values[-1])
    assert complex(method.stability_function(*z).subs(zip(z, values))) == pytest.approx(wanted)


def test_trees_are_counted_as_published():
    assert [len(mrnprk.trees(n, terms="F(u,v)")) for n in range(1, 5)] == [1, 2, 7, 26]
    assert "<table" in mrnprk.trees(2)._repr_html_()


def test_a_run_shows_the_order():
    rows = mrnprk.run("mrnprk3f-rk4-4x", problem="nonlinear", steps=[50, 100])
    assert rows[1].order == pytest.approx(3, abs=0.35)
    assert "error" in repr(rows)


def test_names_stay_text_in_a_table():
    method = mrnprk.Tableau([[0]], [1], name="<b>Euler</b>")
    assert "<b>" not in mrnprk.run(method, "nonlinear", steps=10)._repr_html_()


@pytest.mark.parametrize("name", [""] + [f".{m.name}" for m in pkgutil.iter_modules(mrnprk.__path__)])
def test_the_examples_in_help(name):
    module = importlib.import_module("mrnprk" + name)
    names = {key: getattr(mrnprk, key) for key in mrnprk.__all__}
    assert doctest.testmod(module, extraglobs=names).failed == 0
