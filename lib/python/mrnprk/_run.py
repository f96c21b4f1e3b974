"""Runs on the test problems."""

import math
from ctypes import POINTER, byref, c_double, c_size_t, cast
from typing import Any, Optional, Sequence, Union

import numpy as np

from . import _arguments
from ._library import Error, Handle, c, call
from ._structs import Outcome, ProblemOptions, Run
from ._table import Record, Table
from ._tableau import compile_method

_REFERENCE_TOLERANCE = 1e-12
_DEFAULT_STEPS = 50, 100, 200, 400, 800


def _listed(values: Any) -> list[Any]:
    return list(values) if isinstance(values, (list, tuple, range, np.ndarray)) else [values]


def _settings(steps: Any, tolerance: Any) -> list[Run]:
    if steps is not None and tolerance is not None:
        raise Error("give either steps or tolerance")
    if tolerance is not None:
        return [Run(0, _arguments.size("tolerance", value, 1)) for value in _listed(tolerance)]
    counts = _listed(_DEFAULT_STEPS if steps is None else steps)
    return [Run(_arguments.count("steps", n, 10**9)) for n in counts]


def _row(label: str, setting: Run, outcome: Outcome, before: Optional[Record]) -> Record:
    counters = outcome.counters
    steps = setting.steps or counters.steps
    error = math.inf if outcome.blew_up else outcome.error
    comparable = before is not None and before.steps != steps and 0 < error * before.error < math.inf
    return Record(
        method=label,
        tolerance=setting.tolerance or None,
        steps=steps,
        rejected=counters.rejected_steps,
        error=error,
        order=math.log(before.error / error, steps / before.steps) if before and comparable else None,
        evaluations=counters.evaluations,
        solves=counters.solves,
        seconds=outcome.seconds,
    )


def run(
    method: Any,
    problem: _arguments.Name,
    *,
    steps: Union[int, Sequence[int], None] = None,
    tolerance: Union[float, Sequence[float], None] = None,
    points: Optional[int] = None,
    viscosity: Optional[float] = None,
    stiffness: Optional[float] = None,
    linearly_implicit: bool = False,
) -> Table:
    """As mrnprk-run: a row for each method and each number of steps or tolerance.

    `method` is a name, a path or a Tableau, or a list of them. The error of a run that blows up is infinite.

    >>> rows = run("rk4", problem="nonlinear", steps=[50, 100])
    >>> round(rows[1].order)
    4
    """
    settings = _settings(steps, tolerance)
    loaded = Handle(c.problem_free)
    options = ProblemOptions(_arguments.count("points", points, 10**9))
    call(c.problem_load, _arguments.text("problem", problem), byref(options), loaded.out)
    if viscosity is not None:
        call(c.problem_set_viscosity, loaded, _arguments.size("viscosity", viscosity, zero=True))
    if stiffness is not None:
        call(c.problem_set_stiffness, loaded, _arguments.size("stiffness", stiffness))
    # A problem begins with its system, and that with its size.
    reference, y = np.empty((2, cast(loaded._as_parameter_, POINTER(c_size_t))[0]))
    accuracy = c_double()
    tight = Run(0, _REFERENCE_TOLERANCE)
    call(c.problem_reference, loaded, byref(tight), reference.ctypes.data, byref(accuracy))
    if math.isnan(accuracy.value):
        raise Error(f"{problem}: no reference solution could be computed")
    integrate = c.problem_run_linearly_implicit if linearly_implicit else c.problem_run_counted
    rows = Table()
    for each in _listed(method):
        compiled, automatic, _ = compile_method(each)
        plans = (c.ladder_plan(compiled), compiled) if automatic else (compiled, None)
        for n, setting in enumerate(settings):
            outcome = Outcome()
            vectors = reference.ctypes.data, y.ctypes.data
            call(integrate, loaded, *plans, byref(setting), *vectors, byref(outcome), None, 0)
            rows.append(_row(str(getattr(each, "name", each)), setting, outcome, rows[-1] if n else None))
    return rows
