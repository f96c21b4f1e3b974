"""A method, and what the tools do with one."""

import itertools
import json
import re
import warnings
from ctypes import byref, c_size_t, c_void_p
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Callable, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _entries, _slices
from ._arguments import Name, count, size
from ._library import Error, Handle, c, call, call_for_text, decode, take
from ._structs import Designed, Emission, Judgement, Questions, Slice, Tensor, Wrapped, Wrapping
from ._verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DIGITS = 10000
_MOST_ARRAY_ENTRIES = 10**7
_MOST_TYPESET_STAGES = 60
_INTERLEAVED = 10
_VARIANTS: dict[object, int] = {"lstable": 1, "unstable": 2}


class Tableau:
    """A Runge-Kutta method for any equation, or a family with flows. It never changes.

    The keys of its verdict are attributes too.

    >>> heun = Tableau([[0, 0], [1, 0]], ["1/2", "1/2"])
    >>> heun.order, heun.real_interval
    (2, 2.0)
    """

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

    @classmethod
    def coupling(
        cls,
        c: Any,
        W: Any = None,
        G: Any = None,
        *,
        group: Any = None,
        type: Optional[str] = None,
        name: Optional[str] = None,
        order: Optional[int] = None,
        embedded_order: Optional[int] = None,
    ) -> "Tableau":
        """A multirate infinitesimal coupling in ARKODE's conventions, as a family.

        W and G are lists of matrices, for the explicit and the implicit slow term; a row beyond the stages is
        the embedding. `type` is "gark", "sr" or "merk", and by default the values decide. MERK needs `group`.

        >>> Tableau.coupling([0, "1/2", 1], W=[[[0, 0, 0], ["1/2", 0, 0], ["-1/2", 1, 0]]]).order
        2
        """
        if W is None and G is None:
            raise Error("a coupling needs the matrices W or G")
        arrays = {"c": c, "W": W, "G": G, "group": group}
        fields: dict[str, Any] = {key: _entries.nested(key, x) for key, x in arrays.items() if x is not None}
        claims = {"order": count("order", order), "embedded_order": count("embedded_order", embedded_order)}
        fields.update((key, value) for key, value in [*claims.items(), ("type", type)] if value)
        return parse(json.dumps({"name": str(name or "Unnamed"), **fields}, indent=1))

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
        """As its file gives it."""
        return decode(c.tableau_name(self._handle))

    @property
    def source(self) -> str:
        """Where the method was published, or how it was made."""
        return decode(c.tableau_source(self._handle))

    @property
    def kind(self) -> str:
        """One of 'classical', 'additive', 'nprk' and, with more than two arguments, 'general'."""
        return decode(c.kind_name(c.tableau_kind(self._handle)))

    @property
    def terms(self) -> str:
        """The right side of its equation, such as 'S(u, v) + E(w)'."""
        return take(c.tableau_terms(self._handle))

    @cached_property
    def _verdict(self) -> Verdict:
        return self.check()

    @property
    def order(self) -> int:
        """The order that it has, whatever it claims."""
        return int(self._verdict.order)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or hasattr(Tableau, key) or key not in vars(self._verdict):
            raise AttributeError(f"a Tableau has no attribute {key!r}; check() can be asked for more")
        return getattr(self._verdict, key)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._verdict.as_dict()]

    @property
    def c(self) -> NDArray[Any]:
        """The abscissae, which are the row sums of the first term.

        >>> load("midpoint").c.astype(float).tolist()
        [0.0, 0.5]
        """
        texts = (c_void_p * self.stages)()
        c.abscissa_texts(self._handle, 20, texts)
        spelled = [take(text) for text in texts]
        values = [float(text) if re.search("[.e]", text) else Fraction(text) for text in spelled]
        return _entries.tidy(np.array(values, dtype=object))

    @property
    def stages(self) -> int:
        """How many it has, without the outputs."""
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
        """The weights of the output."""
        return np.asarray(self._values[-2])

    @property
    def bhat(self) -> Optional[NDArray[Any]]:
        """The weights of the embedded output, or None."""
        return np.asarray(self._values[-1]) if c.tableau_has_embedded(self._handle) else None

    def symbolic(self, digits: int = 50) -> tuple[NDArray[Any], NDArray[Any], Optional[NDArray[Any]]]:
        """A, b and bhat as SymPy values: closed forms where the method has them, and else so many digits."""
        import sympy

        digits = count("digits", digits, _MOST_DIGITS)
        rows = self._rows(sympy.Integer(0), lambda number: self._symbolic(number, digits))
        return rows[:-2], rows[-2], rows[-1] if c.tableau_has_embedded(self._handle) else None

    def _symbolic(self, number: int, digits: int) -> Any:
        import sympy

        formula = take(c.tableau_formula(self._handle, number, digits))
        return sympy.sympify(take(c.number_text(number, digits)) if "root" in formula else formula)

    def stability_function(self, *z: Any) -> Any:
        """R as a SymPy expression, with one symbol or value for each argument, in the equation's order.

        By default the symbols are z, or z1, z2 and so on. With flows, R has exponentials in it.

        >>> load("backward-euler").stability_function()
        -1/(z - 1)
        """
        import sympy

        from . import _symbolic

        arguments = len(re.findall("[(,]", self.terms))
        symbols = sympy.symbols(f"z1:{arguments + 1}") if arguments > 1 else [sympy.Symbol("z")]
        given = list(z[0]) if len(z) == 1 and isinstance(z[0], (list, tuple)) else list(z or symbols)
        if len(given) != arguments:
            raise Error(f"y' = {self.terms} has {arguments} arguments, so R takes as many symbols")

        def constant(name: str) -> Any:
            number = c.tableau_constant(self._handle, name.encode())
            return self._symbolic(number, 50) if number else None

        text = self.emit("tab", force=True)
        if "[implicit]" in text:
            text = _symbolic.pair_as_equations(self.underlying(1).symbolic(), self.underlying(2).symbolic())
        r = _symbolic.from_equations(text, self.terms, symbols, constant)
        return (r if self.flows else _symbolic.tidied(r)).subs(list(zip(symbols, given)), simultaneous=True)

    def underlying(self, argument: int, reduced: bool = False) -> "Tableau":
        """The classical method that is left when the equation depends on one argument alone, from 1."""
        handle = Handle(c.tableau_free)
        call(c.underlying_method, self._handle, count("argument", argument, 8) - 1, bool(reduced), handle.out)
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
        z: Optional[Mapping[str, complex]] = None,
    ) -> Verdict:
        """As mrnprk-check. A false claim is no exception: the verdict says so.

        `eigenvalues` has rows of lambda1 and lambda2, or of square matrices; or it is a flat list of
        lambda2. `z` gives the variables of the arguments between the first and the last, by name.

        >>> load("mrnprk3-1-ssp3-4x").check(stability=True).relaxation_order
        2
        """
        point = _arguments.finite_points("eval", eval)
        slices = _arguments.finite_points("z1", z1)
        spectrum = _arguments.Spectrum(eigenvalues)
        if z and (spectrum.tests[1] or step):
            raise Error("z goes with neither step nor matrices")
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
            step=size("step", step),
            family=self._method,
            printed_digits=demanded,
        )
        asked.pairs, asked.pair_count = spectrum.pairs
        asked.tests, asked.test_count = spectrum.tests
        method = parse(self.text, digits=digits) if z else self._to_digits(demanded)
        for name, value in (z or {}).items():
            parts = complex(value).real, complex(value).imag
            call(c.tableau_set_variable, method._handle, _arguments.text("z", name), *parts)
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
        mis: bool = False,
        **stages: int,
    ) -> "Tableau":
        """As mrnprk-wrap, with this method as the base. `with_` is --with; warnings are Python warnings.

        The other keywords are omega, explicit_option, output_option, u, w, alpha, beta and nu.

        >>> load("rk4").wrap(with_="mrnprk3s", substeps=6).terms
        'S(u, v) + E(w)'
        """
        if sum([order is not None, bool(compose), bool(lift), bool(mis), with_ is not None]) != 1:
            raise Error("give one of order, compose, lift, mis and with_")
        alone = c.lift if lift else c.mis if mis else None
        if (interleaved and variant is not None) or (alone and (substeps or variant or interleaved or step)):
            raise Error("interleaved does not go with variant, and lift takes only digits, as mis does")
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
        spectrum = _arguments.Spectrum(eigenvalues)
        if (step is None) != (spectrum.size == 0) or (step and substeps):
            raise Error("step goes with eigenvalues, and in place of substeps")
        if step is not None:
            fewest = c_size_t()
            question = *spectrum.pairs, *spectrum.tests, size("step", step)
            call(c.fewest_substeps_for, family, base, byref(how), *question, byref(fewest))
            how.substeps = fewest.value
        return _wrap(family, base, how, alone)

    def design(self, **keywords: Any) -> "Tableau":
        """As the function design(), on this method's text: for refine=True or embed=True."""
        from ._design import design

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
        """As mrnprk-emit: the verified method as source code.

        >>> "#define M_ORDER 4" in load("rk4").emit("c", prefix="m")
        True
        """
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
        """The stability function, in doubles. Arrays broadcast; for a classical method it is R(z1 + z2).

        >>> round(float(load("rk4").R(-1).real), 12)
        0.375
        """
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
        """For Jupyter. A long method shows as plain text."""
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


