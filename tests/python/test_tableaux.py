import copy
import ctypes
import gc
import json
import os
import pickle
import resource
import subprocess
import types
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy

import mrnprk
from mrnprk import _structs

HEUN = [[0, 0], [1, 0]], [Fraction(1, 2), "1/2"]


def test_structs_have_the_layout_of_the_headers(tmp_path):
    kinds = [kind for kind in vars(_structs).values() if hasattr(kind, "c_name")]
    wanted = {f"sizeof({kind.c_name})": ctypes.sizeof(kind) for kind in kinds}
    wanted |= {
        f"offsetof({k.c_name}, {name})": getattr(k, name).offset for k in kinds for name, _ in k._fields_
    }
    source = "".join(f'_Static_assert({place} == {value}, "");\n' for place, value in wanted.items())
    (tmp_path / "layout.c").write_text("#include <mrnprk.h>\n" + source)
    subprocess.run(
        f"{os.environ['CC']} -fsyntax-only $(pkg-config --cflags mrnprk) layout.c",
        shell=True,
        check=True,
        cwd=tmp_path,
    )


def test_exact_values_stay_exact():
    long = Fraction(1234567891011, 9876543210987)
    method = mrnprk.Tableau([[], [long]], [1 - 1 / (2 * long), 1 / (2 * long)])
    assert method.check().exact and method.check().order == 2
    assert method.A[1, 0] == long and isinstance(method.b[0], Fraction)
    assert mrnprk.Tableau([[], [long]], [0, 1]).A[1, 0] == long
    assert mrnprk.Tableau(np.array([[0]]), np.array([1])).check().exact


def test_sympy_goes_both_ways():
    root, quarter = sympy.sqrt(3) / 6, sympy.Rational(1, 4)
    a = sympy.Matrix([[quarter, quarter - root], [quarter + root, quarter]])
    method = mrnprk.Tableau(a, sympy.Matrix([2 * quarter, 2 * quarter]))
    assert method.check(digits=200).order == 4 and method.check(digits=200).ok
    assert sympy.simplify(sympy.Matrix(method.symbolic()[0]) - a).is_zero_matrix


@pytest.mark.parametrize("name", ["dopri5", "verner7", "radau-iia-4", "nprk3-54sa", "ssp54"])
def test_floats_count_as_rounded(name):
    exact = mrnprk.load(name)
    rounded = mrnprk.Tableau(exact.A.astype(float), exact.b.astype(float))
    assert rounded.check().order == exact.check().order and not rounded.check().exact
    assert np.array_equal(rounded.A.astype(float), exact.A.astype(float))


def test_a_float_is_neither_a_short_decimal_nor_a_wider_type():
    assert mrnprk.Tableau([[0, 0], [0.3333, 0]], [-0.5, 1.5]).check().order == 1
    rk4 = mrnprk.load("rk4")
    assert mrnprk.Tableau(rk4.A.astype(np.float32), rk4.b.astype(np.float32)).check().order == 4


def test_objects_pairs_and_files(tmp_path):
    other = types.SimpleNamespace(A=HEUN[0], b=HEUN[1], bhat=[1, 0], name='a "name" # with\nlines')
    method = mrnprk.Tableau(other)
    assert method.name == 'a "name" # with lines' and method.check().embedded_order == 1
    (tmp_path / "é.tab").write_text(method.text)
    assert list(mrnprk.load(tmp_path / "é.tab").bhat) == [1, 0]
    assert pickle.loads(pickle.dumps(method)).name == copy.deepcopy(method).name
    pair = mrnprk.Tableau.pair(([[0, 0], ["1/2", "1/2"]], HEUN[1]), HEUN)
    assert pair.check().order == pair.wrap(lift=True).check().order == 2
    assert pair.underlying(1).A[1, 1] == Fraction(1, 2)


def test_a_verdict_is_the_tools():
    verdict = mrnprk.load("ark436").check(properties=True, z1=[-1])
    flags = ["mrnprk-check", "ark436", "--properties", "--z1=-1"]
    tools = os.environ | {"LD_LIBRARY_PATH": os.path.dirname(os.environ["PKG_CONFIG_PATH"])}
    assert verdict.as_dict() == json.loads(subprocess.check_output(flags + ["--json"], env=tools))
    assert str(verdict).startswith(subprocess.check_output(flags, text=True, env=tools).rstrip())
    assert verdict.underlying[0].stage_order == 2
    wrong = mrnprk.Tableau([[0, 0], [1, 0]], ["1/2", "1/3"], order=2).check()
    assert not wrong and wrong.suspects[0].coefficient == "b(2)"


