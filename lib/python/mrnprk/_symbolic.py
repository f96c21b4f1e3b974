"""The stability function as a SymPy expression."""

import re
from typing import Any, Callable, Sequence

import sympy


def _term(variables: Sequence[Any]) -> Callable[..., Any]:
    return lambda *states: sum(z * state for z, state in zip(variables, states))


def _flow(start: Any, share: Any, slope: Any, q: Any, w: Any) -> Any:
    """With x for the rate of w, q^p adds m_p, where x m_p = p m_(p-1) - 1 and x m_0 = exp(x) - 1."""
    slope = sympy.expand(share * slope)
    rate = slope.coeff(w)
    end = moment = sympy.exp(rate)
    end *= start
    for power, forcing in enumerate(reversed(sympy.Poly(slope.subs(w, 0), q).all_coeffs())):
        moment = (max(power, 1) * moment - 1) / rate if rate != 0 else sympy.Rational(1, power + 1)
        end += moment * forcing
    return end


def from_equations(text: str, terms: str, variables: Sequence[Any], constant: Callable[[str], Any]) -> Any:
    """One step on the linear problem. `text` is a method's stage equations, as mrnprk-emit writes them."""
    q, w = sympy.Dummy("q"), sympy.Dummy("w")
    names: dict[str, Any] = {"y": sympy.Integer(1), "h": sympy.Integer(1), "q": q, "w": w}
    names["flow"] = lambda start, share, slope: _flow(start, share, slope, q, w)
    rest = list(variables)
    for name, arguments in re.findall(r"(\w+)\(([^)]*)\)", terms):
        count = arguments.count(",") + 1
        names[name], rest = _term(rest[:count]), rest[count:]
    sides = dict(re.findall(r"^(\w+) = (.*)$", text.replace(" ...\n", " "), re.MULTILINE))
    stages = {name: sympy.Dummy(name) for name in sides if re.fullmatch(r"Y\d+", name)}
    constants = {name: constant(name) for name in sides if name not in names}
    names.update((name, value) for name, value in constants.items() if value is not None)
    names.update(stages)
    # Each equation is solved for its own stage, which is then put into all the others.
    found: dict[Any, Any] = {}
    for name, stage in stages.items():
        side = sympy.sympify(sides[name], names).xreplace(found)
        if side.has(stage):
            side = side.xreplace({stage: 0}) / (1 - side.diff(stage))
        found = {other: value.xreplace({stage: side}) for other, value in found.items()}
        found[stage] = side
    return sympy.sympify(sides["ynext"], names).xreplace(found)


def pair_as_equations(first: Sequence[Any], second: Sequence[Any]) -> str:
    """From A and b of each half."""
    stages = range(len(first[1]))
    rows = [(f"Y{i + 1}", first[0][i], second[0][i]) for i in stages] + [("ynext", first[1], second[1])]
    return "\n".join(
        f"{name} = y" + "".join(f" + ({a[j]})*G1(Y{j + 1}) + ({b[j]})*G2(Y{j + 1})" for j in stages)
        for name, a, b in rows
    )


def tidied(r: Any) -> Any:
    """As one polynomial over another."""
    numerator, denominator = sympy.together(r).as_numer_denom()
    exact = not r.atoms(sympy.Float)
    return sympy.cancel(r) if exact else sympy.expand(numerator) / sympy.expand(denominator)
