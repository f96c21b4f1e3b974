"""libmrnprk-step as a solver for SciPy's solve_ivp."""

import bisect
import math
import re
import threading
import warnings
from ctypes import byref, c_double, c_size_t
from typing import Any, Callable, Mapping, Optional

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.integrate import DenseOutput, OdeSolver

from . import _arguments
from ._callbacks import Callbacks, Vector
from ._equation import Pattern, arity_of, bind, derivative_of, on_pairs, unwrap
from ._library import Error, Handle, c, call, decode
from ._structs import Control, Failure, NewtonOptions, System, Terms
from ._tableau import compile_method

_MOST_NODES = 10
# The solver's counters, in the order of mrnprk_count.
_COUNTERS = "nfev", "njev", "nlu"
# SciPy raises a smaller rtol to this.
_LEAST_RTOL = 100 * np.finfo(float).eps
# The stepper needs a finite end.
_FARTHEST = 1e300


class _Polynomials(DenseOutput):  # type: ignore[misc]
    """The solution in one step: polynomials, each with its end, its nodes and its values there."""

    def __init__(
        self, t_old: float, t: float, pieces: list[tuple[float, Vector, Vector]], dtype: Any, bounds: Any
    ) -> None:
        super().__init__(t_old, t)
        self._dtype = dtype
        self._bounds = bounds
        self._pieces = pieces
        self._direction = math.copysign(1, t - t_old)
        self._ends = [self._direction * end for end, _, _ in pieces[:-1]]

    def _call_impl(self, t: Vector) -> Vector:
        size = self._pieces[0][2].shape[1]
        out = np.empty((t.size, size))
        for row, time in zip(out, map(float, t.flat)):
            _, nodes, values = self._pieces[bisect.bisect_left(self._ends, self._direction * time)]
            c.polynomial_at(size, len(nodes), nodes.ctypes.data, values.ctypes.data, time, row.ctypes.data)
        if self._bounds is not None:
            np.clip(out, self._bounds[0], self._bounds[1], out=out)
        states: Vector = out.view(self._dtype)
        return states.T if t.ndim else states.ravel()


def _in_method_order(terms: Any, equation: str) -> list[str]:
    """The names of the terms: as the method has them, if they are the same, and otherwise as given."""
    if not isinstance(terms, Mapping) or not 1 <= len(terms) <= 8:
        raise Error("terms is a dictionary from 1 to 8 names to functions")
    declared = re.findall(r"(\w+)\(", equation)
    return declared if set(declared) == set(terms) else list(terms)


