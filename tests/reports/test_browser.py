"""The reports in Chromium, used with a mouse and a keyboard."""

from datetime import datetime

import pytest

import shopworn
from benchmarks.browser import DRAWN, PLOT
from scenarios.shop import Calendar, Changeover, Operation, Shift, Wear
from tests.reports import screens
from tests.shops import job, machine, plan, shop

CLOSING, TAGGED = "</script>", '<a href="x">&amp;</a>'
IMAGE = "<img src=x onerror=alert(1)>"
# In hours from Friday 06:00. The clocks go forward on Sunday, so Monday 06:00 is 71. Nothing fails.
PLANT = shop(
    [machine("<b>saw</b>", pm_time=2), machine("mill", family="raw")],
    [
        job(CLOSING, {"<b>saw</b>": 6}, Operation({"mill": 4}, name="<i>cut"), due=26, tardiness_cost=9, family="raw"),
        job(TAGGED, {"mill": 3}, due=75, tardiness_cost=1000, family="red"),
        job(IMAGE, {"<b>saw</b>": 2}, due=150, tardiness_cost=1),
    ],
    wear=Wear(alpha=0),
    time_unit="h",
    start=datetime(2027, 3, 26, 6),
    time_zone="Europe/Berlin",
    calendar="days",
    calendars={"days": Calendar((Shift("Mon-Fri", "06:00", "14:00"),))},
    changeovers=(Changeover("raw", "red", 1),),
)
PLAN = plan(
    ("<b>saw</b>", 0, CLOSING, 1),
    ("mill", 6, CLOSING, 2),
    ("mill", 74, TAGGED, 1),
    ("<b>saw</b>", 71),
    ("<b>saw</b>", 75, IMAGE, 1),
)


def opened(browser, path):
    return screens.opened(browser, path, {"width": 1100, "height": 900})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("plant")
    shopworn.validate(PLANT, PLAN, replications=60, suggestions=0, trace=0, workers=1, out=out)
    return out


@pytest.fixture(scope="module")
def report(browser, folder):
    with opened(browser, folder / "report.html") as page:
        yield page


@pytest.fixture
def page(report):
    report.get_by_role("button", name="Whole plan").click()
    report.get_by_label("Pick a job").fill("")
    return report


def in_view(page):
    return page.locator(PLOT).first.evaluate("plot => plot.layout.xaxis.range")


def place(page, time, row):
    """Where on the screen a time is, on a machine's row."""
    plot = page.locator(PLOT).first
    plot.scroll_into_view_if_needed()
    box, (low, high) = plot.locator(".nsewdrag").bounding_box(), in_view(page)
    bottom, top = plot.evaluate("plot => plot.layout.yaxis.range")
    return box["x"] + box["width"] * (time - low) / (high - low), box["y"] + box["height"] * (row - top) / (
        bottom - top
    )


def hovered(page, time, row):
    page.mouse.move(0, 0)
    page.wait_for_selector(".hovertext", state="detached")
    page.mouse.move(*place(page, time, row))
    page.wait_for_selector(".hovertext")
    return page.locator(".hovertext .line").all_text_contents()


def drag(page, start, end):
    before = in_view(page)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()
    page.wait_for_function(f"low => document.querySelector('{PLOT}').layout.xaxis.range[0] != low", arg=before[0])


def column(table, index=0):
    return table.locator(f"tbody tr:visible td:nth-child({index + 1})").all_text_contents()


