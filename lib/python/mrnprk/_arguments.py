"""Checks Python values before they reach C."""

import numbers
import os
from ctypes import addressof
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Error
from ._structs import TestMatrices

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


class Spectrum:
    """Eigenvalues: a flat list of lambda2, or rows with a number or a square matrix for each argument."""

    def __init__(self, values: Optional[ArrayLike], as_tests: bool = False) -> None:
        found = finite_points("eigenvalues", values)
        if found.ndim < 2:
            found = np.column_stack([np.zeros(found.size), found.ravel()])
        if found.ndim not in (2, 4) or len(set(found.shape[2:])) > 1 or found.size < 2 * len(found):
            raise Error(f"eigenvalues are a flat list, or rows of numbers or square matrices: {found.shape}")
        paired = found.shape[1:] == (2,) and not as_tests
        rows = 1 if found.ndim == 2 else found.shape[2]
        tests = [] if paired else [TestMatrices(rows, len(row), row.ctypes.data) for row in found]
        self._kept = found, (TestMatrices * len(tests))(*tests)
        self.size = len(found)
        # Each is an address and a count.
        self.pairs = found.ctypes.data, len(found) * paired
        self.tests = addressof(self._kept[1]), len(tests)