def _composed(outer: Callable[[Any], Any], inner: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: outer(inner(*arguments))


class Solver(OdeSolver):  # type: ignore[misc]
    """Adaptive steps of any method: solve_ivp(fun, span, y0, method=Solver, tableau=..., F=...).

    tableau     a Tableau, a path or a name; by default dopri5, with F mrnprk4f-rk4-auto, and with terms
                mrnprk4s-rk4-auto.
    F           F(tu, u, tv, v), in place of fun. A method of several terms passes None for the absent
                argument.
    terms       in place of both: {"S": lambda tu, u, tv, v: ..., "E": lambda t, w: ...}, the stiff term first
                and the fast one last. Each takes a time and a state for each of its arguments.
    jac         a dense or sparse matrix, or a function of the same arguments as fun or F that returns one. It
                need not be exact. With F it is the derivative by u, or a tuple of those by u and by v. By
                default differences are taken, within `jac_sparsity`, or `lband` and `uband`, if given. With
                terms it is the derivative of the first term by its first argument.
    solve       solve(tu, tv, v, g, r) returns the u with u = r + g F(u, v), in place of Newton's method. With
                terms it is that of the first term, or a dictionary by term.
    linearly_implicit  for a split method: one back-substitution a stage, and no Newton iteration.
    stop_times  where F may jump.
    bounds      (lower, upper), each None, a number or an array. Steps that leave them are rejected.
    limiter     limiter(t, y) changes each stage y in place, or returns the one to use.

    The `args` of solve_ivp also go to F, terms, jac, solve and limiter. Between two steps you may change
    y, t and t_bound.

    The arrays that a callback gets are read-only views of the stepper's own; copy what you want to keep.

    >>> from scipy.integrate import solve_ivp
    >>> terms = {"S": lambda t, u: -1e6 * (u - np.cos(t)), "E": lambda t, w: -np.sin(t) + 0 * w}
    >>> found = solve_ivp(None, (0, 1), [1.0], method=Solver, terms=terms, rtol=1e-6)
    >>> round(float(found.y[0, -1]), 4)
    0.5403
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
        solve: Any = None,
        stop_times: ArrayLike = (),
        terms: Optional[Mapping[str, Callable[..., Any]]] = None,
        linearly_implicit: bool = False,
        jac_sparsity: Any = None,
        bounds: Optional[tuple[Optional[ArrayLike], Optional[ArrayLike]]] = None,
        limiter: Optional[Callable[..., Any]] = None,
        **extraneous: object,
    ) -> None:
        if extraneous:
            warnings.warn(f"mrnprk.Solver does not use {', '.join(extraneous)}", stacklevel=3)
        super().__init__(fun, t0, y0, t_bound, vectorized, support_complex=True)
        partitioned = F is not None
        if partitioned and terms is not None:
            raise Error("give either F or terms")
        if tableau is None:
            tableau = "mrnprk4f-rk4-auto" if partitioned else "mrnprk4s-rk4-auto" if terms else "dopri5"
        self._compiled, self._automatic, equation = compile_method(tableau)
        self._plan = c.ladder_plan(self._compiled) if self._automatic else self._compiled
        if not partitioned and terms is None and re.search("[,+]", equation):
            raise Error("a partitioned method needs F=lambda tu, u, tv, v: ..., or terms={...}")
        if solve is not None and not partitioned and terms is None:
            raise Error("solve goes with F or terms")
        self._linearly_implicit = bool(linearly_implicit)

        self._dtype = self.y.dtype
        self._parts = 2 if self._dtype.kind == "c" else 1
        self._state = np.array(self.y).view(float)
        self._callbacks = Callbacks(self._state.size)
        self._callbacks.owners.append(self._state)
        args = unwrap(fun, "fun")[1]
        self._terms = Terms()
        if terms is None:
            right_side = bind(F, 4, args) if partitioned else self.fun_single if vectorized else fun
            function = self._callbacks.function(self._real(right_side), partitioned)
            self._system = System(self._state.size, f=function, additive=c.plan_term_count(self._plan) > 1)
            if solve is not None:
                self._system.solve_first = self._callbacks.solve(self._real(bind(solve, 5, args)))
        else:
            self._take_terms(terms, _in_method_order(terms, equation), solve, args)
            partitioned = self._terms.terms[0].arguments > 1
        self._limiter = limiter and self._callbacks.limiter(self._real(bind(limiter, 2, args)))

        self._pattern: Optional[Pattern] = None
        self._derivative: Optional[Callable[..., Any]] = None
        self._options = self._band(lband, uband, jac is None and jac_sparsity is None)
        if jac is not None:
            self._take_jacobian(unwrap(jac, "jac")[0], partitioned, args)
        elif jac_sparsity is not None:
            self._pattern = Pattern(self._state.size)
            present = sparse.coo_matrix(jac_sparsity) != 0
            self._pattern.include(sparse.kron(present, np.ones((self._parts, self._parts))), "jac_sparsity")

        self._absolute = self._per_component("atol", atol)
        self._control = Control(
            relative=self._relative(rtol),
            absolute=float(self._absolute.max(initial=0)),
            first_step=_arguments.size("first_step", first_step, math.inf),
            largest_step=_arguments.size("max_step", max_step, math.inf),
        )
        self._stops = np.ascontiguousarray(_arguments.finite_points("stop_times", stop_times).real)
        self._bounds = None if bounds is None else self._bounds_from(bounds)
        self._time = c_double(t0)
        self._failure = Failure()
        self._busy = threading.Lock()
        self._interrupted = False
        self._make_stepper()

    def _real(self, function: Any) -> Any:
        return on_pairs(function, self.n) if self._parts == 2 else function

    def _take_terms(self, terms: Any, names: list[str], solve: Any, args: tuple[Any, ...]) -> None:
        solves = solve if isinstance(solve, Mapping) else {} if solve is None else {names[0]: solve}
        if not set(solves) <= set(names):
            raise Error(f"solve names something other than the terms {', '.join(names)}")
        self._terms.count = len(names)
        for name, term in zip(names, self._terms.terms):
            arity = term.arguments = arity_of(name, terms[name], len(args))
            term.f = self._callbacks.term(name, self._real(bind(terms[name], 2 * arity, args)), arity)
            if name in solves:
                own = self._real(bind(solves[name], 2 * arity + 1, args))
                term.solve = self._callbacks.term_solve(name, own, arity)
        self._system = c.system_of_terms(self._state.size, byref(self._terms))

    def _per_component(self, name: str, value: ArrayLike) -> Vector:
        given = _arguments.finite_points(name, value).real
        if given.shape not in ((), (self.n,)) or np.any(given < 0):
            raise Error(f"{name} must be one number or one for each component, and not negative")
        return np.full(self.n, given).repeat(self._parts)

    def _relative(self, rtol: ArrayLike) -> float:
        least = float(self._per_component("rtol", rtol).min(initial=1))
        if 0 < least < _LEAST_RTOL:
            warnings.warn(f"rtol is too small, and is raised to {_LEAST_RTOL:.3g}", stacklevel=4)
            return float(_LEAST_RTOL)
        return least

    def _bounds_from(self, bounds: Any) -> list[Vector]:
        if self._parts == 2:
            raise Error("complex numbers have no bounds")
        try:
            pairs = zip(bounds, (-math.inf, math.inf))
            lower, upper = [np.full(self.n, far if side is None else side, float) for side, far in pairs]
        except (TypeError, ValueError):
            raise Error("bounds is (lower, upper): each None, a number, or one for each component") from None
        return [lower, upper]

    def _band(self, lband: Optional[int], uband: Optional[int], allowed: bool) -> NewtonOptions:
        banded = lband is not None or uband is not None
        if banded and not allowed:
            raise Error("lband and uband do not go with jac or jac_sparsity")
        widths = [min(_arguments.count("lband and uband", n, 2**31, 0), self.n) for n in (lband, uband)]
        return NewtonOptions(banded, *((n + 1) * self._parts - 1 for n in widths))

    def _take_jacobian(self, jac: Any, partitioned: bool, args: tuple[Any, ...]) -> None:
        given = jac if partitioned and isinstance(jac, tuple) else (jac, None)
        if len(given) != 2:
            raise Error("jac is one derivative or a tuple of two")
        first, second = (bind(part, 4 if partitioned else 2, args) for part in given)
        self._derivative = derivative_of((first, second), partitioned, self._parts == 2)
        # As in SciPy, the first value shows whether it is sparse. A term of a pair lacks the other argument.
        y = self._state.copy()
        absent = None if self._system.additive else y
        arguments = [(0, self.t, y, self.t, absent), (1, self.t, absent, self.t, y)]
        matrices = [self._derivative(*arguments[n]) for n in (0, 1) if given[n] is not None]
        if any(map(sparse.issparse, matrices)):
            self._pattern = Pattern(y.size)
            for matrix in matrices:
                self._pattern.include(matrix, "jac")

    def _attach_newton(self, plan: Any, system: System, newton: Handle) -> None:
        derivative, pattern = self._derivative, self._pattern
        if pattern is None:
            if derivative is not None:
                self._options.jacobian = self._callbacks.jacobian(derivative, (system.size, system.size))
            call(c.newton_attach, plan, byref(system), byref(self._options), newton.out)
            return
        starts, columns = pattern.settle()
        if derivative is not None:
            self._options.jacobian = self._callbacks.jacobian(
                _composed(pattern.values, derivative), pattern.keys.shape
            )
        rows = starts.ctypes.data, columns.ctypes.data
        call(c.newton_attach_sparse, plan, byref(system), byref(self._options), *rows, newton.out)

    def _make_stepper(self) -> None:
        plan = self._plan
        system = System.from_buffer_copy(self._system)
        newton = Handle(c.newton_free)
        if not system.solve_first and self.n > 0:
            self._attach_newton(plan, system, newton)
        stepper = Handle(c.stepper_free, self._compiled, newton)
        call(c.stepper_alloc, plan, byref(system), byref(self._control), stepper.out)
        if self._linearly_implicit:
            call(c.stepper_set_linearly_implicit, stepper)
        if self._automatic:
            call(c.stepper_set_ladder, stepper, self._compiled)
        call(c.stepper_set_stop_times, stepper, self._stops.ctypes.data, self._stops.size)
        call(c.stepper_set_absolute, stepper, self._absolute.ctypes.data)
        call(c.stepper_set_dense_output, stepper)
        if self._bounds is not None:
            call(c.stepper_set_bounds, stepper, *(side.ctypes.data for side in self._bounds))
        c.stepper_set_limiter(stepper, self._limiter)
        self._callbacks.owners.append(stepper)
        self._counted = [(name, getattr(self, name)) for name in _COUNTERS[: 3 if system.solver else 1]]
        self._stepper = stepper
        self._control.first_step = 0

    def _run(self, function: Any, *arguments: object) -> int:
        status = self._callbacks.run(function, self._stepper, *arguments, byref(self._failure))
        for kind, (name, earlier) in enumerate(self._counted):
            setattr(self, name, earlier + c.stepper_count(self._stepper, kind))
        return status

    def _claim(self) -> Any:
        if self._busy.locked():
            raise Error("the solver is already running, in a callback or another thread")
        return self._busy

    def step(self) -> Optional[str]:
        """Takes one step. Returns None, or the reason why it failed."""
        if self.t_bound != self.t:
            self.direction = math.copysign(1, self.t_bound - self.t)
        message: Optional[str] = super().step()
        return message

    def _step_impl(self) -> tuple[bool, Optional[str]]:
        with self._claim():
            if np.shape(self.y) != (self.n,) or (self._parts == 1 and np.iscomplexobj(self.y)):
                raise Error(f"y must stay an array of {self.n} numbers of type {self._dtype}")
            if self._pattern is not None and self._pattern.wanted is not self._pattern.keys:
                self._make_stepper()
            if self._interrupted:
                c.stepper_restart(self._stepper)
            self._interrupted = True
            self._time.value = self.t
            self._state.view(self._dtype)[...] = self.y
            end = min(max(self.t_bound, -_FARTHEST), _FARTHEST)
            if self._run(c.step_once, byref(self._time), end, self._state.ctypes.data) != 0:
                return False, decode(self._failure.message)
            reached = self.t_bound if self._time.value == end else self._time.value
            self.t, self.y, self._interrupted = reached, self._state.view(self._dtype).copy(), False
        return True, None

    def _dense_output_impl(self) -> _Polynomials:
        if self._interrupted:
            raise Error("the last step was interrupted, so there is no dense output until the next")
        pieces = []
        until = c_double(self.t_old)
        count = c_size_t()
        while until.value != self._time.value:
            nodes = np.empty(_MOST_NODES)
            values = np.empty((_MOST_NODES, self._state.size))
            outputs = byref(until), byref(count), nodes.ctypes.data, values.ctypes.data
            with self._claim():
                if self._run(c.stepper_polynomial, until.value, *outputs) != 0:
                    raise Error(decode(self._failure.message))
            pieces.append((until.value, nodes[: count.value], values[: count.value].copy()))
        return _Polynomials(self.t_old, self.t, pieces, self._dtype, self._bounds)
