from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate._ivp.rk import RK45, rk_step

import mrnprk


def same(a, b):
    return np.allclose(a.A.astype(float), b.A.astype(float)) and np.allclose(
        a.b.astype(float), b.b.astype(float)
    )


def test_shu_osher_form_is_ssp3():
    def step(f, t, y, h):
        u = y + h * f(t, y)
        u = 0.75 * y + 0.25 * (u + h * f(t + h, u))
        return y / 3 + 2 / 3 * (u + h * f(t + h / 2, u))

    found = mrnprk.probe(step, strict=True)
    assert same(found, mrnprk.load("ssp3"))
    assert found.b[2] == Fraction(2, 3)


def test_low_storage_form_in_place():
    # Williamson (1980).
    def step(f, t, y, h):
        q = 0
        for a, b, c in (0, 1 / 3, 0), (-5 / 9, 15 / 16, 1 / 3), (-153 / 128, 8 / 15, 3 / 4):
            q = a * q + h * f(t + c * h, y)
            y += b * q
        return y

    found = mrnprk.probe(step, strict=True)
    assert found.order == 3
    assert list(found.b) == [Fraction(1, 6), Fraction(3, 10), Fraction(8, 15)]


def test_scipy_s_own_step_with_its_estimate():
    def step(f, t, y, h):
        slopes = np.empty((7, y.size))
        new, _ = rk_step(f, t, y, f(t, y), h, RK45.A, RK45.B, RK45.C, slopes)
        return new, h * RK45.E @ slopes

    found = mrnprk.probe(step, strict=True)
    assert (found.order, found.embedded_order) == (5, 4)


def test_a_slope_that_is_kept_for_the_next_step():
    kept = []

    def step(f, t, y, h):
        k1 = kept.pop() if kept else f(t, y)
        k2 = f(t + h / 2, y + h / 2 * k1)
        k3 = f(t + 3 * h / 4, y + 3 * h / 4 * k2)
        new = y + h * (2 * k1 + 3 * k2 + 4 * k3) / 9
        kept.append(f(t + h, new))
        return new, y + h * (7 * k1 / 24 + k2 / 4 + k3 / 3 + kept[0] / 8)

    found = mrnprk.probe(step, strict=True)
    assert same(found, mrnprk.load("bs3"))
    assert found.embedded_order == 2


def test_a_partitioned_f():
    def step(f, t, y, h):
        u = y + h * f(t, y, t, y)
        return y + h / 2 * (f(t + h, u, t, y) + f(t, y, t + h, u))

    found = mrnprk.probe(step, strict=True)
    assert (found.kind, found.order) == ("nprk", 2)


def test_a_wrong_time_is_named():
    def step(f, t, y, h):
        return y + h * f(t + h, y + h / 2 * f(t, y))

    with pytest.warns(UserWarning, match="call 2 of f is at t \\+ 1 h, but its row sums to 0.5"):
        assert mrnprk.probe(step).order == 2
    with pytest.raises(mrnprk.Error, match="call 2"):
        mrnprk.probe(step, strict=True)


@pytest.mark.parametrize(
    "step",
    [
        lambda f, t, y, h: y + h * np.maximum(f(t, y), 0),
        lambda f, t, y, h: y + h * f(t, y) ** 2,
        lambda f, t, y, h: y + h * h * f(t, y),
        lambda f, t, y, h: y + h * f(t, y) / np.linalg.norm(f(t, y)),
    ],
)
def test_what_is_not_linear_is_refused(step):
    with pytest.raises(mrnprk.Error, match="not linear"):
        mrnprk.probe(step)
