"""What a certificate holds, and the refusal of a file that is none."""

import json
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

FORMAT, FORMAT_VERSION = "dispboot certificate", 1
FIXED_T, CENTRAL = "fixed t", "fixed t and central lines"
TAYLOR = ("g0", "g2", "g3", "g4", "g5")
MOST_BYTES = 8_000_000
_NUMBER = re.compile(r"-?\d{1,999}(/[1-9]\d{0,998}|(\.\d{1,999})?([eE][-+]?\d{1,3})?)", re.ASCII)
_NAME = re.compile(r"[\w*'+]{1,60}")

Terms = dict[str, Fraction]


class Refused(Exception):
    """The file is no certificate."""


class Unproved(Exception):
    """The certificate does not prove its bound."""


@dataclass(frozen=True)
class Line:
    """y = c - a x, with the coefficients of its kernel."""

    a: Fraction
    c: Fraction
    null: list[Fraction]
    anchor: Fraction
    differences: list[tuple[Fraction, Fraction]]  # x, and its coefficient
    taylor: list[Fraction]  # of 1/x**2, 1/x**3


@dataclass(frozen=True)
class Certificate:
    sense: str
    goal: Terms
    bound: str
    analyticity: str
    states: list[tuple[str, Fraction, int]]  # name, mass squared, spin
    held: list[tuple[Terms, Fraction, Fraction]]  # with its value and its multiplier
    lines: list[Line]
    # The effort. It decides whether a proof is found, never whether one is valid.
    bits: int
    points: int
    absolute: Fraction
    relative: Fraction


def read(path: Path) -> Certificate:
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    _need(len(content) <= MOST_BYTES, f"it has more than {MOST_BYTES // 10**6} MB")
    try:
        return parse(json.loads(content, object_pairs_hook=_distinct))
    except (ValueError, RecursionError) as error:
        raise Refused(f"it is not JSON, or is cut short ({error})") from None


def parse(data: Any) -> Certificate:
    _need(isinstance(data, dict) and data.get("format") == FORMAT, f"its format is not {FORMAT!r}")
    version = _whole(data.get("format_version"), "format_version", 1, 10**6)
    _need(version == FORMAT_VERSION, f"it has format version {version}: upgrade dispboot")
    keys = "format format_version goal bound assumptions nodes effort"
    *_, goal, bound, assumptions, nodes, effort = _fields(data, "the file", keys)
    analyticity, states, held = _fields(assumptions, "assumptions", "analyticity bound_states held")
    _need(analyticity in (FIXED_T, CENTRAL), f"analyticity must be {FIXED_T!r} or {CENTRAL!r}")
    states = [_state(state) for state in _list(states, "bound_states", 100)]
    names = [name for name, _, _ in states]
    _need(len(set(names)) == len(names), "two bound states have one name")
    known = [*TAYLOR, *(f"g_{name}^2" for name in names)]
    held = [_fields(own, "held", "terms value multiplier") for own in _list(held, "held", 100)]
    sense, terms = _fields(goal, "goal", "sense terms")
    _need(sense in ("max", "min"), "the goal's sense must be max or min")
    sizes = [f"|g_{name}|" for name in names if terms == {f"|g_{name}|": "1"}]
    _need(_number(bound, "bound") >= 0 or not sizes, "a bound on |g| cannot be negative")
    bits, points, absolute, relative = _fields(effort, "effort", "bits points absolute relative")
    tolerances = _number(absolute, "absolute"), _number(relative, "relative")
    _need(min(tolerances) > 0, "absolute and relative must be above 0")
    return Certificate(
        sense,
        _terms(terms, known + sizes),
        bound,
        analyticity,
        states,
        [(_terms(t, known), _number(v, "value"), _number(m, "multiplier")) for t, v, m in held],
        [_line(node) for node in _list(nodes, "nodes", 100)],
        _whole(bits, "bits", 64, 4096),
        _whole(points, "points", 8, 200),
        *tolerances,
    )


def _line(node: Any) -> Line:
    a, c, null, anchor, differences, taylor = _fields(
        node, "a node", "a c null anchor differences taylor"
    )
    pairs = [_fields(d, "a difference", "x weight") for d in _list(differences, "differences", 200)]
    return Line(
        _number(a, "a"),
        _number(c, "c"),
        [_number(n, "null") for n in _list(null, "null", 100)],
        _number(anchor, "anchor"),
        [(_number(x, "x"), _number(weight, "weight")) for x, weight in pairs],
        [_number(n, "taylor") for n in _list(taylor, "taylor", 2)],
    )


def _state(state: Any) -> tuple[str, Fraction, int]:
    name, mass2, spin = _fields(state, "a bound state", "name mass2 spin")
    _need(isinstance(name, str) and _NAME.fullmatch(name), "a state's name must be one word")
    _need(0 < _number(mass2, "mass2") < 4, "mass2 must lie between 0 and 4")
    _need(_whole(spin, "spin", 0, 1000) % 2 == 0, "a spin must be even")
    return name, Fraction(mass2), spin


def _terms(terms: Any, known: list[str]) -> Terms:
    is_known = isinstance(terms, dict) and terms and terms.keys() <= set(known)
    _need(is_known, f"terms must give the weights of some of {', '.join(known)}")
    return {name: _number(weight, name) for name, weight in terms.items()}


def _fields(data: Any, what: str, keys: str) -> list[Any]:
    is_whole = isinstance(data, dict) and data.keys() == set(keys.split())
    _need(is_whole, f"{what} must have exactly the keys {', '.join(keys.split())}")
    return [data[key] for key in keys.split()]


def _list(data: Any, what: str, most: int) -> list[Any]:
    _need(isinstance(data, list) and len(data) <= most, f"{what} must be a list of at most {most}")
    return data


def _number(text: Any, what: str) -> Fraction:
    is_number = isinstance(text, str) and _NUMBER.fullmatch(text)
    _need(is_number, f"{what} must be a decimal or a fraction in quotes, of under 1000 digits")
    return Fraction(text)


def _whole(number: Any, what: str, least: int, most: int) -> int:
    is_whole = type(number) is int and least <= number <= most
    _need(is_whole, f"{what} must be a whole number from {least} to {most}")
    return number


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader of the file could take the other of two entries for the one that is proved."""
    _need(len(dict(pairs)) == len(pairs), "it gives a key twice")
    return dict(pairs)


def _need(condition: object, cause: str) -> None:
    if not condition:
        raise Refused(cause)
