"""One-file HTML pages from the templates beside this module. Every value is escaped."""

from pathlib import Path
from typing import Any

import jinja2

from shopworn import text
from shopworn.reports import chart
from shopworn.reports.style import image_source
from shopworn.version import __version__


def render(template: str, **values: Any) -> str:
    """A template extends base.html, and takes `figure`, `gantt_chart` and `table` from parts.html."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": text.number,
        "percent": text.percent,
        "interval": text.interval,
        "image_source": image_source,
    }
    # Each chart notes itself in `charts`, so that only a page with one carries the library.
    environment.globals |= {"chart": chart, "charts": []}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).render(version=__version__, **values)
