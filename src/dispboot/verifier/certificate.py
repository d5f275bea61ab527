"""The contents of a certificate, and the reader that refuses any file that is not one.

"The file" in docs/certificates.md describes the format. Every number on which the theorem depends
is read as an exact fraction. This module checks only the form of the file; `proof` checks its
claim.
"""

import json
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from dispboot.verifier.terms import BY_DEGREE, Terms, point_of, powers_of

# Version 2 only adds to version 1, so one reader serves both.
FORMAT, FORMAT_VERSION = "dispboot certificate", 2
# These are the two hypotheses of analyticity that a certificate can state.
FIXED_T, CENTRAL = "fixed t", "fixed t and central lines"
# A held combination stands in one of these relations to its value. Each has the sign that its
# Lagrange multiplier must have, unless it is zero; that of an equality may have either.
RELATIONS = {"=": 0, "<=": 1, ">=": -1}
# A file may come from anyone, so all its sizes are capped, to limit the memory and work that it can
# ask for. The caps are generous choices, on which no lemma depends.
MOST_BYTES = 8_000_000
_MOST_ENTRIES, _MOST_DIFFERENCES, _MOST_SPIN, _MOST_VERSION = 100, 200, 1000, 10**6
_BITS_RANGE, _POINTS_RANGE = (64, 4096), (8, 200)
_MOST_TAYLOR = 20
# A number is a fraction or a decimal, with fewer than 1000 digits in each part.
_NUMBER = re.compile(r"-?\d{1,999}(/[1-9]\d{0,998}|(\.\d{1,999})?([eE][-+]?\d{1,3})?)", re.ASCII)
_NAME = re.compile(r"[\w*'+]{1,60}")

# A bound state is given by its name, its mass squared and its spin.
State = tuple[str, Fraction, int]


class Refused(Exception):
    """The file is not a well-formed certificate."""


class Unproved(Exception):
    """The certificate does not prove its bound, which may or may not be true."""


class Poles(NamedTuple):
    """The coefficients of a kernel's simple poles, whose residues are values of the amplitude."""

    anchor: Fraction
    differences: list[tuple[Fraction, Fraction]]  # each x_k, with its weight


class Held(NamedTuple):
    """An assumption on a combination, and the Lagrange multiplier with which it enters the rule."""

    terms: Terms
    relation: str  # a key of RELATIONS
    value: Fraction
    multiplier: Fraction


@dataclass(frozen=True)
class Line:
    """The line y = c - a x, with the coefficients of its kernel f(x), which `kernels` defines.

    The coefficients of its poles are those of `poles`, plus 32 pi times those of `times_32pi`. The
    second part serves the values of M, which the Taylor coefficients have in units of 32 pi. The
    file and the error messages call a line a node.
    """

    a: Fraction
    c: Fraction
    null: list[Fraction]  # of w**0, w**1, ...
    poles: Poles
    times_32pi: Poles
    taylor: list[Fraction]  # of 1/x**2, 1/x**3, ...


@dataclass(frozen=True)
class Certificate:
    """A claimed bound, its assumptions, and the lines and kernels that are to prove it.

    The claim is goal <= bound if `sense` is "max", and goal >= bound if it is "min".
    """

    sense: str
    goal: Terms
    bound: str  # as the file writes it
    analyticity: str  # FIXED_T or CENTRAL
    states: list[State]
    held: list[Held]
    lines: list[Line]
    # The remaining fields are the effort. They decide whether a proof is found, never whether one
    # is valid.
    bits: int  # the working precision
    points: int  # the number of Chebyshev points in a model
    absolute: Fraction  # the tolerance of the whole integral
    relative: Fraction  # the tolerance of each wave's integral, as a share of it


def read(path: Path) -> Certificate:
    """Return the certificate in a JSON file, or raise `Refused` with the reason."""
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    _need(len(content) <= MOST_BYTES, f"it has more than {MOST_BYTES // 10**6} MB")
    try:
        return parse(json.loads(content, object_pairs_hook=_distinct))
    except (ValueError, RecursionError) as error:
        raise Refused(f"it is not JSON, or is cut short ({error})") from None


def parse(data: Any) -> Certificate:
    """Return the certificate that decoded JSON describes, or raise `Refused` with the reason."""
    _need(isinstance(data, dict) and data.get("format") == FORMAT, f"its format is not {FORMAT!r}")
    version = _whole(data.get("format_version"), "format_version", 1, _MOST_VERSION)
    _need(version <= FORMAT_VERSION, f"it has format version {version}: upgrade dispboot")
    keys = "format format_version goal bound assumptions nodes effort"
    *_, goal, bound, assumptions, nodes, effort = _fields(data, "the file", keys)
    analyticity, states, held = _fields(assumptions, "assumptions", "analyticity bound_states held")
    _need(analyticity in (FIXED_T, CENTRAL), f"analyticity must be {FIXED_T!r} or {CENTRAL!r}")
    states = [_state(state) for state in _list(states, "bound_states", _MOST_ENTRIES)]
    names = [name for name, _, _ in states]
    _need(len(set(names)) == len(names), "two bound states have one name")
    sense, terms = _fields(goal, "goal", "sense terms")
    _need(sense in ("max", "min"), "the goal's sense must be max or min")
    # A coupling's absolute value may be the goal only on its own, since `prove` squares its bound.
    sizes = [f"|g_{name}|" for name in names if terms == {f"|g_{name}|": "1"}]
    _need(_number(bound, "bound") >= 0 or not sizes, "a bound on |g| cannot be negative")
    bits, points, absolute, relative = _fields(effort, "effort", "bits points absolute relative")
    tolerances = _number(absolute, "absolute"), _number(relative, "relative")
    _need(min(tolerances) > 0, "absolute and relative must be above 0")
    return Certificate(
        sense,
        _terms(terms, states, sizes),
        bound,
        analyticity,
        states,
        [_held(own, states) for own in _list(held, "held", _MOST_ENTRIES)],
        [_line(node) for node in _list(nodes, "nodes", _MOST_ENTRIES)],
        _whole(bits, "bits", *_BITS_RANGE),
        _whole(points, "points", *_POINTS_RANGE),
        *tolerances,
    )