def _wrap(family: Optional[Handle], base: Handle, how: Wrapping, alone: Any) -> Tableau:
    wrapped = Wrapped()
    try:
        if alone:
            call(alone, base, how.digits, byref(wrapped))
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
    """A name from the catalogue, a path, or path:name. What is not rational gets at least so many digits.

    >>> load("dopri5").stages
    7
    """
    name = _arguments.text("the method", method)
    handle = Handle(c.tableau_free)
    call(c.method_load, name, c.precision_for(count("digits", digits, _MOST_DIGITS)), handle.out)
    return Tableau._of(handle, None, name)


def parse(text: str, *, digits: Optional[int] = None) -> Tableau:
    """The tableau in a text, in any notation that a file can have.

    >>> parse("k1 = F(y); k2 = F(y + h/2*k1); ynext = y + h*k2").order
    2
    """
    made = Tableau.__new__(Tableau)
    made._read(text, "text", c.precision_for(count("digits", digits, _MOST_DIGITS)))
    return made


def catalogue() -> list[str]:
    """The names of the built-in tables.

    >>> "tsit5" in catalogue()
    True
    """
    return [decode(name) for name in itertools.takewhile(bool, map(c.catalogue_name, itertools.count()))]


def families() -> list[str]:
    """The names of the built-in families, which have flows and take any base.

    >>> "mri-gark3b" in families()
    True
    """
    names = map(c.catalogue_family_name, itertools.count())
    return [decode(name) for name in itertools.takewhile(bool, names)]


def compile_method(method: Any) -> tuple[Handle, bool, str]:
    """A plan or a ladder; whether it is a ladder; and the method's equation."""
    if not isinstance(method, str) or not c.method_is_auto(_arguments.text("the method", method)):
        tableau = as_tableau(method)
        return tableau._plan, False, tableau.terms
    ladder = Handle(c.ladder_free)
    call(c.ladder_load, method.encode(), ladder.out)
    family = [name for name in families() if method.startswith(name + "-")]
    return ladder, True, load(family[0]).terms if family else "F(u, v)"
