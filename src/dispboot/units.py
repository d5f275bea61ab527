"""Times, sizes and small tables as text."""


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def bytes_text(count: float) -> str:
    return f"{count / 2**30:.1f} GiB" if count >= 2**30 else f"{max(count / 2**20, 1):.0f} MiB"


def aligned(rows: list[list[str]]) -> str:
    from tabulate import tabulate  # Every job loads this file, and none needs a table.

    return tabulate(rows, tablefmt="plain", disable_numparse=True)


def percent_text(share: float) -> str:
    return f"{100 * share:.0f}%" if share >= 0.995 else f"{100 * share:.2g}%"