def test_hover_names_each_bar_in_the_users_words_and_by_the_local_clock(page):
    due = "Due Sat 27 Mar 08:00: late as planned"
    cut = [f"{CLOSING}, operation <i>cut", "mill: Fri 26 Mar 12:00 to Mon 29 Mar 08:00", due]
    assert hovered(page, 7, 1) == cut == hovered(page, 72, 1)
    assert hovered(page, 72, 0) == ["PM", "<b>saw</b>: Mon 29 Mar 06:00 to Mon 29 Mar 08:00"]
    assert hovered(page, 73.5, 1)[0] == f"Changeover for {TAGGED}, operation 1"
    assert hovered(page, 76, 0)[0] == f"{IMAGE}, operation 1"
    assert page.locator(f"{PLOT} .ytick").all_text_contents() == ["<b>saw</b>", "mill"]
    for title in ("When jobs end", "Failure rates"):
        page.get_by_role("heading", name=title).click()
    page.wait_for_function(DRAWN)
    assert page.locator(".plotted").first.locator(".ytick").all_text_contents() == [TAGGED, CLOSING, IMAGE]
    assert "<b>saw</b>: 0 failures expected" in page.locator(".plotted .annotation").all_text_contents()


def test_the_axis_has_dates_and_closed_time_holds_no_work(page):
    layout, traces = page.locator(PLOT).evaluate("plot => [plot.layout, plot.data]")
    ticks = dict(zip(layout["xaxis"]["tickvals"], layout["xaxis"]["ticktext"], strict=True))
    assert (ticks[18], ticks[65]) == ("00:00<br>Sat 27 Mar", "00:00<br>Mon 29 Mar")
    assert layout["shapes"][0]["path"].startswith("M8,-0.5H71V1.5")
    bars = [bar for trace in traces if "base" in trace for bar in zip(trace["base"], trace["x"], strict=True)]
    assert sorted(bars) == [(0, 6), (6, 2), (71, 2), (71, 2), (73, 1), (74, 3), (75, 2)]


def test_it_zooms_and_pans_and_keeps_the_zoom_in_another_view(page):
    whole = in_view(page)
    drag(page, place(page, 50, 0), place(page, 70, 1))
    assert in_view(page) == pytest.approx([50, 70], abs=0.3)
    page.get_by_role("button", name="Pan", exact=True).click()
    drag(page, place(page, 55, 0), place(page, 60, 0))
    page.get_by_role("button", name="Bad run").click()
    assert in_view(page) == pytest.approx([45, 65], abs=0.4)
    for name in ("As planned", "Zoom", "Zoom in"):
        page.get_by_role("button", name=name, exact=True).click()
    assert in_view(page) == pytest.approx([50, 60], abs=0.4)
    page.get_by_role("button", name="Whole plan").click()
    assert in_view(page) == whole


@pytest.mark.parametrize("way", ["bar", "table", "name"])
def test_a_picked_job_shows_its_route_due_date_and_risk(page, way):
    if way == "bar":
        hovered(page, 3, 0)
        page.mouse.click(*place(page, 3, 0))
    elif way == "table":
        page.get_by_role("button", name=CLOSING).click()
    else:
        page.get_by_label("Pick a job").fill(CLOSING)
    # It ends at 73, which is 47 hours late.
    told = page.locator(".picked").inner_text()
    assert f"{CLOSING} is due at Sat 27 Mar 08:00" in told and "late as planned" in told
    assert "Expected cost: 423." in told and "47 h late, which costs 423" in told
    assert page.locator(".picked li").all_text_contents() == [
        "Operation 1 on <b>saw</b>: Fri 26 Mar 06:00 to Fri 26 Mar 12:00",
        "Operation <i>cut on mill: Fri 26 Mar 12:00 to Mon 29 Mar 08:00",
    ]
    assert page.locator(f"{PLOT} .annotation").all_text_contents() == [f"Due: {CLOSING}"]


def test_tables_sort_by_figures_and_dates_and_filter(page):
    table = page.locator("table.jobs")
    assert column(table) == [TAGGED, CLOSING, IMAGE]
    # As text, 2,000 would come before 423, and 01 Apr before 27 Mar.
    orders = [[IMAGE, CLOSING, TAGGED], [TAGGED, CLOSING, IMAGE]]
    for title, ascending in (("Expected cost", orders[0]), ("Due", [CLOSING, TAGGED, IMAGE])):
        for expected in (ascending, ascending[::-1], orders[1]):
            table.get_by_role("button", name=title).click()
            assert column(table) == expected
    for wanted, expected in (("LATE AS", [TAGGED, CLOSING]), (CLOSING, [CLOSING]), ("nothing", []), ("", orders[1])):
        page.get_by_label("Filter the table").first.fill(wanted)
        assert column(table) == expected


