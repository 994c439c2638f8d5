"""One-file HTML pages from the templates beside this module. Every value is escaped."""

from pathlib import Path
from typing import Any

import jinja2

from shopworn import text
from shopworn.answers.assumed import assumptions
from shopworn.reports import bars, chart
from shopworn.reports.bar_chart import bar_chart
from shopworn.reports.hazards import hazards
from shopworn.version import __version__


def render(template: str, **values: Any) -> str:
    """A template extends base.html, and takes its macros from parts.html."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": text.number, "percent": text.percent, "interval": text.interval, "image": _image}
    environment.filters["raised"] = text.raised
    # Each chart notes itself in `charts`, so that only a page with one carries the library.
    environment.globals |= {"bars": bars, "chart": chart, "hazards": hazards, "charts": []}
    environment.globals |= {"lay_out_bars": bar_chart, "assumed_in": assumptions}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).render(version=__version__, **values)


def _image(figure: Any) -> Any:
    """Matplotlib is slow to import, and not every page has a figure of it."""
    from shopworn.reports.style import image

    return image(figure)
