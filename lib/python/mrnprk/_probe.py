"""The tableau that a stepper really computes, from running it on unit vectors."""

import warnings
from fractions import Fraction
from typing import Any, Callable, NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

from . import _entries
from ._library import Error
from ._tableau import Tableau

Vector = NDArray[np.float64]
# A component for y, and one for each slope.
_SIZE = 512
# Arithmetic on the coefficients may lose this share of the largest, and a second run is compared so.
_ROUNDING = 2e-15
_AGREEMENT = 1e-9
_LARGEST_DENOMINATOR = 99999
_SECOND_STEP = 0.37


class _Call(NamedTuple):
    """An absent argument is None."""

    times: list[float]
    states: list[Optional[Vector]]
    slope: Vector


def _vector(value: Any, what: str) -> Vector:
    try:
        return np.array(value, dtype=float).reshape(_SIZE)
    except (TypeError, ValueError):
        raise Error(f"{what} is not a real vector of the size of y") from None


def _run(
    step: Callable[..., Any], slopes: Any, t: float, y: Vector, h: float
) -> tuple[list[_Call], list[Vector]]:
    """The calls of f, and the vectors that the step returns."""
    calls: list[_Call] = []

    def f(*arguments: Any) -> Vector:
        if len(arguments) == 3:
            arguments = (*arguments[:2], arguments[0], arguments[2])
        if len(arguments) not in (2, 4):
            raise Error("the stepper must call f(t, y), f(t, u, v) or f(tu, u, tv, v)")
        if len(calls) == _SIZE - 1:
            raise Error(f"the stepper calls f more than {len(calls)} times; is it implicit, or adaptive?")
        states = [None if x is None else _vector(x, "an argument of f") for x in arguments[1::2]]
        calls.append(_Call([float(time) for time in arguments[::2]], states, slopes[len(calls)]))
        return np.array(calls[-1].slope)

    result = step(f, t, y.copy(), h)
    parts = [part for part in (result if isinstance(result, (tuple, list)) else ()) if np.size(part) == _SIZE]
    return calls, [_vector(part, "what the stepper returns") for part in parts or [result]]


def _outputs(results: list[Vector]) -> list[Vector]:
    """The output, and the embedded one. A vector without y whose weights sum to 0 is their difference."""
    states = [x for x in results if abs(x[0]) > _AGREEMENT]
    errors = [x for x in results if abs(x[0]) <= _AGREEMENT and abs(x.sum()) < 1e-3 * np.abs(x).max()]
    if not states:
        raise Error("the stepper must return the new y")
    return (states + [states[0] - error for error in errors])[:2]


def _require_linear(step: Callable[..., Any], calls: list[_Call], results: list[Vector]) -> None:
    """A second step, with other slopes and another h, must be what the first predicts.

    It goes on from the first, so a stepper may begin it with the slope that it has kept.
    """
    y = _outputs(results)[0]
    slopes = np.random.default_rng(0).normal(size=(_SIZE - 1, _SIZE))
    again, found = _run(step, slopes, 1.0, y, _SECOND_STEP)
    last = all(x is not None and np.allclose(x, y, 0, _AGREEMENT) for x in calls[-1].states)
    kept = calls[-1:] if last and len(again) == len(calls) - 1 else []
    if len(kept + again) != len(calls) or len(found) != len(results):
        raise Error(f"the stepper calls f {len(calls)} times in one step, and {len(again)} times in the next")
    basis = np.array([y] + [_SECOND_STEP * call.slope for call in kept + again])
    pairs = [pair for a, b in zip(calls[len(kept):], again) for pair in zip(a.states, b.states)]
    for weights, value in pairs + list(zip(results, found)):
        if weights is None or value is None:
            continue
        predicted = weights[: len(basis)] @ basis
        # What has no y in it may be a slope, without h.
        candidates = [predicted] + [predicted / _SECOND_STEP] * bool(abs(weights[0]) <= _AGREEMENT)
        if not any(np.abs(value - x).max() <= _AGREEMENT * (1 + np.abs(x).max()) for x in candidates):
            raise Error("the stepper is not linear in y and in h times its slopes, so it has no tableau")


