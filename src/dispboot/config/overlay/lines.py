"""The splitting of an overlay file into comments and rows, and of a row into cells.

A file that is a bracketed list of Mathematica, Python or NumPy is turned into rows too. A block is
a run of rows with no blank line between them.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

# As a delimiter, this stands for any run of spaces and tabs.
SPACES = " "
# The delimiters are tried in this order. The comma comes late, since it can be a decimal mark.
DELIMITERS = (";", "\t", "|", ",", SPACES)
# An error message quotes at most this many characters of a cell or a row.
MOST_QUOTED = 40
# The note on rows that were left out names this many lines, and counts the others.
_MOST_LINES_NAMED = 5
# Only this many marks in a row are tried as the start of a remark, and only this many characters at
# the end of a file are searched for a list's closing bracket. Both are choices that limit the work
# on a very long line.
_MOST_REMARKS, _LIST_END_LENGTH = 10, 500
# A spreadsheet's #DIV/0! or #N/A is a bad cell, not a comment.
_HASH = r"#(?![A-Z/0]+[!?]|N/A)"
# A comment takes a whole line, and a remark follows the cells of a row.
_COMMENT = re.compile(rf'\s*"?(?:{_HASH}[#:]*|%+|//+|!+|\(\*)')
_REMARK = re.compile(rf"{_HASH}|\s(?:!|//)")
# This matches a table's horizontal rule, or the fence of a Markdown code block.
_RULE = re.compile(r"[\s|+:,;]*[-=]{3}[-=\s|+:,;]*|```\w*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\s])"(?:[^"]|"")*$')
# This matches what may precede a list's first bracket, such as "points = np.array".
_LIST_START = re.compile(r'\s*(?:\w+ *= *)?(?:(?:np\.|numpy\.)?array|"?(?=[\[{(]))')
_INNERMOST = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
# The brackets in np.float64(1.5), mpf('1.5') and 10^(-3) are removed, lest they be taken for lists.
_WRAPPED = re.compile(r"(?:np\.float\d+|mpf)\('?([^()']*)'?\)|(?<=10\^)\(([-+]?\d+)\)")


class Unreadable(ValueError):
    """A fault of an overlay file that lies in one line, which the message names."""

    def __init__(self, line: "Line", cause: object) -> None:
        super().__init__(f"line {line.number}: {cause}")


@dataclass(frozen=True)
class Line:
    """A comment or a row of the file, with its line number counted from 1."""

    number: int
    text: str  # without the mark that starts a comment
    is_comment: bool = False
    after_gap: bool = False  # below a blank line, which ends a block

    def cells(self, delimiter: str, least: int = 2) -> list[str]:
        """Return the row's cells, without a final remark if `least` cells stand before it."""
        for remark in islice(_REMARK.finditer(self.text), _MOST_REMARKS):
            before = self.text[: remark.start()]
            if not before.count('"') % 2 and len(cells := split(before, delimiter)) >= least:
                return cells
        return split(self.text, delimiter)


def split(text: str, delimiter: str) -> list[str]:
    """Return the stripped cells of a row, with CSV's quoting. A row that is no CSV is one cell."""
    text = text.replace("\t", " ") if delimiter == SPACES else text
    try:
        cells = next(csv.reader([text.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [text]
    return [cell.strip() for cell in cells]


def left_out(numbers: list[int], reason: str) -> list[str]:
    """Return a note on the rows with these line numbers, in a list that is empty without any."""
    named = ", ".join(map(str, numbers[:_MOST_LINES_NAMED]))
    if len(numbers) > _MOST_LINES_NAMED:
        named += f" and {len(numbers) - _MOST_LINES_NAMED} more"
    subject = f"lines {named} are" if len(numbers) > 1 else f"line {named} is"
    return [f"{subject} left out, for {reason}"] if numbers else []


def lines_of(text: str) -> list[Line]:
    """Return the comments and rows of a file's text, in order."""
    text = _WRAPPED.sub(lambda found: found[1] or found[2] or "", text)
    lines = list(_plain(text))
    body = "\n".join(line.text for line in lines if not line.is_comment)
    if _LIST_START.match(body) and re.search(r'[\]})][\s;,"]*(#.*)?$', body[-_LIST_END_LENGTH:]):
        return list(_listed(lines))
    return list(_with_whole_quotes(lines))


def _plain(text: str) -> Iterator[Line]:
    """Yield the comments and rows, and drop blank lines, rules and rows of empty cells."""
    gap, in_comment = False, False
    for number, line in enumerate(text.split("\n"), 1):
        mark = _COMMENT.match(line)
        # A comment of Mathematica, (* ... *), may span lines, and a row may follow it.
        if in_comment or (mark and mark[0].endswith("(*")):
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
    """Yield the lines, joining those across which a quoted cell runs."""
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
    """Tell whether a row ends inside a quoted cell. A quote within a remark does not count."""
    start = text.count('"') % 2 and _OPEN_QUOTE.search(text)
    return bool(start and not _REMARK.search(text[: start.start() + 1]))


def _listed(lines: list[Line]) -> Iterator[Line]:
    """Yield the leading comments of a file that is a bracketed list, and then its rows.

    Each innermost list is a row, and each list of such lists is a block.
    """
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
            shown = stray[0][:MOST_QUOTED]
            raise Unreadable(rows[index], f"{shown!r} stands outside the list's rows")
        if found:
            cells = re.sub(r"\\\n\s*", "", found[1]).replace("\n", " ").replace("'", '"')
            yield Line(rows[index].number, cells, False, bool(re.search(r"[\]})]", between)))
            end, index = found.end(), index + found[0].count("\n")