def _line(node: Any) -> Line:
    keys, no_poles = "a c null anchor differences taylor", {"anchor": "0", "differences": []}
    a, c, null, *poles, taylor, scaled = _fields(node, "a node", keys, times_32pi=no_poles)
    return Line(
        _number(a, "a"),
        _number(c, "c"),
        [_number(n, "null") for n in _list(null, "null", _MOST_ENTRIES)],
        _poles(*poles),
        _poles(*_fields(scaled, "times_32pi", "anchor differences")),
        [_number(n, "taylor") for n in _list(taylor, "taylor", _MOST_TAYLOR)],
    )


def _poles(anchor: Any, differences: Any) -> Poles:
    differences = _list(differences, "differences", _MOST_DIFFERENCES)
    pairs = [_fields(d, "a difference", "x weight") for d in differences]
    weights = [(_number(x, "x"), _number(weight, "weight")) for x, weight in pairs]
    return Poles(_number(anchor, "anchor"), weights)


def _held(entry: Any, states: list[State]) -> Held:
    keys = "terms value multiplier"
    terms, value, multiplier, relation = _fields(entry, "held", keys, relation="=")
    _need(relation in list(RELATIONS), f"a relation must be one of {', '.join(RELATIONS)}")
    numbers = _number(value, "value"), _number(multiplier, "multiplier")
    return Held(_terms(terms, states, []), relation, *numbers)


def _state(state: Any) -> State:
    name, mass2, spin = _fields(state, "a bound state", "name mass2 spin")
    _need(isinstance(name, str) and _NAME.fullmatch(name), "a state's name must be one word")
    _need(0 < _number(mass2, "mass2") < 4, "mass2 must lie between 0 and 4")
    _need(_whole(spin, "spin", 0, _MOST_SPIN) % 2 == 0, "a spin must be even")
    return name, Fraction(mass2), spin


def _terms(terms: Any, states: list[State], further: list[str]) -> Terms:
    """Return a combination of the usual terms and of those with the `further` names."""
    couplings = [*(f"g_{name}^2" for name, _, _ in states), *further]
    known = ", ".join([*BY_DEGREE, "g(m, n)", "M(s, t)", *couplings])
    cause = f"terms must give the weights of some of {known}"
    _need(isinstance(terms, dict) and 0 < len(terms) <= _MOST_ENTRIES, cause)
    for name in terms:
        _need((point := point_of(name)) or powers_of(name) or name in couplings, cause)
        on_pole = any(mass2 in (point or ()) for _, mass2, _ in states)
        _need(max(point or [0]) < 4 and not on_pole, f"{name} lies on a cut or a pole")
    return {name: _number(weight, name) for name, weight in terms.items()}


def _fields(data: Any, what: str, keys: str, **defaults: Any) -> list[Any]:
    """Return the values of a JSON object that has exactly the space-separated `keys`, in order.

    It may also have the keys of `defaults`, whose values follow. Here and below, `what` names the
    entry in the message of a refusal.
    """
    is_whole = isinstance(data, dict) and data.keys() - defaults.keys() == set(keys.split())
    _need(is_whole, f"{what} must have exactly the keys {', '.join(keys.split())}")
    return [(defaults | data)[key] for key in [*keys.split(), *defaults]]


def _list(data: Any, what: str, most: int) -> list[Any]:
    _need(isinstance(data, list) and len(data) <= most, f"{what} must be a list of at most {most}")
    return data


def _number(text: Any, what: str) -> Fraction:
    """Return the exact value of a number in quotes. A bare JSON number could have been rounded."""
    is_number = isinstance(text, str) and _NUMBER.fullmatch(text)
    _need(is_number, f"{what} must be a decimal or a fraction in quotes, of under 1000 digits")
    return Fraction(text)


def _whole(number: Any, what: str, least: int, most: int) -> int:
    is_whole = type(number) is int and least <= number <= most
    _need(is_whole, f"{what} must be a whole number from {least} to {most}")
    return number


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object as a dict, and refuse one that has a key twice.

    A person who reads such a file could take the wrong entry for the one that is proved.
    """
    _need(len(dict(pairs)) == len(pairs), "it gives a key twice")
    return dict(pairs)


def _need(condition: object, cause: str) -> None:
    if not condition:
        raise Refused(cause)
