"""The recognition of the columns of a table of phase shifts, however their names are spelt."""

import re
from typing import NamedTuple

from dispboot.config.overlay.lines import MOST_QUOTED
from dispboot.config.overlay.names import plain

# A wave is its spin and its isospin, which may be unknown.
Wave = tuple[int, int | None]
# These letters stand for the spins 0, 1, 2 and so on.
_LETTERS = "spdfg"
_SYMBOLS = {"δ": "delta", "σ": "sigma", "η": "eta", "π": "pi", "√": "sqrt", "°": " deg"}
# The names below are in lower case, and have no spaces, underscores, brackets or markup.
_ENERGY = re.compile(
    r"(?:(?P<s>(?:mandelstam)?s|mpipi2|[ew](?:cm)?2)"
    r"|(?:sqrt|root)s|s1/2|(?:cms?)?(?:e|w|energy)(?:cms?)?|mpipi|invariantmass)"
    r"(?:/|over|in|inunitsof)?(?:(?P<unit>[kmg]ev|m(?:pi)?)(?P<squared>2)?(?:/c[24]?)?)?"
)
_PHASE = r"(?:delta|phase(?:shift)?(?:delta)?)s?(?:l|j|il|li|ij)?"
_ERROR = r"(?:(?:stat|syst?|tot|total)?(?:err|error|sigma|unc|uncertainty|std)s?(?:stat|syst?|tot)?"
_ERROR += r"|stat|syst?|±)"
_UP, _DOWN = r"(?:\+|plus|up|upper|hi|high)", r"(?:-|minus|down|lower|lo|low)"
_ROLES = {
    "spin": r"spin[lj]?|l|ell|j|(?:partial)?wave|angularmomentum",
    "isospin": r"i|iso|isospini?",
    "inelasticity": r"eta(?:l|\d+)?|(?:in)?elasticity",
    "phase shift": rf"{_PHASE}(?:±{_ERROR})?",
    "error": _ERROR,
    "upper error": rf"{_UP}{_ERROR}|{_ERROR}{_UP}",
    "lower error": rf"{_DOWN}{_ERROR}|{_ERROR}{_DOWN}",
}
ERRORS = ("error", "upper error", "lower error")
_ANGLE = re.compile(r"(?:\bin)? (?:(deg(?:ree)?s?)|rad(?:ian)?s?)\b")
# In a name, a wave is written like S0 or P. Two equal digits, as in delta_00, also leave no doubt.
_WAVE = re.compile(rf"\b([{_LETTERS}])(?: ?(\d))?(?:[ -]?wave)?\b|\b(\d) ?\3\b")


class Column(NamedTuple):
    """A cell of the header. Its role is "" if the name is not known."""

    text: str
    role: str = ""
    unit: str = ""  # "degrees", "radians", "keV", "MeV", "GeV", or "m" for the particle's mass
    wave: Wave | None = None
    is_root: bool = False  # true for an energy that is sqrt(s), and not s
    fault: str = ""  # why a column with this role cannot be used

    def __str__(self) -> str:
        return repr(self.text[:MOST_QUOTED])


def wave_in(cell: str) -> Wave | None:
    """Return the wave of a label such as S0, P or D-wave, or None for any other text."""
    found = _WAVE.fullmatch(_words(cell))
    return _wave(found) if found and found[1] else None


def column(text: str) -> Column:
    """Return what a header's cell says. A known name with an unknown unit gets a fault."""
    if (own := _column(text)).role:
        return own
    own = _column(re.sub(r"(?<=.)(\[[^[]*\]|\([^(]*\)|/[^/]*|%)$", "", text))._replace(text=text)
    if own.role in ("energy", "phase shift", *ERRORS):
        known = "MeV, GeV or the mass m" if own.role == "energy" else "degrees or radians"
        return own._replace(fault=f"the unit of {own} is not known: use {known}")
    return own


def _column(text: str) -> Column:
    if found := _ENERGY.fullmatch(_words(text).replace(" ", "")):
        unit = found["unit"] or ""
        unit = {"kev": "keV", "mev": "MeV", "gev": "GeV", "mpi": "m"}.get(unit, unit)
        own = Column(text, "energy", unit, is_root=not found["s"])
        fault = f"the unit of {own} leaves open whether it is s or sqrt(s): correct its power"
        return own._replace(fault=fault * bool(unit and own.is_root == bool(found["squared"])))
    # In delta(s) the s is no wave, and in d_delta or Δδ the first letter means an error.
    words = _words(re.sub(r"\([sEW]\)", "", re.sub(r"^(d|Δ)[_ ]?(?=delta|δ|phase)", "err ", text)))
    unit = ""
    if angle := _ANGLE.search(words):
        words, unit = words.replace(angle[0], ""), "degrees" if angle[1] else "radians"
    found = _WAVE.search(words)
    wave, name = _wave(found) if found else None, _WAVE.sub("", words, 1).replace(" ", "")
    if found and found[1] and not name and (found[2] or text[0].isupper()):
        return Column(text, "wave alone", unit, wave)
    if re.fullmatch(rf"{_PHASE}[ijl]?\d[ijl]?\d?", name):
        fault = f"the digits of {text!r} may be spin or isospin: write delta, or such as delta_S2"
        return Column(text, "phase shift", fault=fault)
    # An error may be named after its phase shift, as in delta_err or "error of the phase". The
    # s of delta_stat, delta_syst or delta_sigma is no plural.
    bare = re.sub(rf"(?:of|on|in)?(?:the)?{_PHASE}(?!ig|y|t[ad])", "", name, count=1)
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, bare if role in ERRORS else name):
            return Column(text, role, unit, wave)
    return Column(text)


def _words(text: str) -> str:
    """Return a name as words in lower case, with Greek letters spelt out and without markup."""
    text = "".join(_SYMBOLS.get(letter, letter) for letter in plain(text).lower())
    text = re.sub(r"(?<=[a-z])-(?=[a-z])|/(?= ?(deg|rad))|[^\w+\-/±%]|_", " ", text)
    return " ".join(re.sub(r"(delta|err)(?=[spdfg]?\d)", r"\1 ", text).split())


def _wave(found: re.Match[str]) -> Wave:
    if found[3]:
        return int(found[3]), int(found[3])
    return _LETTERS.index(found[1]), int(found[2]) if found[2] else None
