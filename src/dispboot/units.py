"""Times, sizes, percentages and small tables as text for users."""

# A duration changes to the next unit at one and a half of it, so that it never shows as "1 min".
_MOST_IN_SECONDS, _MOST_IN_MINUTES = 90, 5400
# From this share on, two significant digits would print as "1e+02%".
_ROUNDS_TO_ALL = 0.995


def duration_text(seconds: float) -> str:
    """Return a duration in seconds, minutes or hours. The least that is shown is 1 s."""
    if seconds < _MOST_IN_SECONDS:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < _MOST_IN_MINUTES else f"{seconds / 3600:.1f} h"


def bytes_text(count: float) -> str:
    """Return a number of bytes in MiB or GiB. The least that is shown is 1 MiB."""
    return f"{count / 2**30:.1f} GiB" if count >= 2**30 else f"{max(count / 2**20, 1):.0f} MiB"


def aligned(rows: list[list[str]]) -> str:
    """Return the rows as a plain table with aligned columns, and each cell as it is written."""
    # The import is here because every job loads this module, and none of them prints a table.
    from tabulate import tabulate

    return tabulate(rows, tablefmt="plain", disable_numparse=True)


def percent_text(share: float) -> str:
    """Return a share as a percentage: to two significant digits, or whole from 100% on."""
    return f"{100 * share:.0f}%" if share >= _ROUNDS_TO_ALL else f"{100 * share:.2g}%"
