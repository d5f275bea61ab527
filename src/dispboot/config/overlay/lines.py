"""A file as comments and rows, and a row as cells. Lists in brackets become rows too."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

SPACES = " "  # As a delimiter, any run of spaces and tabs.
DELIMITERS = (";", "\t", "|", ",", SPACES)
# A spreadsheet's #DIV/0! or #N/A is a bad cell, not a comment.
_HASH = r"#(?![A-Z/0]+[!?]|N/A)"
_COMMENT = re.compile(rf'\s*"?(?:{_HASH}[#:]*|%+|//+|!+|\(\*)')
_REMARK = re.compile(rf"{_HASH}|\s(?:!|//)")
_RULE = re.compile(r"[\s|+:,;]*[-=]{3}[-=\s|+:,;]*|```\w*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\s])"(?:[^"]|"")*$')
_LIST_START = re.compile(r'\s*(?:\w+ *= *)?(?:(?:np\.|numpy\.)?array|"?(?=[\[{(]))')
_INNERMOST = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_WRAPPED = re.compile(r"(?:np\.float\d+|mpf)\('?([^()']*)'?\)|(?<=10\^)\(([-+]?\d+)\)")


class Unreadable(ValueError):
    def __init__(self, line: "Line", cause: object) -> None:
        super().__init__(f"line {line.number}: {cause}")


@dataclass(frozen=True)
class Line:
    number: int
    text: str  # of a comment, without its mark
    is_comment: bool = False
    after_gap: bool = False  # below a blank line, which ends a block

    def cells(self, delimiter: str, least: int = 2) -> list[str]:
        """Without a remark at the end, if `least` cells stand before it."""
        for remark in islice(_REMARK.finditer(self.text), 10):
            before = self.text[: remark.start()]
            if not before.count('"') % 2 and len(cells := split(before, delimiter)) >= least:
                return cells
        return split(self.text, delimiter)


def split(text: str, delimiter: str) -> list[str]:
    text = text.replace("\t", " ") if delimiter == SPACES else text
    try:
        cells = next(csv.reader([text.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [text]
    return [cell.strip() for cell in cells]


def lines_of(text: str) -> list[Line]:
    text = _WRAPPED.sub(lambda found: found[1] or found[2] or "", text)
    lines = list(_plain(text))
    body = "\n".join(line.text for line in lines if not line.is_comment)
    if _LIST_START.match(body) and re.search(r'[\]})][\s;,"]*(#.*)?$', body[-500:]):
        return list(_listed(lines))
    return list(_with_whole_quotes(lines))


def _plain(text: str) -> Iterator[Line]:
    gap, in_comment = False, False
    for number, line in enumerate(text.split("\n"), 1):
        mark = _COMMENT.match(line)
        if in_comment or (mark and mark[0].endswith("(*")):  # Mathematica's may span lines.
            comment, end, line = line[0 if in_comment or not mark else mark.end() :].partition("*)")
            yield Line(number, comment.strip(" "), True, gap)
            in_comment, mark = not end, None
            if not line.strip():
                continue
        if mark:
            yield Line(number, line[mark.end() :].strip(" "), True, gap)
        elif not line.strip():
            gap = True
        elif line.strip(' \t,;|"') and not _RULE.fullmatch(line):
            yield Line(number, line, False, gap)
            gap = False


def _with_whole_quotes(lines: list[Line]) -> Iterator[Line]:
    """A quoted note may span lines."""
    following = iter(lines)
    for line in following:
        text, last = line.text, line
        if not line.is_comment and _opens_quote(text):
            for last in following:
                text += f" {last.text}"
                if last.text.count('"') % 2:
                    break
            else:
                raise Unreadable(last, f"bad quotes (one opens on line {line.number})")
        yield Line(line.number, text, line.is_comment, line.after_gap)


def _opens_quote(text: str) -> bool:
    start = text.count('"') % 2 and _OPEN_QUOTE.search(text)
    return bool(start and not _REMARK.search(text[: start.start() + 1]))


def _listed(lines: list[Line]) -> Iterator[Line]:
    """Each innermost list is a row. A list of such lists is a block."""
    rows = [line for line in lines if not line.is_comment]
    yield from (line for line in lines if line.is_comment and line.number <= rows[0].number)
    text = "\n".join(re.sub(r"\(\*.*?\*\)|#.*", "", line.text) for line in rows)
    text = re.sub(r"Missing\[[^\]\n]*\]", "Missing", _LIST_START.sub("", text, 1))
    if len(re.findall(r"[\[{(]", text)) != len(re.findall(r"[\]})]", text)):
        raise Unreadable(rows[-1], "the brackets do not match; is the list cut short?")
    end, index = 0, 0
    for found in [*_INNERMOST.finditer(text), None]:
        between = text[end : found.start() if found else None]
        index += between.count("\n")
        if stray := re.search(r'[^\s\[\]{}(),;"\\]+', between):
            raise Unreadable(rows[index], f"{stray[0][:40]!r} stands outside the list's rows")
        if found:
            cells = re.sub(r"\\\n\s*", "", found[1]).replace("\n", " ").replace("'", '"')
            yield Line(rows[index].number, cells, False, bool(re.search(r"[\]})]", between)))
            end, index = found.end(), index + found[0].count("\n")
