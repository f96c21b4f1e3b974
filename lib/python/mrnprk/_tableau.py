"""A method, and what the tools do with one."""

import itertools
import re
import warnings
from ctypes import byref, c_bool, c_double, c_size_t
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _entries, _slices
from ._arguments import Name, count, size
from ._library import Error, Handle, c, call, call_for_text, decode, take
from ._structs import (
    Designed,
    Emission,
    Goal,
    Judgement,
    Objective,
    Questions,
    Slice,
    Tensor,
    Wrapped,
    Wrapping,
)
from ._verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DIGITS = 10000
_MOST_ARRAY_ENTRIES = 10**7
_MOST_TYPESET_STAGES = 60
_INTERLEAVED = 10
_VARIANTS: dict[object, int] = {"lstable": 1, "unstable": 2}
_QUANTITIES = ["joint", "ssp", "step"]


class Tableau:
    """A classical Runge-Kutta method, an additive pair or an NPRK method. It never changes."""

    def __init__(
        self,
        A: Any,
        b: Any = None,
        bhat: Any = None,
        *,
        name: Optional[str] = None,
        order: Optional[int] = None,
        embedded_order: Optional[int] = None,
    ) -> None:
        """From A, b and bhat, or from one object that has them, as NodePy's methods do.

        An NPRK method has three indices in A and two in b. Integers, Fractions and SymPy's rationals are
        exact, a float counts as rounded to its type, and a string is read as in a file. Orders are claims.
        """
        if b is None and hasattr(A, "A") and hasattr(A, "b"):
            name = name or getattr(A, "name", None)
            A, b, bhat = A.A, A.b, getattr(A, "bhat", None)
        if b is None:
            raise Error("a tableau needs A and b, or an object that has them; load() takes a name or a file")
        heading = _entries.heading(name, count("order", order), count("embedded_order", embedded_order))
        self._read_lines(heading + _entries.statements(A, b, bhat))

    @classmethod
    def pair(
        cls, implicit: Sequence[Any], explicit: Sequence[Any], *, name: Optional[str] = None
    ) -> "Tableau":
        """An additive pair, from (A, b) or (A, b, bhat) for the first argument and for the second."""
        lines = _entries.heading(name, 0, 0)
        for section, arrays in ("[implicit]", implicit), ("[explicit]", explicit):
            if not isinstance(arrays, (list, tuple)) or len(arrays) not in (2, 3):
                raise Error("each half of a pair is (A, b) or (A, b, bhat)")
            lines += [section] + _entries.statements(*(*arrays, None)[:3])[1:]
        made = cls.__new__(cls)
        made._read_lines(lines)
        return made

    def _read_lines(self, lines: list[str]) -> None:
        try:
            self._read("\n".join(lines), "arrays", 0)
        except Error as cause:
            place = lines[cause.line - 1].split(" =")[0] if 0 < cause.line <= len(lines) else "arrays"
            raise Error(re.sub(r"^arrays[:\d]*", place + ":", str(cause))) from None

    def _read(self, text: str, label: str, precision: int) -> None:
        encoded = _arguments.text("the text", text)
        handle = Handle(c.tableau_free)
        call(c.tableau_parse, encoded, len(encoded), label.encode(), precision, handle.out)
        self._handle = handle
        self._text: Optional[str] = text
        self._method: Optional[bytes] = None

    @classmethod
    def _of(cls, handle: Handle, text: Optional[str] = None, method: Optional[bytes] = None) -> "Tableau":
        made = cls.__new__(cls)
        made._handle, made._text, made._method = handle, text, method
        return made

    @classmethod
    def _taken_from(cls, result: Union[Wrapped, Designed]) -> "Tableau":
        handle = Handle(c.tableau_free)
        handle._as_parameter_.value, result.tableau = result.tableau, None
        return cls._of(handle, decode(result.text))

    @property
    def name(self) -> str:
        return decode(c.tableau_name(self._handle))

    @property
    def source(self) -> str:
        """Where the method was published, or how it was made."""
        return decode(c.tableau_source(self._handle))

    @property
    def kind(self) -> str:
        """One of 'classical', 'additive' and 'nprk'."""
        return decode(c.kind_name(c.tableau_kind(self._handle)))

    @property
    def stages(self) -> int:
        return int(c.tableau_stages(self._handle))

    @property
    def text(self) -> str:
        """The method as a tableau file, which parse() takes back."""
        return self._text or self.emit("tab", force=True)

    def _rows(self, zero: Any, convert: Callable[[int], Any]) -> NDArray[Any]:
        """A, then b, then bhat."""
        if self.kind == "additive":
            raise Error(f"{self.name} is a pair; take the arrays of underlying(1) and underlying(2)")
        indices = 1 if self.kind == "classical" else 2
        if self.stages ** (indices + 1) > _MOST_ARRAY_ENTRIES:
            raise Error(f"{self.name} has too many stages for dense arrays; emit('python') lists its entries")
        rows = np.full((self.stages + 2,) + (self.stages,) * indices, zero, dtype=object)
        tensor = Tensor()
        call(c.tableau_tensor, self._handle, byref(tensor))
        try:
            for entry in tensor.entries[: tensor.count]:
                rows[(entry.i, entry.j, entry.k)[: indices + 1]] = convert(entry.value)
        finally:
            c.tensor_clear(byref(tensor))
        return rows

    @cached_property
    def _values(self) -> NDArray[Any]:
        rows = _entries.tidy(self._rows(Fraction(0), _entries.value_of))
        rows.flags.writeable = False
        return rows

    @property
    def A(self) -> NDArray[Any]:
        """Exact entries are Fractions, and the others floats. `astype(float)` rounds them all."""
        return self._values[:-2]

    @property
    def b(self) -> NDArray[Any]:
        return np.asarray(self._values[-2])

    @property
    def bhat(self) -> Optional[NDArray[Any]]:
        """The weights of the embedded output, or None."""
        return np.asarray(self._values[-1]) if c.tableau_has_embedded(self._handle) else None

    def symbolic(self, digits: int = 50) -> tuple[NDArray[Any], NDArray[Any], Optional[NDArray[Any]]]:
        """A, b and bhat as SymPy values: closed forms where the method has them, and else so many digits."""
        import sympy

        digits = count("digits", digits, _MOST_DIGITS)

        def convert(number: int) -> Any:
            formula = take(c.tableau_formula(self._handle, number, digits))
            return sympy.sympify(take(c.number_text(number, digits)) if "root" in formula else formula)

        rows = self._rows(sympy.Integer(0), convert)
        return rows[:-2], rows[-2], rows[-1] if c.tableau_has_embedded(self._handle) else None

    def underlying(self, argument: int, reduced: bool = False) -> "Tableau":
        """The classical method that is left when F depends on argument 1 or 2 alone."""
        handle = Handle(c.tableau_free)
        call(c.underlying_method, self._handle, count("argument", argument, 2) - 1, bool(reduced), handle.out)
        return Tableau._of(handle)

    def check(
        self,
        *,
        order: Optional[int] = None,
        digits: Optional[int] = None,
        tolerance: Optional[float] = None,
        properties: bool = False,
        stability: bool = False,
        polynomials: bool = False,
        underlying: bool = False,
        verbose: bool = False,
        eval: Optional[ArrayLike] = None,
        z1: Optional[ArrayLike] = None,
        eigenvalues: Optional[ArrayLike] = None,
        step: Optional[float] = None,
    ) -> Verdict:
        """As mrnprk-check. A false claim is no exception: the verdict says so.

        `eigenvalues` has rows of lambda1 and lambda2, or is a flat list of lambda2.
        """
        point = _arguments.finite_points("eval", eval)
        slices = _arguments.finite_points("z1", z1)
        pairs = _arguments.pairs(eigenvalues)
        if eval is not None and point.size != 2:
            raise Error("eval takes z1 and z2")
        demanded = count("digits", digits, _MOST_DIGITS)
        asked = Questions(
            count("order", order, 400),
            Judgement(tolerance is not None, size("tolerance", tolerance, 1, zero=True), demanded),
            *map(bool, (verbose, stability, polynomials, underlying, properties)),
            eval=point.ctypes.data if point.size else None,
            z1=slices.ctypes.data,
            z1_count=slices.size,
            pairs=pairs.ctypes.data,
            pair_count=len(pairs),
            step=size("step", step),
            family=self._method,
            printed_digits=demanded,
        )
        method = self._to_digits(demanded)
        report = Handle(c.report_free, method._handle)
        call(c.report_alloc, method._handle, byref(asked), report.out)
        return Verdict(take(c.report_text(report, False)), take(c.report_json(report)))

    def _to_digits(self, digits: int) -> "Tableau":
        """Read again, if the default precision cannot carry so many digits."""
        if c.precision_for(digits) == c.precision_for(0):
            return self
        if self._method and not self._text:
            return load(decode(self._method), digits=digits)
        return parse(self.text, digits=digits)

    def wrap(
        self,
        order: Optional[int] = None,
        *,
        substeps: Optional[int] = None,
        variant: Union[int, str, None] = None,
        interleaved: bool = False,
        compose: bool = False,
        lift: bool = False,
        with_: Union["Tableau", Name, None] = None,
        gamma: Any = None,
        digits: Optional[int] = None,
        step: Optional[float] = None,
        eigenvalues: Optional[ArrayLike] = None,
        **stages: int,
    ) -> "Tableau":
        """As mrnprk-wrap, with this method as the base. `with_` is --with; warnings are Python warnings.

        The other keywords are omega, explicit_option, output_option, u, w, alpha, beta and nu.
        """
        if sum([order is not None, bool(compose), bool(lift), with_ is not None]) != 1:
            raise Error("give one of order, compose, lift and with_")
        if (interleaved and variant is not None) or (lift and (substeps or variant or interleaved or step)):
            raise Error("interleaved does not go with variant, and lift takes only digits")
        chosen: Any = _VARIANTS.get(variant, variant) if order == 1 and isinstance(variant, str) else variant
        how = Wrapping(
            order=count("order", order, 4),
            substeps=count("substeps", substeps),
            variant=_INTERLEAVED if interleaved else count("variant", chosen, 3),
            gamma=None if gamma is None else _arguments.text("gamma", str(gamma)),
            digits=count("digits", digits, _MOST_DIGITS),
        )
        for key, value in stages.items():
            if key not in ("omega", "explicit_option", "output_option", "u", "w", "alpha", "beta", "nu"):
                raise TypeError(f"wrap() has no keyword {key!r}")
            setattr(how, key, count(key, value, {"omega": 2}.get(key, 3 if "option" in key else 10**5)))
        family = None if with_ is None else as_tableau(with_)._handle
        base = self._to_digits(how.digits)._handle
        pairs = _arguments.pairs(eigenvalues)
        if (step is None) != (len(pairs) == 0) or (step and substeps):
            raise Error("step goes with eigenvalues, and in place of substeps")
        if step is not None:
            fewest = c_size_t()
            spectrum = pairs.ctypes.data, len(pairs), size("step", step)
            call(c.fewest_substeps_with, family, base, byref(how), *spectrum, byref(fewest))
            how.substeps = fewest.value
        return _wrap(family, base, how, bool(lift))

    def design(self, **keywords: Any) -> "Tableau":
        """As the function design(), on this method's text: for refine=True or embed=True."""
        return design(self, **keywords)

    def emit(
        self,
        format: str = "c",
        *,
        prefix: Optional[str] = None,
        type: Optional[str] = None,
        digits: Optional[int] = None,
        force: bool = False,
    ) -> str:
        """As mrnprk-emit: the verified method as source code."""
        texts = [
            _arguments.optional_text(*item)
            for item in (("format", format), ("prefix", prefix), ("type", type))
        ]
        emission = Emission(*texts, count("digits", digits, _MOST_DIGITS), bool(force))
        return call_for_text(c.emit, self._to_digits(emission.digits)._handle, byref(emission))

    @cached_property
    def _stability(self) -> Handle:
        handle = Handle(c.stability_free, self._handle)
        call(c.stability_alloc, self._handle, handle.out)
        return handle

    @cached_property
    def _plan(self) -> Handle:
        handle = Handle(c.plan_free)
        call(c.plan_compile, self._handle, handle.out)
        return handle

    def R(self, z1: ArrayLike, z2: ArrayLike = 0) -> Any:
        """The stability function, in doubles. Arrays broadcast; for a classical method it is R(z1 + z2)."""
        arrays = [_arguments.points("z1", z1), _arguments.points("z2", z2)]
        try:
            shape = np.broadcast_shapes(arrays[0].shape, arrays[1].shape)
        except ValueError as cause:
            raise Error(f"z1 and z2 do not broadcast: {cause}") from None
        values = np.empty(shape, np.complex128)
        arrays = [z if z.size in (1, values.size) else np.broadcast_to(z, shape).copy() for z in arrays]
        strides = (c_size_t * 2)(*(z.size != 1 for z in arrays))
        addresses = [z.ctypes.data for z in arrays]
        c.stability_values(self._stability, *addresses, strides, values.size, values.ctypes.data)
        return values[()]

    def mask(
        self,
        z2: ArrayLike,
        *,
        z1: Optional[complex] = None,
        ray: Optional[float] = None,
        sector: Optional[float] = None,
        order_star: bool = False,
    ) -> Any:
        """Which z2 lie in one slice, chosen as in mrnprk-stabplot; by default that of z1 = 0."""
        slices = _slices.listed(z1, ray, sector, order_star) or [Slice()]
        if len(slices) > 1:
            raise Error("a mask is one slice: give one z1, ray or sector")
        points = _arguments.points("z2", z2)
        inside = np.empty(points.shape, bool)
        c.slice_contains(self._stability, slices[0], points.ctypes.data, points.size, inside.ctypes.data)
        return inside[()]

    def plot(
        self,
        ax: Optional["Axes"] = None,
        *,
        z1: Optional[ArrayLike] = None,
        ray: Optional[ArrayLike] = None,
        sector: Optional[ArrayLike] = None,
        order_star: bool = False,
        window: Optional[Sequence[float]] = None,
    ) -> "Axes":
        """Draws slices as mrnprk-stabplot, on this Matplotlib axis or the current one. Returns the axis."""
        classical = self.kind == "classical"
        usual = [Slice()] if classical else _slices.listed([0, -100, -1e4], 0, None, False)
        slices = _slices.listed(z1, ray, sector, order_star) or usual
        axes = _slices.draw(self._stability, slices, ax, window, classical)
        axes.set_title(self.name.replace("$", r"\$"))
        return axes

    def __repr__(self) -> str:
        return f"<mrnprk.Tableau {self.name!r}: {self.kind}, {self.stages} stages>"

    def _repr_latex_(self) -> Optional[str]:
        """For Jupyter. A family or a long method shows as plain text."""
        try:
            document = self.emit("latex", force=True) if self.stages <= _MOST_TYPESET_STAGES else ""
        except Error:
            return None
        parts = re.finditer(r"^\\begin\{(array|align\*)\}.*?\\end\{\1\}", document, re.DOTALL | re.MULTILINE)
        mathematics = r" \qquad ".join(part[0].replace("align*", "aligned") for part in parts)
        return f"$${mathematics}$$" if mathematics else None

    def __reduce__(self) -> Any:
        return parse, (self.text,)

    def __deepcopy__(self, memo: object) -> "Tableau":
        return self


