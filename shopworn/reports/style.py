"""The look of every figure. No pyplot is used, so drawing leaves no global state and needs no display."""

import base64
import functools
import io
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, ParamSpec

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text

from scenarios.errors import printable
from shopworn.reports.palette import BLUE as BLUE
from shopworn.reports.palette import GREEN as GREEN
from shopworn.reports.palette import GREY as GREY
from shopworn.reports.palette import LIGHT_GREY as LIGHT_GREY
from shopworn.reports.palette import ORANGE as ORANGE
from shopworn.reports.palette import PALETTE as PALETTE
from shopworn.reports.palette import PURPLE as PURPLE
from shopworn.reports.palette import SKY as SKY
from shopworn.reports.palette import VERMILION as VERMILION
from shopworn.reports.palette import YELLOW as YELLOW

P = ParamSpec("P")

PAGE_WIDTH = 9.0  # inches
LEAST_TEXT_PIXELS, POINTS_IN_AN_INCH = 11.1, 72

_SETTINGS: Any = {
    "text.parse_math": False,  # a name with two dollar signs is text
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",  # the browser's fonts cover every script
    "svg.hashsalt": "shopworn",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#EAEAEA",
    "legend.frameon": False,
}


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def styled(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """Decorates every function that draws a figure."""

    @functools.wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> Figure:
        with _style():
            return draw(*args, **kwargs)

    return wrapper


def new_figure(height: float, width: float = PAGE_WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def label(name: str, most: int = 28) -> str:
    """A user's name, fit for a figure. Matplotlib leaves a label that starts with `_` out of a legend."""
    name = printable(name)
    name = name if len(name) <= most else f"{name[: most // 2]}…{name[-(most - 1 - most // 2) :]}"
    return f" {name}" if name.startswith("_") else name


class Image(NamedTuple):
    source: str  # an SVG in a data address
    least_width: int  # in pixels. Any narrower, and its smallest text could not be read.


def image(figure: Figure) -> Image:
    buffer = io.BytesIO()
    with _style():
        # Laid out here, the figure is drawn once; `savefig` would draw it a second time to lay it out.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None, "Type": None}, dpi=150)
    sizes = [float(each.get_fontsize()) for each in figure.findobj(Text) if each.get_text() and each.get_visible()]
    width = LEAST_TEXT_PIXELS * POINTS_IN_AN_INCH * figure.get_figwidth() / min(sizes, default=math.inf)
    return Image("data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode(), math.ceil(width))


def series_look(index: int, **changes: Any) -> dict[str, Any]:
    """Colour, marker and dash of a series, so that it can be told in print too."""
    colours = [colour for colour in PALETTE if colour != YELLOW]
    dash = ("-", "--", "-.", ":")[index % 4]
    return {"color": colours[index % 7], "marker": "osD^vPX*"[index % 8], "ls": dash, **changes}


def amounts(axis: Axis) -> None:
    """Ticks with separators of thousands."""
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−") if abs(value) > 1e-12 else "0")
