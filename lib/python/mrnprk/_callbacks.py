"""The user's functions as the callbacks of a stepper. An exception is kept for the caller."""

import math
import sys
import threading
from ctypes import c_double
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from ._library import Error
from ._structs import Function, Jacobian, Limiter, Solve, TermFunction, TermSolve

Vector = NDArray[np.float64]
_STOP = -1


class _Views(dict[Optional[int], Any]):
    """Arrays over the stepper's vectors, by address. Each keeps that memory alive, in case it is kept."""

    def __init__(self, size: int, owners: list[object], writeable: bool) -> None:
        super().__init__({None: None})
        self.size, self.owners, self.writeable = size, owners, writeable

    def __missing__(self, address: int) -> Vector:
        memory: Any = (c_double * self.size).from_address(address)
        memory.owners = self.owners
        view: Vector = np.frombuffer(memory)
        view.flags.writeable = self.writeable
        self[address] = view
        return view


class Callbacks:
    """Makes the C callbacks, and holds the first exception of any until it is raised."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.owners: list[object] = []
        self._inputs = _Views(size, self.owners, False)
        self._outputs = _Views(size, self.owners, True)
        self._failures: list[BaseException] = []

    def _shaped(self, name: str, value: Any, shape: tuple[int, ...]) -> Any:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        fits = array.shape == shape or array.size == math.prod(shape) == 1
        if array.dtype.kind not in "fiub" or not fits:
            raise Error(
                f"{name} must return real numbers of shape {shape}, not {array.dtype} of {array.shape}"
            )
        return array.reshape(shape)

    def function(self, user: Callable[..., Any], partitioned: bool) -> Any:
        """For F(tu, u, tv, v), or else for fun(t, y)."""
        inputs, outputs, failures, shape = self._inputs, self._outputs, self._failures, (self.size,)
        shaped, double = self._shaped, np.dtype(float)

        def callback(tu: float, u: int, tv: float, v: int, out: int, _: int) -> int:
            try:
                value = user(tu, inputs[u], tv, inputs[v]) if partitioned else user(tu, inputs[u])
                if type(value) is not np.ndarray or value.shape != shape or value.dtype is not double:
                    value = shaped("F" if partitioned else "fun", value, shape)
                outputs[out][...] = value
            except BaseException as failure:
                failures.append(failure)
            return _STOP if failures else 0

        return Function(callback)

    def solve(self, user: Callable[..., Any]) -> Any:
        """For solve(tu, tv, v, g, r)."""

        def callback(tu: float, u: int, tv: float, v: int, g: float, r: int, _: int) -> int:
            try:
                value = user(tu, tv, self._inputs[v], g, self._inputs[r])
                self._outputs[u][...] = self._shaped("solve", value, (self.size,))
            except BaseException as failure:
                self._failures.append(failure)
            return _STOP if self._failures else 0

        return Solve(callback)

    def term(self, name: str, user: Callable[..., Any], arity: int) -> Any:
        """For a term that takes a time and a state for each argument."""

        def callback(times: Any, states: Any, out: int, _: int) -> int:
            try:
                value = user(*(x for n in range(arity) for x in (times[n], self._inputs[states[n]])))
                self._outputs[out][...] = self._shaped(name, value, (self.size,))
            except BaseException as failure:
                self._failures.append(failure)
            return _STOP if self._failures else 0

        return TermFunction(callback)

    def term_solve(self, name: str, user: Callable[..., Any], arity: int) -> Any:
        """For a solve that takes what its term does, but for the first state; and then g and r."""

        def callback(argument: int, times: Any, states: Any, g: float, r: int, u: int, _: int) -> int:
            try:
                if argument > 0:
                    raise Error(f"the method solves for argument {argument + 1} of {name}; leave solve out")
                known = (x for n in range(1, arity) for x in (times[n], self._inputs[states[n]]))
                value = user(times[0], *known, g, self._inputs[r])
                self._outputs[u][...] = self._shaped("solve", value, (self.size,))
            except BaseException as failure:
                self._failures.append(failure)
            return _STOP if self._failures else 0

        return TermSolve(callback)

    def limiter(self, user: Callable[..., Any]) -> Any:
        """For limiter(t, y), which changes y or returns a new one."""

        def callback(t: float, y: int, _: int) -> int:
            try:
                value = user(t, self._outputs[y])
                if value is not None:
                    self._outputs[y][...] = self._shaped("limiter", value, (self.size,))
            except BaseException as failure:
                self._failures.append(failure)
            return _STOP if self._failures else 0

        return Limiter(callback)

    def jacobian(self, derivative: Callable[..., Any], shape: tuple[int, ...]) -> Any:
        """For derivative(argument, tu, u, tv, v), which returns None where it is zero."""
        matrices = _Views(math.prod(shape), self.owners, True)

        def callback(argument: int, tu: float, u: int, tv: float, v: int, entries: int, _: int) -> int:
            try:
                value = derivative(argument, tu, self._inputs[u], tv, self._inputs[v])
                if value is not None:
                    matrices[entries][...] = self._shaped("jac", value, shape).ravel()
            except BaseException as failure:
                self._failures.append(failure)
            return _STOP if self._failures else 0

        return Jacobian(callback)

    def run(self, function: Any, *arguments: object) -> int:
        """Calls the stepper, and then raises what a callback raised.

        Ctrl-C can strike a callback outside its `try`. ctypes would ignore that, so it is caught here.
        Only the main thread gets signals, so no other touches the hook.
        """
        earlier = sys.unraisablehook

        def catch(event: Any) -> None:
            frame = event.exc_traceback and event.exc_traceback.tb_frame
            if frame and frame.f_globals is globals() and frame.f_code.co_name == "callback":
                self._failures.append(event.exc_value or event.exc_type())
            else:
                earlier(event)

        try:
            if threading.current_thread() is threading.main_thread():
                sys.unraisablehook = catch
            status: int = function(*arguments)
        finally:
            if sys.unraisablehook is catch:
                sys.unraisablehook = earlier
            failure = self._failures[0] if self._failures else None
            self._failures.clear()
        if failure is not None:
            raise failure
        return status