def test_wrap_design_and_emit():
    base = mrnprk.load("ssp3")
    assert base.wrap(order=3, variant=3, substeps=2).check().order == 3
    assert base.wrap(with_="mrnprk3i", substeps=4).R(-3, 1j) == mrnprk.load("mrnprk3i-ssp3-4x").R(-3, 1j)
    assert base.wrap(order=3, interleaved=True, step=1, eigenvalues=[(-1, 10j)]).name.endswith("6x")
    with pytest.warns(UserWarning, match="ceiling"):
        base.wrap(order=3, substeps=12)
    found = mrnprk.design("a(2,1) = ?; b(1) = ?; b(2) = ?", order=2, minimise="error")
    assert found.A[1, 0] == pytest.approx(2 / 3)
    best = mrnprk.design("a(2,1) = ?; b(1) = ?; b(2) = ?", order=2, maximise="ssp", starts=2)
    assert best.check().ssp_coefficient == pytest.approx(1, abs=1e-3)
    assert "M_STAGES 3" in base.emit(prefix="m")
    assert r"\tfrac{1}{6}" in base._repr_latex_() and "aligned" in mrnprk.load("nprk2-31")._repr_latex_()
    assert "w'(q)" in mrnprk.load("mrnprk3i")._repr_latex_()


def test_r_and_masks_broadcast():
    z1 = np.linspace(-3, 0, 7, dtype=np.float32)[:, None]
    z2 = (np.linspace(-3, 1, 402) + 1.5j)[::2]
    z = z1 + z2
    rk4 = mrnprk.load("rk4")
    assert np.allclose(rk4.R(z1, z2), 1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24, rtol=1e-13, atol=1e-14)
    assert np.array_equal(rk4.R(np.asfortranarray(z)), rk4.R(z))
    assert np.array_equal(rk4.mask(z), abs(rk4.R(z)) <= 1)
    assert mrnprk.load("nprk1-21").R(-1, -0.5) == 0.25 and rk4.R([]).shape == (0,)
    multirate = mrnprk.load("mrnprk4-rk4-12x")
    assert multirate.mask(-20) and not multirate.mask(-20, ray=0)


def test_plot_draws_the_region_on_the_given_axis():
    _, axes = plt.subplots()
    assert mrnprk.load("euler").plot(axes) is axes
    points = axes.patches[0].get_path().vertices
    assert np.allclose(np.hypot(points[:, 0] + 1, points[:, 1]), 1, atol=1e-3)
    mrnprk.load("mrnprk1-unstable-4x").plot(axes, z1=[0, -100], sector=30, window=(-9, 1, -5, 5))
    axes.figure.canvas.draw()
    assert len(axes.patches) == 4


BAD = [
    None,
    "x",
    "1; b(1) = 2",
    "1\0",
    -1,
    2**70,
    1j,
    np.nan,
    np.inf,
    [],
    [[]],
    [[1, 2], [3]],
    b"1",
    {},
    object(),
    np.zeros((2, 0)),
    np.zeros((1, 1, 1, 1)),
    np.array(["a"]),
    "\ud800",
    10**5000,
]


@pytest.mark.parametrize("n", range(len(BAD)))
def test_bad_input_is_an_error_or_an_answer(n):
    bad, rk4 = BAD[n], mrnprk.load("rk4")
    calls = [
        lambda: mrnprk.Tableau(bad, [1]),
        lambda: mrnprk.Tableau([[0]], bad),
        lambda: mrnprk.load(bad),
        lambda: mrnprk.Tableau([[bad]], [1]).check(),
        lambda: mrnprk.parse(bad),
        lambda: rk4.R(bad, bad),
        lambda: rk4.check(eval=bad),
        lambda: rk4.check(eigenvalues=bad),
        lambda: rk4.check(z1=bad),
        lambda: rk4.wrap(order=2, substeps=bad),
        lambda: rk4.emit(bad),
        lambda: rk4.mask(bad, ray=bad),
        lambda: mrnprk.design(bad),
        lambda: rk4.underlying(bad),
        lambda: rk4.check(order=bad),
    ]
    refused = 0
    for attempt in calls:
        try:
            attempt()
        except (mrnprk.Error, ValueError if n == len(BAD) - 1 else mrnprk.Error):
            refused += 1
    assert refused >= 5 and rk4.check().ok


def test_errors_name_the_entry_and_the_cause():
    with pytest.raises(mrnprk.Error, match=r"a\(2,1\): .*'gama'"):
        mrnprk.Tableau([[0, 0], ["gama", 0]], [0, 1])
    with pytest.raises(mrnprk.Error, match="did you mean"):
        mrnprk.load("dopri")


def test_nothing_leaks():
    def work(times):
        for _ in range(times):
            method = mrnprk.Tableau(*HEUN)
            method.R(1j), method.A, method.emit()
            with pytest.raises(mrnprk.Error):
                method.wrap(order=3)
        for _ in range(times // 10):
            method.wrap(order=2).check()
        gc.collect()
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

    before = work(500)
    assert work(10000) - before < 600
