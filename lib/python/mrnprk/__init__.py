"""Multirate, nonlinearly partitioned Runge-Kutta methods: a binding of the mrnprk C libraries."""

from typing import TYPE_CHECKING, Any

from ._library import Error, version
from ._tableau import Tableau, catalogue, design, load, parse
from ._verdict import Verdict

if TYPE_CHECKING:
    from ._solver import Solver  # noqa: F401

__version__ = version()
__all__ = ["Error", "Tableau", "Verdict", "catalogue", "design", "load", "parse"]


def __getattr__(name: str) -> Any:
    """Imports SciPy only for those who use Solver."""
    if name != "Solver":
        raise AttributeError(f"module 'mrnprk' has no attribute {name!r}")
    from . import _solver

    return _solver.Solver
