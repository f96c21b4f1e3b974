"""Solving for unknown coefficients."""

import re
from ctypes import byref, c_bool, c_char_p, c_double
from typing import Optional, Sequence, Union

from numpy.typing import ArrayLike

from . import _arguments
from ._arguments import Name, count, optional_text, size
from ._library import Error, c, call, call_for_text
from ._structs import Designed, Goal, Objective, Shape
from ._tableau import Tableau

_MOST_DIGITS = 10000
_QUANTITIES = ["joint", "ssp", "step"]


def _text_of(template: Union[Tableau, Name]) -> bytes:
    if isinstance(template, Tableau):
        template = template.text
    elif not (isinstance(template, str) and re.search("[=|\n]", template)):
        template = call_for_text(c.method_text, _arguments.text("the template", template), 0)
    return _arguments.text("the template", template)


def design(
    template: Union[Tableau, Name, None] = None,
    *,
    order: Optional[int] = None,
    digits: Optional[int] = None,
    seed: Optional[int] = None,
    starts: Optional[int] = None,
    threads: Optional[int] = None,
    l_stable: bool = False,
    refine: bool = False,
    embed: bool = False,
    minimise: Optional[str] = None,
    maximise: Optional[str] = None,
    bound: Optional[float] = None,
    stable: Optional[ArrayLike] = None,
    error_norm: Optional[float] = None,
    enough: Optional[float] = None,
    eigenvalues: Optional[ArrayLike] = None,
    relaxation_order: Optional[int] = None,
    shape: Optional[str] = None,
    terms: Optional[str] = None,
    name: Optional[str] = None,
    require: Union[str, Sequence[str]] = (),
    free_diagonals: bool = False,
    drop: bool = False,
) -> Tableau:
    """As mrnprk-design. The template is a text with ? for its unknowns, a path, a name or a Tableau.

    In its place, `shape` asks for a multirate family; the keywords after it go with it.

    >>> design("a(2,1) = ?; b(1) = ?; b(2) = ?", order=2, minimise="error").order
    2
    >>> design(shape="IFIFJ", order=2, enough=5, starts=2).flows
    2
    """
    if minimise not in (None, "error") or maximise not in (None, *_QUANTITIES):
        raise Error("minimise takes 'error', and maximise 'joint', 'ssp' or 'step'")
    for_shape = terms or name or require or free_diagonals or drop
    if (template is None) == (shape is None) or (for_shape and not shape):
        raise Error("give either a template or a shape; terms, name, require and drop go with a shape")
    maximise = maximise or (shape and "joint")
    points = _arguments.finite_points("stable", stable)
    spectrum = _arguments.Spectrum(eigenvalues, as_tests=maximise == "joint")
    if not maximise and (error_norm or enough or spectrum.size or relaxation_order):
        raise Error("error_norm, enough, eigenvalues and relaxation_order go with maximise")
    goal = Goal(
        count("order", order),
        count("digits", digits, _MOST_DIGITS),
        count("seed", seed, 2**53, 0),
        count("starts", starts),
        count("threads", threads, 1024),
        *map(bool, (refine, embed, l_stable, minimise)),
        size("bound", bound),
        points.ctypes.data,
        points.size,
    )
    limits = size("error_norm", error_norm), size("enough", enough)
    relaxation = count("relaxation_order", relaxation_order, 20)
    objective = Objective(_QUANTITIES.index(maximise or "joint"), *limits, *spectrum.pairs, relaxation)
    objective.tests, objective.test_count = spectrum.tests
    designed = Designed()
    results = byref(objective), byref(designed), byref(c_double())
    try:
        if template is None:
            listed = [require] if isinstance(require, str) else require
            lines = [_arguments.text("require", x) for x in listed]
            texts = optional_text("shape", shape), optional_text("terms", terms), optional_text("name", name)
            requirements = (c_char_p * len(lines))(*lines)
            wanted = Shape(*texts, requirements, len(lines), bool(free_diagonals), bool(drop))
            call(c.design_shape, byref(wanted), byref(goal), *results)
        elif maximise:
            call(c.design_maximise, _text_of(template), b"template", byref(goal), *results, byref(c_bool()))
        else:
            call(c.design, _text_of(template), b"template", byref(goal), byref(designed))
        return Tableau._taken_from(designed)
    finally:
        c.designed_clear(byref(designed))
