import gc
import multiprocessing
import resource
import signal
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import mrnprk


def rotate(t, y):
    return np.array([y[1], -y[0]])


def logistic(tu, u, tv, v):
    return u * (1 - v)


def solve(fun=rotate, span=(0, 10), y0=(0, 1), **options):
    return solve_ivp(fun, span, y0, method=mrnprk.Solver, **{"rtol": 1e-8, "atol": 1e-8} | options)


@pytest.mark.parametrize("end", [10, -10])
def test_dense_output_events_and_counters(end):
    calls = []
    times = np.linspace(0, end, 300)
    found = solve(
        lambda t, y: calls.append(t) or [y[1], -y[0]],
        (0, end),
        t_eval=times,
        dense_output=True,
        events=lambda t, y: y[1],
    )
    assert found.success and found.nfev == len(calls) < 2000
    assert np.allclose(found.y[0], np.sin(times), atol=3e-7)
    assert np.allclose(found.sol(times[::-7])[1], np.cos(times[::-7]), atol=3e-7)
    assert np.allclose(abs(found.t_events[0]), np.pi * np.array([0.5, 1.5, 2.5]), atol=3e-7)


@pytest.mark.parametrize("tableau", [None, "mrnprk3i-rk4-4x", mrnprk.load("lifted-ark436"), "rk4"])
@pytest.mark.parametrize("way", ["differences", "jac", "solve"])
def test_partitioned_methods(tableau, way):
    options = {
        "differences": {},
        "jac": {"jac": lambda tu, u, tv, v: np.diag(1 - v)},
        "solve": {"solve": lambda tu, tv, v, g, r: r / (1 - g * (1 - v))},
    }[way]
    found = solve(None, (0, 2), [0.1], tableau=tableau, F=logistic, **options)
    assert found.y[0, -1] == pytest.approx(1 / (1 + 9 * np.exp(-2)), abs=1e-6)
    assert (found.njev > 0) == (found.nlu > 0) == (way != "solve" and tableau != "rk4")


def test_a_stiff_problem_with_each_kind_of_jacobian():
    matrix = np.array([[-1e5, 1], [0, -1]])
    for options in {}, {"jac": matrix}, {"jac": lambda t, y: matrix}, {"lband": 0, "uband": 1}:
        found = solve(lambda t, y: matrix @ y, (0, 1), [1, 1], tableau="kvaerno5", **options)
        assert found.y[1, -1] == pytest.approx(np.exp(-1), abs=1e-7) and len(found.t) < 300


def test_an_additive_pair_passes_none():
    def parts(tu, u, tv, v):
        return (0 if u is None else -2 * u) + (0 if v is None else v)

    assert solve(None, (0, 1), [1], tableau="ark436", F=parts).y[0, -1] == pytest.approx(np.exp(-1), abs=1e-7)


def test_tolerances_by_component():
    def decay(t, y):
        return y * [-0.1, -5]

    errors = [
        abs(solve(decay, (0, 1), [1, 1e-12], atol=atol).y[1, -1] * 1e12 - np.exp(-5))
        for atol in (1e-8, [1e-8, 1e-20])
    ]
    assert errors[1] < 1e-7 < errors[0]


def test_callbacks_get_read_only_views_that_outlive_the_solver():
    kept = []
    solve(lambda t, y: kept.append(y) or -y)
    gc.collect()
    assert len({id(y) for y in kept}) < 20 and not kept[-1].flags.owndata and not kept[-1].flags.writeable
    assert all(np.isfinite(y).all() for y in kept)


def test_failures():
    assert "small" in solve(lambda t, y: y**2, (0, 2), [1]).message
    for wrong in [1], [1j, 1], None, "no", np.zeros((2, 2)):
        with pytest.raises(mrnprk.Error, match="shape"):
            solve(lambda t, y: wrong)
    with pytest.raises(mrnprk.Error, match="needs F"):
        solve(tableau="nprk2-31")
    solver = mrnprk.Solver(lambda t, y: solver.step(), 0, [1], 1)
    with pytest.raises(mrnprk.Error, match="already running"):
        solver.step()