def test_paper_gets_every_view_and_no_controls(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    titles = [title.partition(":")[0] for title in page.locator(".on-paper h3:visible").all_text_contents()]
    drawn, controls = page.locator(".on-paper .barlayer:visible").count(), page.locator(".tools > :visible:not(span)")
    assert titles == ["As planned", "Critical paths", "Typical run", "Bad run", "Replication 0"]
    assert (drawn, controls.count()) == (5, 0)
    page.emulate_media(media="screen")


def test_the_improved_plan_has_its_own_risks(browser, tmp_path):
    # Done first, the short job is on time.
    jobs = [job("long", {"M1": 50}, due=60), job("short", {"M1": 5}, due=5, tardiness_cost=1)]
    activities = plan(("M1", 0, "long", 1), ("M1", 50, "short", 1))
    scenario = shop([machine()], jobs, wear=Wear(alpha=0))
    shopworn.validate(scenario, activities, replications=60, suggestions=1, workers=1, out=tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        page.get_by_label("Pick a job").fill("short")
        assert "In the plan it is late as planned. Expected cost: 50" in page.locator(".picked").inner_text()
        page.get_by_role("button", name="Improved plan", exact=True).click()
        assert "In the improved plan it is safe. Expected cost: 0" in page.locator(".picked").inner_text()


def test_a_trace_opens_on_its_run(browser, folder):
    with opened(browser, folder / "trace-0.html") as page:
        assert page.locator("[aria-pressed=true]").first.inner_text().startswith("As it ran")
        assert f"{CLOSING}.<i>cut" in column(page.locator("table"), 3)


def test_a_crowded_chart_still_names_each_bar_and_a_long_table_holds_every_job(browser, tmp_path):
    names = [f"M{k}" for k in range(26)]
    jobs = [job(f"J{n}", {names[n % 26]: 10}, due=400, tardiness_cost=1) for n in range(1300)]
    activities = plan(*((names[n % 26], n // 26 * 10, f"J{n}", 1) for n in range(1300)))
    scenario = shop([machine(name) for name in names], jobs, wear=Wear(alpha=0))
    shopworn.validate(scenario, activities, replications=2, suggestions=0, workers=1, out=tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        assert page.locator(f"{PLOT} .bars .point").count() == 0
        assert [hovered(page, time, 3)[0] for time in (108, 112)] == ["J263, operation 1", "J289, operation 1"]
        page.get_by_role("button", name="Zoom in").click()
        assert page.locator(f"{PLOT} .bars .point").count() > 600
        assert page.get_by_role("status").first.inner_text() == "1,000 of 1,300 rows"
        for typed, picked in (("29", ["J29"]), ("j0", ["J0"]), ("J", [])):
            page.get_by_label("Pick a job").fill(typed)
            assert page.locator(".picked b").all_text_contents() == picked
        assert page.get_by_text("No one job has this name.").count() == 1
        page.get_by_label("Filter the table").first.fill("J999")
        assert page.locator(".jobs tbody tr:not([hidden]) td:first-child").all_text_contents() == ["J999"]


def test_a_comparison_has_a_chart_for_each_policy_and_one_copy_of_the_library(browser, tmp_path):
    shopworn.compare(PLANT, ["plan", "run-to-failure"], PLAN, replications=2, workers=1, out=tmp_path)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("* plotly.js v") == 1
    with opened(browser, tmp_path / "report.html") as page:
        assert page.locator(PLOT).count() == 2 and hovered(page, 3, 0)[0] == f"{CLOSING}, operation 1"
