"""The equation that a Solver is given, as functions of real vectors and nothing else."""

import inspect
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._library import Error

Function = Callable[..., Any]


def unwrap(function: Any, name: str) -> tuple[Any, tuple[Any, ...]]:
    """solve_ivp hands on `args` only by wrapping fun and jac. Returns what it wrapped, and the args."""
    if not inspect.isfunction(function) or not (function.__module__ or "").startswith("scipy.integrate"):
        return function, ()
    enclosed = inspect.getclosurevars(function).nonlocals
    if "args" not in enclosed:
        raise Error("this SciPy hides its args from the solver; bind them with functools.partial")
    return enclosed.get(name, function), tuple(enclosed["args"])


def bind(function: Any, own: int, args: tuple[Any, ...]) -> Any:
    """Appends the args to the `own` arguments of a function, unless it has no place for them."""
    if not args or not callable(function):
        return function
    try:
        places = inspect.signature(function).parameters.values()
        if len(places) == own and all(place.kind != place.VAR_POSITIONAL for place in places):
            return function
    except ValueError:
        pass  # A built-in function need not have a signature.
    return lambda *arguments: function(*arguments, *args)


def arity_of(name: str, term: Any, extra: int) -> int:
    """A term takes a time and a state for each argument, and may take the `extra` args after those."""
    try:
        places = inspect.signature(term).parameters.values()
    except (TypeError, ValueError):
        raise Error(f"the term {name} must be a function whose parameters can be seen") from None
    needed = sum(place.default is place.empty and place.kind < place.VAR_POSITIONAL for place in places)
    own = needed - extra if needed - extra >= 2 and (needed - extra) % 2 == 0 else needed
    if own < 2 or own % 2:
        raise Error(f"the term {name} must take a time and a state for each argument, as in (tu, u, tv, v)")
    return own // 2


def on_pairs(function: Function, size: int) -> Function:
    """A function of complex vectors, as one of their real and imaginary parts in turn."""

    def real(*arguments: Any) -> Any:
        value = function(*(x.view(complex) if isinstance(x, np.ndarray) else x for x in arguments))
        if value is None:
            return None
        if np.size(value) != size or np.ndim(value) > 1:
            raise Error(f"a function of y must return numbers of shape ({size},), not {np.shape(value)}")
        return np.ascontiguousarray(value, dtype=complex).view(float)

    return real


def real_matrix(matrix: Any) -> Any:
    """What a complex matrix does to real and imaginary parts in turn."""
    turn = np.array([[0.0, -1.0], [1.0, 0.0]])
    if sparse.issparse(matrix):
        return sparse.kron(matrix.real, np.eye(2)) + sparse.kron(matrix.imag, turn)
    return np.kron(np.atleast_2d(np.real(matrix)), np.eye(2)) + np.kron(np.atleast_2d(np.imag(matrix)), turn)


def derivative_of(parts: tuple[Any, Any], partitioned: bool, is_complex: bool) -> Function:
    """derivative(argument, tu, u, tv, v), which returns None where it is zero."""

    def derivative(argument: int, tu: float, u: Any, tv: float, v: Any) -> Any:
        given = parts[argument]
        if given is None and partitioned:
            raise Error("this method is implicit in the second argument too, so give jac=(first, second)")
        if callable(given):
            u, v = (x.view(complex) if is_complex and x is not None else x for x in (u, v))
            given = given(tu, u, tv, v) if partitioned else given(tu, u)
        return real_matrix(given) if is_complex and given is not None else given

    return derivative


class Pattern:
    """Where a sparse Jacobian has entries. It grows, since SciPy's matrices drop those that are zero."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.keys: NDArray[np.int64] = np.empty(0, dtype=np.int64)  # row * size + column, in order
        self.wanted = self.keys

    def _entries(self, matrix: Any, name: str) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        entries = sparse.coo_matrix(matrix)
        if entries.shape != (self.size, self.size) or entries.dtype.kind not in "fiub":
            raise Error(f"{name} must be a real matrix of shape {self.size, self.size}, not {entries.shape}")
        return entries.row.astype(np.int64) * self.size + entries.col, entries.data

    def include(self, matrix: Any, name: str) -> None:
        self.wanted = np.union1d(self.wanted, self._entries(matrix, name)[0])

    def settle(self) -> tuple[NDArray[np.uintp], NDArray[np.uintp]]:
        """Takes in the wanted entries. Returns the starts of the rows, and their columns."""
        self.keys = self.wanted
        starts = np.searchsorted(self.keys, np.arange(self.size + 1) * self.size)
        return starts.astype(np.uintp), np.append(self.keys % max(self.size, 1), 0).astype(np.uintp)

    def values(self, matrix: Any) -> Optional[NDArray[np.float64]]:
        """In the pattern's order. Until it is settled again, a new entry is left out, which Newton bears."""
        if matrix is None:
            return None
        keys, values = self._entries(matrix, "jac")
        places = np.searchsorted(self.keys, keys)
        known = np.append(self.keys, -1)[places] == keys
        if not known.all():
            self.wanted = np.union1d(self.wanted, keys)
        return np.bincount(places[known], values[known], len(self.keys)).astype(float)