def test_an_exception_leaves_the_solver_usable():
    countdown = iter(range(40, -(10**6), -1))
    solver = mrnprk.Solver(
        lambda t, y: rotate(t, y) + 0 / next(countdown), 0, [0, 1], 10, rtol=1e-8, atol=1e-8
    )
    with pytest.raises(ZeroDivisionError):
        while True:
            solver.step()
    while solver.status == "running":
        solver.step()
    assert solver.y[0] == pytest.approx(np.sin(10), abs=1e-6)


def test_an_interrupt_is_never_lost():
    earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
    solver = mrnprk.Solver(rotate, 0, [0, 1], 1e9, rtol=1e-10, atol=1e-10)
    for n in range(300):
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 2e-4 + 1e-6 * n)
            for _ in range(10**5):
                solver.step()
        assert solver.y[0] == pytest.approx(np.sin(solver.t), abs=1e-5)
    signal.signal(signal.SIGALRM, earlier)


def test_freeing_runs_no_python_that_an_interrupt_could_strike():
    freed, calls = [], []
    handle = mrnprk._library.Handle(freed.append)
    sys.setprofile(lambda frame, event, _: calls.append(event))
    del handle
    sys.setprofile(None)
    assert len(freed) == 1 and "call" not in calls


def test_nothing_leaks():
    method = mrnprk.load("sdirk3")

    def work(times):
        for n in range(times):
            solve(span=(0, 1e-4), tableau=method, dense_output=True)
            if n % 100 == 0:
                gc.collect()
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

    before = work(500)
    assert work(10000) - before < 600


def test_args_reach_every_function():
    def F(tu, u, tv, v, rate=1):
        return -rate * (u + v) / 2

    def own(tu, tv, v, g, r, rate=1):
        return (r - g * rate * v / 2) / (1 + g * rate / 2)

    heard = set()

    def jac(tu, u, tv, v, rate=1):
        heard.add(rate)
        return [[-rate / 2]]

    for options in {}, {"jac": jac}, {"jac": (jac, jac)}, {"solve": own}:
        found = solve(None, (0, 1), [1], F=F, args=(3,), **options)
        assert found.y[0, -1] == pytest.approx(np.exp(-3), abs=1e-6)
    assert heard == {3}
    assert solve(None, (0, 2), [0.1], F=logistic, args=(3,)).success
    found = solve(lambda t, y, a: a * y, (0, 1), [1], args=(-2,), jac=lambda t, y, a: [[a]], tableau="sdirk4")
    assert found.y[0, -1] == pytest.approx(np.exp(-2), abs=1e-6)


@pytest.mark.parametrize("slope", [0, -1, -10, -1e3])
def test_a_constant_jac_need_not_be_exact(slope):
    found = solve(lambda t, y: -y - y**3, (0, 1), [1], tableau="esdirk436", jac=[[slope]])
    assert found.y[0, -1] == pytest.approx(1 / np.sqrt(2 * np.e**2 - 1), abs=1e-6)


@pytest.mark.parametrize("tableau", ["sdirk4", "radau-iia-3"])
def test_sparse_jacobians_too_large_to_be_dense(tableau):
    n = 30000
    ring = sparse.diags([1, 1, -2, 1, 1], [1 - n, -1, 0, 1, n - 1], (n, n), format="csr") * (n / 10) ** 2
    wave = np.sin(2 * np.pi * np.arange(n) / n)
    rate = -((n / 5 * np.sin(np.pi / n)) ** 2)
    for options in {"jac": ring}, {"jac": lambda t, y: ring.tocsc()}, {"jac_sparsity": ring}:
        found = solve(lambda t, y: ring @ y, (0, 1), wave, tableau=tableau, rtol=1e-4, atol=1e-4, **options)
        assert np.allclose(found.y[:, -1], np.exp(rate) * wave, atol=1e-3) and found.nfev < 600


def test_a_sparse_jacobian_may_gain_entries():
    def robertson(t, y):
        first, last = -0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [first, -first - last, last]

    def jac(t, y):
        first, last = np.array([-0.04, 1e4 * y[2], 1e4 * y[1]]), np.array([0, 6e7 * y[1], 0])
        return sparse.csr_matrix([first, -first - last, last])

    found = solve(robertson, (0, 1e5), [1, 0, 0], tableau="kvaerno5", jac=jac, dense_output=True)
    assert found.y[0, -1] == pytest.approx(0.01786592114, abs=1e-6) and len(found.t) < 1000