def _wrap(family: Optional[Handle], base: Handle, how: Wrapping, lift: bool) -> Tableau:
    wrapped = Wrapped()
    try:
        if lift:
            call(c.lift, base, how.digits, byref(wrapped))
        else:
            call(c.wrap_with, family, base, byref(how), byref(wrapped))
        remarks = [decode(wrapped.warning or b""), take(c.ceiling_warning(wrapped.tableau, byref(how)))]
        made = Tableau._taken_from(wrapped)
    finally:
        c.wrapped_clear(byref(wrapped))
    for remark in filter(None, remarks):
        warnings.warn(remark, stacklevel=3)
    return made


def as_tableau(method: Any) -> Tableau:
    if isinstance(method, Tableau):
        return method
    return Tableau(method) if hasattr(method, "A") else load(method)


def load(method: Name, *, digits: Optional[int] = None) -> Tableau:
    """A name from the catalogue, a path, or path:name. What is not rational gets at least so many digits."""
    name = _arguments.text("the method", method)
    handle = Handle(c.tableau_free)
    call(c.method_load, name, c.precision_for(count("digits", digits, _MOST_DIGITS)), handle.out)
    flows = c.tableau_has_flows(handle) and name != b"-"
    return Tableau._of(handle, call_for_text(c.method_text, name, 0) if flows else None, name)


