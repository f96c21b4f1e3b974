"""libmrnprk-step as a solver for SciPy's solve_ivp."""

import bisect
import math
import threading
import warnings
from ctypes import byref, c_double, c_size_t
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import DenseOutput, OdeSolver

from . import _arguments
from ._callbacks import Callbacks, Vector
from ._library import Error, Handle, c, call, decode
from ._structs import Control, Failure, NewtonOptions, System
from ._tableau import Tableau, as_tableau

_MOST_NODES = 10
_EVALUATIONS, _JACOBIANS, _FACTORISATIONS = range(3)


class _Polynomials(DenseOutput):  # type: ignore[misc]
    """The solution in one step: polynomials, each with its end, its nodes and its values there."""

    def __init__(self, t_old: float, t: float, pieces: list[tuple[float, Vector, Vector]]) -> None:
        super().__init__(t_old, t)
        self._pieces = pieces
        self._direction = math.copysign(1, t - t_old)
        self._ends = [self._direction * end for end, _, _ in pieces[:-1]]

    def _call_impl(self, t: Vector) -> Vector:
        size = self._pieces[0][2].shape[1]
        out = np.empty((t.size, size))
        for row, time in zip(out, map(float, t.flat)):
            _, nodes, values = self._pieces[bisect.bisect_left(self._ends, self._direction * time)]
            c.polynomial_at(size, len(nodes), nodes.ctypes.data, values.ctypes.data, time, row.ctypes.data)
        return out.T if t.ndim else out.reshape(size)


def _compile(method: Any, partitioned: bool) -> tuple[Handle, bool, str]:
    """A plan or a ladder; whether it is a ladder; and the kind of method."""
    if isinstance(method, str) and c.method_is_auto(_arguments.text("tableau", method)):
        compiled = Handle(c.ladder_free)
        call(c.ladder_load, method.encode(), compiled.out)
        automatic, kind = True, "nprk"
    else:
        tableau: Tableau = as_tableau(method)
        compiled, automatic, kind = tableau._plan, False, tableau.kind
    if kind != "classical" and not partitioned:
        raise Error("a partitioned method needs F=lambda tu, u, tv, v: ...")
    return compiled, automatic, kind


def _derivative(jac: Any, partitioned: bool) -> Callable[..., Any]:
    both = jac if partitioned and isinstance(jac, tuple) else (jac, None)

    def derivative(argument: int, tu: float, u: Vector, tv: float, v: Vector) -> Any:
        given = both[argument]
        if given is None and partitioned:
            raise Error("this method is implicit in the second argument too, so give jac=(first, second)")
        if not callable(given):
            return given
        return given(tu, u, tv, v) if partitioned else given(tu, u)

    return derivative