@pytest.mark.parametrize("tableau", ["dopri5", "sdirk4"])
def test_complex_states(tableau):
    matrix = np.array([[-1j, 2, 0], [-2 + 1j, -30, 1j], [0, 1, 3j]])
    start = np.array([1, 1j, 0])
    ways = [{}, {"jac": matrix}, {"jac": lambda t, y: sparse.csr_matrix(matrix)}, {"jac_sparsity": matrix}]
    for options in ways + [{"lband": 1, "uband": 1}]:
        found = solve(lambda t, y: matrix @ y, (0, 2), start, tableau=tableau, dense_output=True, **options)
        assert np.allclose(found.y[:, -1], expm(2 * matrix) @ start, atol=1e-6)
        assert np.allclose(found.sol(0.7), expm(0.7 * matrix) @ start, atol=1e-6)
        assert found.njev < 20
    found = solve(None, (0, 1), [1 + 0j], F=lambda tu, u, tv, v: -u + 5j * v, t_eval=[0.5, 1])
    assert np.allclose(found.y[0], np.exp((5j - 1) * found.t), atol=1e-6)


def finish(solver):
    solver.status = "running"
    while solver.status == "running":
        solver.step()
    return solver.y[0]


def test_y_and_the_end_may_be_changed():
    solver = mrnprk.Solver(lambda t, y: -y, 0, [1], 1, rtol=1e-9, atol=1e-12)
    finish(solver)
    solver.t_bound = 3
    assert finish(solver) == pytest.approx(np.exp(-3), abs=1e-8)
    solver.t_bound = 2
    solver.y[0] += 1
    assert finish(solver) == pytest.approx(np.exp(-2) + np.e, abs=1e-7)
    solver.t, solver.y = 0, np.array([2.0])
    assert finish(solver) == pytest.approx(2 * np.exp(-2), abs=1e-8)
    solver.t, solver.y = 0, np.array([2j])
    with pytest.raises(mrnprk.Error, match="must stay"):
        finish(solver)


def test_bounds_and_limiters():
    loose = {"rtol": 1e-2, "atol": 1e-2, "t_eval": np.linspace(0, 40, 500)}
    assert solve(lambda t, y: -y, (0, 40), [1], **loose).y.min() < 0
    found = solve(lambda t, y: -y, (0, 40), [1], bounds=(0, None), **loose)
    assert found.success and found.y.min() >= 0
    assert "y[0] is on its bound" in solve(bounds=(None, [0.5, 2])).message
    for limiter in lambda t, y: y.clip(0), lambda t, y: np.copyto(y, y.clip(0)):
        found = solve(lambda t, y: -np.sqrt(y), (0, 3), [1], tableau="ssp43", limiter=limiter)
        assert found.success and found.y[0, -1] == 0
    for wrong in 0, (0,), ([0, 0, 0], None), (1, 0):
        with pytest.raises(mrnprk.Error, match="bound"):
            solve(bounds=wrong)


def test_a_tolerance_below_rounding():
    with pytest.warns(UserWarning, match="rtol is too small"):
        assert solve(span=(0, 0.1), rtol=1e-20, atol=1e-20).success
    assert "below the rounding" in solve(rtol=0, atol=1e-20).message


def test_threads_leave_no_global_changed():
    before = sys.unraisablehook, np.geterr(), warnings.filters[:]
    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(solve, span=(0, n), tableau="sdirk4") for n in range(1, 9)]
        solve()
    assert np.allclose([run.result().y[0, -1] for run in runs], np.sin(range(1, 9)), atol=1e-6)
    assert before == (sys.unraisablehook, np.geterr(), warnings.filters)


def test_a_forked_child_can_use_threads():
    method, points = mrnprk.load("rk4"), np.linspace(-3, 0, 500000)
    wanted = method.R(points)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(not np.array_equal(method.R(points), wanted)), daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0
