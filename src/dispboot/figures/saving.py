"""Write a figure's files. A figure that cannot be drawn leaves a notice, and stops no other job."""

import textwrap
import traceback
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from dispboot import limits, storage
from dispboot.figures.style import own_settings
from dispboot.identity import stamp_failure

# Without its date, a PDF file has the same bytes each time that it is drawn.
_METADATA = {"pdf": {"CreationDate": None}, "png": {}}


def save(draw: Callable[[], Figure], stem: Path) -> None:
    """Call `draw`, and write its figure to `stem`.pdf and `stem`.png.

    The same figure always gives the same bytes. If it cannot be drawn, both files get a notice of
    the cause, and are marked so that the next run tries again.
    """
    files = {kind: stem.with_name(f"{stem.name}.{kind}") for kind in _METADATA}
    try:
        with own_settings():
            figure = draw()
            for kind, file in files.items():
                with storage.replacing(file) as scratch:
                    figure.savefig(scratch, format=kind, metadata=_METADATA[kind])
    except Exception as error:
        # A full disk is no fault of the figure, and must stop the job.
        if getattr(error, "errno", None) in limits.NO_ROOM:
            raise
        traceback.print_exc()
        cause = textwrap.shorten(f"{type(error).__name__}: {error}", 300)
        for file in files.values():
            with storage.replacing(file) as scratch:
                _notice(cause).save(scratch)
            stamp_failure(file, cause)


def _notice(cause: str) -> Image.Image:
    """Return a picture of the cause, drawn without Matplotlib, which may be what failed."""
    lines = ["This figure could not be drawn. The next run tries again.", *textwrap.wrap(cause, 80)]
    picture = Image.new("RGB", (1100, 40 * len(lines) + 40), "white")
    ImageDraw.Draw(picture).text((20, 20), "\n".join(lines), "#A33B00", font_size=24, spacing=14)
    return picture