class Solver(OdeSolver):  # type: ignore[misc]
    """Adaptive steps of any method: solve_ivp(fun, span, y0, method=Solver, tableau=..., F=...).

    tableau     a Tableau, a path or a name; by default dopri5, or with F mrnprk4i-rk4-auto.
    F           F(tu, u, tv, v), in place of fun. An additive pair passes None for the absent argument.
    jac         a matrix if it is constant, or a function of the same arguments as fun or F. With F it is the
                derivative by u, or a tuple of those by u and by v. By default differences are taken,
                within `lband` and `uband` if those are given.
    solve       solve(tu, tv, v, g, r) returns the u with u = r + g F(u, v), in place of Newton's method.
    stop_times  where F may jump.

    The arrays that a callback gets are read-only views of the stepper's own; copy what you want to keep.
    """

    t: float
    y: Vector

    def __init__(
        self,
        fun: Optional[Callable[..., Any]],
        t0: float,
        y0: ArrayLike,
        t_bound: float,
        vectorized: bool = False,
        *,
        tableau: Any = None,
        F: Optional[Callable[..., Any]] = None,
        rtol: float = 1e-3,
        atol: ArrayLike = 1e-6,
        first_step: Optional[float] = None,
        max_step: float = math.inf,
        jac: Any = None,
        lband: Optional[int] = None,
        uband: Optional[int] = None,
        solve: Optional[Callable[..., Any]] = None,
        stop_times: ArrayLike = (),
        **extraneous: object,
    ) -> None:
        if extraneous:
            warnings.warn(f"mrnprk.Solver does not use {', '.join(extraneous)}", stacklevel=3)
        super().__init__(fun, t0, y0, t_bound, vectorized)
        partitioned = F is not None
        if tableau is None:
            tableau = "mrnprk4i-rk4-auto" if partitioned else "dopri5"
        compiled, automatic, kind = _compile(tableau, partitioned)
        plan = c.ladder_plan(compiled) if automatic else compiled
        if solve is not None and not partitioned:
            raise Error("solve goes with F")

        self._callbacks = Callbacks(self.n)
        user = F if F is not None else self.fun_single if vectorized else fun
        system = System(self.n, f=self._callbacks.function(user, partitioned), additive=kind == "additive")
        if solve is not None:
            system.solve_first = self._callbacks.solve(solve)
        options = self._newton_options(jac, lband, uband, partitioned)
        newton = Handle(c.newton_free)
        if solve is None and self.n > 0:
            call(c.newton_attach, plan, byref(system), byref(options), newton.out)
        for argument, given in enumerate(jac if partitioned and isinstance(jac, tuple) else [jac]):
            if given is not None and not callable(given):
                c.newton_set_constant(newton, argument)
                c.newton_set_constant(newton, argument if partitioned else 1)
        self._alive = system, options
        self._state = np.array(self.y, dtype=float)
        self._stepper = Handle(c.stepper_free, compiled, newton)
        self._callbacks.owners += [self._stepper, self._state]

        absolute = self._per_component("atol", atol)
        control = Control(
            relative=float(self._per_component("rtol", rtol).min(initial=1)),
            absolute=float(absolute.max(initial=0)),
            first_step=_arguments.size("first_step", first_step, math.inf),
            largest_step=_arguments.size("max_step", max_step, math.inf),
        )
        call(c.stepper_alloc, plan, byref(system), byref(control), self._stepper.out)
        if automatic:
            call(c.stepper_set_ladder, self._stepper, compiled)
        stops = np.ascontiguousarray(_arguments.finite_points("stop_times", stop_times).real)
        call(c.stepper_set_stop_times, self._stepper, stops.ctypes.data, stops.size)
        call(c.stepper_set_absolute, self._stepper, absolute.ctypes.data)
        call(c.stepper_set_dense_output, self._stepper)

        self._time = c_double(t0)
        self._failure = Failure()
        self._end = float(np.clip(t_bound, -1e300, 1e300))
        self._step = byref(self._time), self._end, self._state.ctypes.data, byref(self._failure)
        self._busy = threading.Lock()
        self._interrupted = False

    def _per_component(self, name: str, value: ArrayLike) -> Vector:
        given = _arguments.finite_points(name, value).real
        if given.shape not in ((), (self.n,)) or np.any(given < 0):
            raise Error(f"{name} must be one number or one for each component, and not negative")
        return np.full(self.n, given)

    def _newton_options(
        self, jac: Any, lband: Optional[int], uband: Optional[int], partitioned: bool
    ) -> NewtonOptions:
        banded = lband is not None or uband is not None
        if jac is None:
            widths = [
                min(_arguments.count("lband and uband", n, 2**31, 0), max(self.n - 1, 0))
                for n in (lband, uband)
            ]
            return NewtonOptions(banded, *widths)
        if banded or (partitioned and isinstance(jac, tuple) and len(jac) != 2):
            raise Error("jac is one derivative or a tuple of two, and does not go with lband or uband")
        return NewtonOptions(jacobian=self._callbacks.jacobian(_derivative(jac, partitioned)))

    def _run(self, function: Any, *arguments: object) -> int:
        if self._busy.locked():
            raise Error("the solver is already running, in a callback or another thread")
        with self._busy:
            status = self._callbacks.run(function, self._stepper, *arguments)
        self.nfev = c.stepper_count(self._stepper, _EVALUATIONS)
        if self._alive[0].solver:
            self.njev = c.stepper_count(self._stepper, _JACOBIANS)
            self.nlu = c.stepper_count(self._stepper, _FACTORISATIONS)
        return status

    def _step_impl(self) -> tuple[bool, Optional[str]]:
        # After an exception the stepper starts again from the last step that the caller saw.
        if self._interrupted and not self._busy.locked():
            self._time.value = self.t
            self._state[...] = self.y
            c.stepper_restart(self._stepper)
        self._interrupted = True
        if self._run(c.step_once, *self._step) != 0:
            return False, decode(self._failure.message)
        reached = self.t_bound if self._time.value == self._end else self._time.value
        self.t, self.y, self._interrupted = reached, self._state.copy(), False
        return True, None

    def _dense_output_impl(self) -> _Polynomials:
        if self._interrupted:
            raise Error("the last step was interrupted, so there is no dense output until the next")
        pieces = []
        until = c_double(self.t_old)
        count = c_size_t()
        while until.value != self._time.value:
            nodes = np.empty(_MOST_NODES)
            values = np.empty((_MOST_NODES, self.n))
            outputs = byref(until), byref(count), nodes.ctypes.data, values.ctypes.data, byref(self._failure)
            if self._run(c.stepper_polynomial, until.value, *outputs) != 0:
                raise Error(decode(self._failure.message))
            pieces.append((until.value, nodes[: count.value], values[: count.value].copy()))
        return _Polynomials(self.t_old, self.t, pieces)