def _speller(vectors: list[Vector]) -> Callable[[float], str]:
    """Fractions, if all the coefficients are simple ones up to rounding."""
    values = np.unique(np.concatenate(vectors))
    noise = _ROUNDING * np.abs(values).max()

    def simplest(value: float) -> Fraction:
        return Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)

    if all(abs(simplest(value) - value) <= noise for value in values):
        return lambda value: str(simplest(value))
    return lambda value: "0" if abs(value) <= noise else _entries.spell(float(value))


def _equations(calls: list[_Call], outputs: list[Vector]) -> list[str]:
    states = [x for call in calls for x in call.states if x is not None]
    if any(abs(x[0] - 1) > _AGREEMENT or np.any(x[len(calls) + 1:]) for x in states + outputs):
        raise Error("the stepper forms a state that is not y plus h times a sum of slopes")
    spell = _speller(states + outputs)
    additive = any(x is None for call in calls for x in call.states)
    lines = ["terms = G1(u) + G2(v)"] * additive

    def side(weights: Vector) -> str:
        terms = [(spell(weight), n) for n, weight in enumerate(weights) if n and weight]
        return "y" + "".join(f" + ({weight})*h*K{n}" for weight, n in terms if weight != "0")

    stages: dict[str, str] = {}
    for n, call in enumerate(calls, 1):
        names = []
        for x in call.states:
            if x is not None and side(x) not in stages:
                stages[side(x)] = f"Y{len(stages) + 1}"
                lines.append(f"Y{len(stages)} = {side(x)}")
            names.append(None if x is None else stages[side(x)])
        parts = [f"G{r}({name})" for r, name in enumerate(names, 1) if name]
        lines.append(f"K{n} = " + (" + ".join(parts) if additive else f"F({', '.join(map(str, names))})"))
    return lines + [f"{name} = {side(x)}" for name, x in zip(("ynext", "yhat"), outputs)]


def _wrong_times(calls: list[_Call]) -> list[str]:
    wrong = []
    for n, call in enumerate(calls, 1):
        for r, (time, x) in enumerate(zip(call.times, call.states)):
            # In an additive pair, each term has its own row sums.
            own = [m for m, other in enumerate(calls, 1) if other.states[r] is not None]
            if x is not None and abs((total := x[own].sum()) - time) > _AGREEMENT * np.abs(x).max():
                wrong.append(f"call {n} of f is at t + {time:.12g} h, but its row sums to {total:.12g}")
    return wrong


def probe(step: Callable[..., Any], *, name: str = "Probed", strict: bool = False) -> Tableau:
    """The tableau that the explicit stepper step(f, t, y, h) really computes, whatever its form.

    It must return the new y, or a tuple with that first; an embedded result or an error estimate in the tuple
    becomes the embedded output. It may call f(t, y), or a partitioned f(tu, u, tv, v) or f(t, u, v).

    A time that is not its row sum gives a warning, or with `strict` an Error. A stepper that is not linear in
    its slopes is always an Error.

    >>> def midpoint(f, t, y, h):
    ...     return y + h * f(t + h / 2, y + h / 2 * f(t, y))
    >>> probe(midpoint).order
    2
    """
    units = np.eye(_SIZE)
    calls, results = _run(step, units[1:], 0.0, units[0], 1.0)
    if not calls or len({len(call.states) for call in calls}) > 1:
        raise Error("the stepper must call f, and always with as many arguments")
    if not all(np.isfinite(x).all() for x in results):
        raise Error("the stepper returns NaN or infinity on unit vectors, so it is not linear in its slopes")
    _require_linear(step, calls, results)
    lines = _equations(calls, _outputs(results))
    wrong = _wrong_times(calls)
    if wrong and strict:
        raise Error("; ".join(wrong))
    if wrong:
        warnings.warn("; ".join(wrong), stacklevel=2)
    made = Tableau.__new__(Tableau)
    made._read_lines(_entries.heading(name, 0, 0) + lines)
    return made
