"""`dispboot export` writes a solution's amplitude as one file, and tells of any flags."""

import sys
from pathlib import Path

from dispboot.audit import flags
from dispboot.export.files import export
from dispboot.export.languages import LANGUAGES


def export_solution(solution: Path, to: str, output: Path | None) -> int:
    """Write the file in the language `to`. By default it goes into the working folder."""
    language = LANGUAGES[to]
    output = output or Path(f"{solution.stem}.{language.suffix}")
    audit = export(solution, language, output)
    for line in flags.explanations([audit]):
        print(f"warning: {solution} is flagged as {line}", file=sys.stderr)
    print(f"wrote {output}")
    return 0
