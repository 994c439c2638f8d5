"""What any report must look like on a laptop, on a phone and on paper."""

import contextlib
import re

from benchmarks.browser import DRAWN

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
PATIENCE = 120_000  # milliseconds; a busy machine is slow to read Plotly
# The size on the screen of each text in a chart. That of an image is its own, times the image's scale.
TEXT_SIZES = """() => {
  const drawn = [...document.querySelectorAll("figure svg text")].filter((text) => text.checkVisibility());
  const sizes = drawn.map((text) => parseFloat(getComputedStyle(text).fontSize));
  for (const image of document.querySelectorAll("figure img")) {
    const source = atob(image.src.split(",")[1]), width = Number(/viewBox="0 0 ([\\d.]+)/.exec(source)[1]);
    const box = image.getBoundingClientRect(), ratio = image.naturalWidth / image.naturalHeight;
    const scale = Math.min(box.width, box.height * ratio) / width;
    for (const [, size] of source.matchAll(/font(?:-size)?:[^;"]*?([\\d.]+)px/g)) sizes.push(size * scale);
  }
  return sizes;
}"""
# Of each box that may scroll: whether it hides something, and whether it says so.
CUES = """() => [...document.querySelectorAll(".scroll")].filter((box) => box.checkVisibility())
  .map((box) => [box.scrollWidth > box.clientWidth + 1, box.previousElementSibling.checkVisibility()])"""
# The headings that are followed by nothing but the next of their rank, or the page's end.
EMPTY_HEADINGS = """() => {
  const all = [...document.querySelectorAll("h2, h3, p, li, table, svg, img, footer")];
  const opensOnClick = (each) => matchMedia("screen").matches && each.closest("details:not([open])");
  const shown = all.filter((each) => each.checkVisibility() && !opensOnClick(each));
  const rank = (each) => ({ FOOTER: 1, H2: 2, H3: 3 })[each.tagName];
  return shown.filter((each, place) => shown[place + 1] && rank(shown[place + 1]) <= rank(each))
    .map((each) => each.textContent);
}"""
# Further Gantt charts are like the first, and slow to draw.
UNFOLD = """() => document.querySelectorAll("details").forEach((each) => (each.open = !each.querySelector(".gantt")))"""
FITTED = """() => [...document.querySelectorAll("figure .main-svg")].every((chart) =>
  !chart.checkVisibility() || chart.getBoundingClientRect().width <= innerWidth)"""


@contextlib.contextmanager
def opened(browser, path, viewport):
    """Fails if, by the end, the page has asked for anything, logged an error or opened a dialog."""
    page, faults = browser.new_page(timezone_id="America/Denver", viewport=viewport), []
    page.on("request", lambda request: request.url.startswith(("data:", path.as_uri())) or faults.append(request.url))
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    page.set_default_timeout(PATIENCE)
    page.goto(path.as_uri())
    page.wait_for_function(DRAWN)
    yield page
    assert page.locator("a, img[src=x]").count() == 0
    page.close()
    assert faults == []


def check_first_screen(page, answer):
    """The answer and one whole picture are in view, and the method is folded."""
    assert " ".join(page.locator(".first .answer").inner_text().split()) == " ".join(" ".join(answer).split())
    picture = page.locator(".first figure").bounding_box()
    assert picture["height"] > 50 and picture["y"] + picture["height"] <= LAPTOP["height"], picture
    assert page.locator("details").count() > 0 == page.locator("details[open]").count()


def check_paper(page):
    """No heading stands over nothing."""
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.evaluate(EMPTY_HEADINGS) == []
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")


def printed_pages(page):
    """On Letter, which is shorter than A4."""
    paper = page.pdf(format="Letter", margin=dict.fromkeys(("top", "bottom", "left", "right"), "1cm"))
    return len(re.findall(rb"/Type\s*/Page\b", paper))


def check_phone(page):
    """With its sections unfolded. Returns how many boxes scroll."""
    page.set_viewport_size(PHONE)
    page.evaluate(UNFOLD)
    page.wait_for_function(DRAWN)
    page.wait_for_function(FITTED)
    page.wait_for_function(f"({CUES})().every(([hides, says]) => hides === says)", timeout=PATIENCE / 4)
    assert min(page.evaluate(TEXT_SIZES)) >= 11
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(EMPTY_HEADINGS) == []
    return sum(hides for hides, _ in page.evaluate(CUES))


def check_report(browser, result, folder, most_pages=None):
    """Returns how many of its tables and figures scroll on a phone."""
    (path := folder / "report.html").write_text(result.html(), encoding="utf-8")
    with opened(browser, path, LAPTOP) as page:
        check_first_screen(page, result.answer)
        assert most_pages is None or printed_pages(page) <= most_pages
        check_paper(page)
        return check_phone(page)
