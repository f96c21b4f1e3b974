"""Arrays of coefficients as the text that the library reads, and its numbers as Python's."""

import math
import numbers
import re
from fractions import Fraction
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

from ._library import Error, c, take

_MOST_DIGITS = 20000


def _spell_float(value: Any) -> str:
    """With the digits of its type, which tells the reader how it was rounded."""
    if not np.isfinite(value):
        raise Error(f"{value} is not finite")
    digits = 17 if isinstance(value, float) else np.finfo(type(value)).precision + 1
    return str(np.format_float_scientific(value, precision=digits - 1, unique=False))


def spell(value: Any) -> str:
    if isinstance(value, (numbers.Rational, np.bool_)):
        exact = Fraction(int(value)) if isinstance(value, (np.integer, np.bool_)) else Fraction(value)
        # The reader would take a bare fraction of long integers for a rounded number.
        return f"{exact.numerator}/({exact.denominator} + 0)" if exact.denominator > 99999 else str(exact)
    if isinstance(value, (float, np.floating)):
        return _spell_float(value)
    if getattr(value, "is_Float", False) and value._prec <= 53:
        return _spell_float(float(value))
    if isinstance(value, (complex, np.complexfloating, bytes, list, tuple, np.ndarray)) or value is None:
        raise Error(f"{value!r} is not a real number")
    spelled = str(value)
    if re.search(r"[^\w .,+\-*/^()√−]", spelled):
        raise Error(f"{spelled!r} is not a number or an expression")
    return spelled


def _array(name: str, values: Any) -> NDArray[Any]:
    try:
        return values if type(values) is np.ndarray else np.array(values, dtype=object)
    except (TypeError, ValueError) as cause:
        raise Error(f"{name} is not an array: {cause}") from None


def _matrix(values: Any, stages: int) -> NDArray[Any]:
    """Short rows end in zeros."""
    if isinstance(values, (list, tuple)) and all(isinstance(row, (list, tuple)) for row in values):
        if not any(isinstance(item, (list, tuple, np.ndarray)) for row in values for item in row):
            values = [list(row) + [0] * (stages - len(row)) for row in values]
    return _array("A", values)


def statements(a: Any, b: Any, bhat: Any) -> list[str]:
    """A line for each entry that is not zero."""
    weights = _array("b", b)
    if weights.ndim == 2 and 1 in weights.shape and _array("A", a).ndim < 3:
        weights = weights.reshape(-1)
    if weights.ndim not in (1, 2) or weights.size == 0 or len(set(weights.shape)) != 1:
        raise Error(
            f"b must be a vector, or a square matrix for an NPRK method; its shape is {weights.shape}"
        )
    stages = len(weights)
    arrays = {"a": _matrix(a, stages), "b": weights}
    if bhat is not None:
        embedded = _array("bhat", bhat)
        arrays["bhat"] = embedded.reshape(weights.shape) if embedded.size == weights.size else embedded
    lines = [f"stages = {stages}"]
    for name, array in arrays.items():
        shape = (stages,) * (weights.ndim + (name == "a"))
        if array.shape != shape:
            raise Error(f"{'A' if name == 'a' else name} must have the shape {shape}, not {array.shape}")
        for index in np.ndindex(*shape):
            place = f"{name}({','.join(str(n + 1) for n in index)})"
            try:
                spelled = spell(array[index])
            except (Error, ValueError) as cause:
                raise Error(f"{place}: {cause}") from None
            if not re.fullmatch(r"-?0(\.0+e\+00)?", spelled) or (name != "a" and not any(index)):
                lines.append(f"{place} = ({spelled})")
    return lines


def nested(name: str, values: Any) -> Any:
    """Lists within lists, of numbers as JSON strings."""
    if isinstance(values, (list, tuple, np.ndarray)):
        return [nested(name, value) for value in values]
    try:
        return spell(values)
    except (Error, ValueError) as cause:
        raise Error(f"{name}: {cause}") from None


def heading(name: Optional[str], order: int, embedded_order: int) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in str(name or "Unnamed"))
    claims = {"order": order, "embedded_order": embedded_order}
    quoted = printable.replace('"', '""')
    return [f'name = "{quoted}"'] + [f"{key} = {value}" for key, value in claims.items() if value]


def value_of(number: int) -> Union[Fraction, float]:
    if c.number_is_exact(number):
        return Fraction(take(c.number_text(number, _MOST_DIGITS)))
    return float(c.number_double(number))


def tidy(array: NDArray[Any]) -> NDArray[Any]:
    """Floats, if some entries are floats and the others lose nothing by it."""
    fractions = [x for x in array.flat if isinstance(x, Fraction)]
    lossless = all(abs(x) < math.ldexp(1, 1000) and float(x) == x for x in fractions)
    return array.astype(float) if lossless and len(fractions) < array.size else array
