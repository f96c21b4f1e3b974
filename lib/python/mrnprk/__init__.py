"""Multirate, nonlinearly partitioned Runge-Kutta methods: a binding of the mrnprk C libraries.

load() gives a method by name or from a file, as a Tableau. check() verifies it, run() tries it on test
problems, design() finds a new one, and Solver steps with it in SciPy's solve_ivp.

>>> method = load("mrnprk3-1-ssp3-4x")
>>> method.order, method.l_stable_z1
(3, True)
"""

from typing import TYPE_CHECKING, Any

from ._design import design
from ._library import Error, version
from ._probe import probe
from ._run import run
from ._table import Table
from ._tableau import Tableau, catalogue, families, load, parse
from ._trees import trees
from ._verdict import Verdict

if TYPE_CHECKING:
    from ._solver import Solver  # noqa: F401

__version__ = version()
__all__ = [
    "Error",
    "Table",
    "Tableau",
    "Verdict",
    "catalogue",
    "design",
    "families",
    "load",
    "parse",
    "probe",
    "run",
    "trees",
]


def __getattr__(name: str) -> Any:
    """Imports SciPy only for those who use Solver."""
    if name != "Solver":
        raise AttributeError(f"module 'mrnprk' has no attribute {name!r}")
    from . import _solver

    return _solver.Solver
