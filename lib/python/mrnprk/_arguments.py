"""Checks Python values before they reach C."""

import numbers
import os
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Error

Name = Union[str, "os.PathLike[str]"]
ComplexArray = NDArray[np.complex128]


def count(name: str, value: Optional[int], most: int = 10**6, least: int = 1) -> int:
    """The library takes 0 for a default."""
    if value is None:
        return 0
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise Error(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def size(name: str, value: Optional[float], most: float = 1e100, zero: bool = False) -> float:
    if value is None:
        return 0.0
    if not isinstance(value, numbers.Real) or not 0 <= float(value) <= most or (value == 0 and not zero):
        raise Error(f"{name} must be a number {'from' if zero else 'above'} 0 up to {most:g}, not {value!r}")
    return float(value)


def text(name: str, value: Name) -> bytes:
    if not isinstance(value, (str, os.PathLike)):
        raise Error(f"{name} must be a string, not {type(value).__name__}")
    encoded = os.fsencode(value) if isinstance(value, os.PathLike) else value.encode("utf-8", "replace")
    if b"\0" in encoded:
        raise Error(f"{name} cannot hold a null character")
    return encoded


def optional_text(name: str, value: Optional[str]) -> Optional[bytes]:
    return None if value is None else text(name, value)


def points(name: str, values: Any) -> ComplexArray:
    """Contiguous and aligned, and no copy if it is so already."""
    try:
        return np.require(values, np.complex128, ["C", "A", "E"])
    except (TypeError, ValueError, OverflowError) as cause:
        raise Error(f"{name} must be numbers: {cause}") from None


def finite_points(name: str, values: Optional[ArrayLike]) -> ComplexArray:
    found = points(name, [] if values is None else values)
    if not np.all(np.abs(found) <= 1e100):
        raise Error(f"{name} must be finite, and at most 1e100 in size")
    return found


def pairs(values: Optional[ArrayLike]) -> ComplexArray:
    """Rows of lambda1 and lambda2. A flat list is of lambda2 alone."""
    found = finite_points("eigenvalues", values)
    if found.ndim < 2:
        return np.column_stack([np.zeros(found.size), found.ravel()])
    if found.shape[1:] != (2,):
        raise Error(f"eigenvalues must be a flat list or rows of two, not of shape {found.shape}")
    return found
