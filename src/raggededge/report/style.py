"""One look for every figure, and output that is the same from run to run."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from raggededge.files import replacing

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#999999")

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "font.size": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "svg.fonttype": "none",
    "svg.hashsalt": "raggededge",
    "text.parse_math": False,  # a series name with dollar signs stays text
}


@contextmanager
def figure(width: float = 7.0, height: float = 3.2) -> Iterator[Figure]:
    """A figure in the house style, in inches. Draw and save it inside the block."""
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        # An SVG keeps its text as text, which the reader's browser sets in a font that has it.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure(figsize=(width, height), layout="constrained")


def svg(drawn: Figure) -> str:
    text = io.StringIO()
    # `savefig` would draw everything twice, the first time only to lay it out.
    FigureCanvasSVG(drawn).print_svg(text, metadata={"Date": None, "Creator": None})
    return text.getvalue()


def save_png(drawn: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        drawn.savefig(scratch, format="png", dpi=110, metadata={"Software": None})
