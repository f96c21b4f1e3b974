"""The Python module beside NumPy and SciPy."""

import statistics
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp

import mrnprk

QUICK = "--quick" in sys.argv


def in_turns(functions, repeats):
    times = [[] for _ in functions]
    for _ in range(1 if QUICK else repeats):
        for function, taken in zip(functions, times):
            start = time.perf_counter()
            function()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def recurrence(constants, z1, z2):
    """MR-NPRK3-1 around SSP3, in the shortest form that the file's own equations allow."""
    stages = [np.ones_like(z2)]
    for start, slopes, (diagonal, second) in constants:
        value = stages[start].copy()
        for j, first, explicit in slopes:
            value += (first * z1 + explicit * z2) * stages[j] if first else explicit * z2 * stages[j]
        stages.append(value / (1 - diagonal * z1 - second * z2) if diagonal else value)
    return stages[-1]


def shortened(method):
    """Each row as the earlier one that leaves the fewest terms."""
    a = method.A.astype(float)
    rows = np.stack([a.sum(axis=2), a.sum(axis=1)], axis=2)
    constants = []
    for i in range(1, method.stages):
        differences = [
            np.where(abs(rows[i, :i] - rows[k, :i]) > 1e-15, rows[i, :i] - rows[k, :i], 0) for k in range(i)
        ]
        start = min(range(i), key=lambda k: np.count_nonzero(differences[k]))
        constants.append(
            (start, [(j, *pair) for j, pair in enumerate(differences[start]) if any(pair)], rows[i, i])
        )
    return constants


def bench_r():
    method = mrnprk.load("mrnprk3-1-ssp3-8x")
    constants = shortened(method)
    z1 = -30 + 40j
    z2 = np.linspace(-20, 0, 10**4 if QUICK else 10**6) + 3j
    if not np.allclose(method.R(z1, z2), recurrence(constants, z1, z2)):
        sys.exit("NumPy finds another R")
    pieces = np.array_split(z2, len(z2) // 2000)
    ours, whole, pieced = in_turns(
        [
            lambda: method.R(z1, z2),
            lambda: recurrence(constants, z1, z2),
            lambda: [recurrence(constants, z1, z) for z in pieces],
        ],
        5,
    )
    print(
        f"  R on {len(z2)} points: {1e3 * ours:.1f} ms; NumPy takes {whole / ours:.0f} times as long, "
        f"or {pieced / ours:.0f} in cache-sized pieces"
    )


def bench_solver():
    def van_der_pol(t, y):
        return np.array([y[1], (1 - y[0] ** 2) * y[1] - y[0]])

    def run(**options):
        return solve_ivp(van_der_pol, (0, 20), [2, 0], rtol=1e-8, atol=1e-8, **options)

    options = {"method": mrnprk.Solver, "tableau": mrnprk.load("dopri5")}
    ours, theirs = in_turns([lambda: run(**options), run], 21)
    print(
        f"  solve_ivp with dopri5: {1e3 * ours:.1f} ms and {run(**options).nfev} evaluations; "
        f"RK45 takes {theirs / ours:.2f} times as long, and {run().nfev}"
    )


print("\nThe Python module")
bench_r()
bench_solver()