def parse(text: str, *, digits: Optional[int] = None) -> Tableau:
    """The tableau in a text, in any notation that a file can have."""
    made = Tableau.__new__(Tableau)
    made._read(text, "text", c.precision_for(count("digits", digits, _MOST_DIGITS)))
    return made


def catalogue() -> list[str]:
    """The names of the built-in tables."""
    return [decode(name) for name in itertools.takewhile(bool, map(c.catalogue_name, itertools.count()))]


def design(
    template: Union[Tableau, Name],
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
) -> Tableau:
    """As mrnprk-design. The template is a text with ? for its unknowns, a path, a name or a Tableau."""
    if minimise not in (None, "error") or maximise not in (None, *_QUANTITIES):
        raise Error("minimise takes 'error', and maximise 'joint', 'ssp' or 'step'")
    points = _arguments.finite_points("stable", stable)
    pairs = _arguments.pairs(eigenvalues)
    if maximise is None and (error_norm or enough or len(pairs)):
        raise Error("error_norm, enough and eigenvalues go with maximise")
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
    if isinstance(template, Tableau):
        template = template.text
    elif not (isinstance(template, str) and re.search("[=|\n]", template)):
        template = call_for_text(c.method_text, _arguments.text("the template", template), 0)
    problem = _arguments.text("the template", template), b"template", byref(goal)
    designed = Designed()
    try:
        if maximise is None:
            call(c.design, *problem, byref(designed))
        else:
            limits = size("error_norm", error_norm), size("enough", enough)
            objective = Objective(_QUANTITIES.index(maximise), *limits, pairs.ctypes.data, len(pairs))
            call(
                c.design_maximise,
                *problem,
                byref(objective),
                byref(designed),
                byref(c_double()),
                byref(c_bool()),
            )
        return Tableau._taken_from(designed)
    finally:
        c.designed_clear(byref(designed))
