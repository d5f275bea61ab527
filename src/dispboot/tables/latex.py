"""Turn any text into ASCII that LaTeX compiles without a package."""

import re
import unicodedata

_SIGNS = {sign: rf"\{sign}" for sign in "&%$#_{}"}
_SIGNS |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SIGNS |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "“": "``", "”": "''"}
_SIGNS |= {"†": r"\textsuperscript{\dag}", "‡": r"\textsuperscript{\ddag}", "−": "$-$"}
_SIGNS |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "ℓ": r"$\ell$"}
_SIGNS |= {"æ": r"\ae{}", "Æ": r"\AE{}", "ς": r"$\varsigma$", "′": "$'$", "–": "--"}
_SIGNS |= {"≤": r"$\le$", "≥": r"$\ge$", "±": r"$\pm$", "×": r"$\times$", "→": r"$\to$"}
# Each of Unicode's combining marks here has the LaTeX accent at the same place in the second text.
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))
# These Greek letters look like Latin ones, and so have no command.
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))


def latex_text(text: str) -> str:
    """Return the text as one line of LaTeX.

    A letter for which LaTeX has no command is shown by its code, such as U+4E2D.
    """
    return "".join(map(_letter, " ".join(text.splitlines())))


def _letter(letter: str) -> str:
    if letter in _SIGNS or letter in _LIKE_LATIN:
        return (_SIGNS | _LIKE_LATIN)[letter]
    if letter.isascii() and letter.isprintable():
        return letter
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, "")):
        name = greek[2].lower().replace("lamda", "lambda")  # Unicode spells it without the b.
        if "α" <= letter <= "ω" or "Α" <= letter <= "Ω":
            return rf"$\{name if greek[1] == 'SMALL' else name.capitalize()}$"
    # This splits off an accent, and turns a variant such as a superscript into its plain letter.
    parts = unicodedata.normalize("NFKD", letter)
    base, marks = parts[0], parts[1:]
    if marks in _ACCENTS and base.isascii() and base.isalpha():
        return rf"\{_ACCENTS[marks]}{{{base}}}"
    if base != letter and not marks:
        form = unicodedata.decomposition(letter).partition(" ")[0]
        command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(form, "")
        return f"{command}{{{_letter(base)}}}"
    return f"U+{ord(letter):04X}"
