"""Users' names stay text in pages, figures, terminals, file names and spreadsheets."""

import base64
import html
import re
from xml.etree import ElementTree

import shopworn
from benchmarks.guarantees import OneOf
from shopworn.reports.chart import library
from shopworn.reports.style import image
from tests.shops import job, machine, plan, shop

TAG, MATH, ESCAPE, FORMULA = "<b>&x", r"$\bad{$", "[red]\x1b[2J", "=1+1"
SHOP = shop(
    [machine(TAG, scale=30), machine(MATH, scale=30), machine("旋盤")],
    [job(ESCAPE, {TAG: 20}, {MATH: 20}, due=40, tardiness_cost=1), job(FORMULA, {"旋盤": 30})],
    name="<script>alert(1)</script>",
    time_unit="$x^{$",
    notes=("<script>alert(2)</script>",),
)
PLAN = plan((TAG, 0, ESCAPE, 1), (MATH, 20, ESCAPE, 2), ("旋盤", 0, FORMULA, 1))
POLICIES = {name: OneOf((PLAN,)) for name in ("../../up", FORMULA, "_" + MATH, "CON", "con", "NA")}


def check(result, folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    ours = page.replace(library(), "")
    assert "<script>alert" not in ours and "<b>" not in ours and "&lt;script&gt;" in ours
    assert not re.search(r'(src|href)="(?!data:)', ours) and (ours != page) == ('class="gantt"' in ours)
    figures = [ElementTree.fromstring(base64.b64decode(svg)) for svg in re.findall(r'base64,([^"]+)', ours)]
    assert "\x1b" not in str(result)
    for table in folder.glob("*.csv"):
        assert not re.search(r"(^|,)=", table.read_text(encoding="utf-8"), re.MULTILINE)
    assert shopworn.load(folder).html() == page
    return " ".join(text for figure in figures for text in figure.itertext())


def test_in_a_comparison(tmp_path):
    result = shopworn.compare(SHOP, POLICIES, PLAN, replications=20, out=tmp_path / "out")
    check(result, tmp_path / "out")
    assert all(html.escape(name) in result.html() for name in ("../../up", "_" + MATH, SHOP.time_unit))
    assert "../../up" in base64.b64decode(image(result.plot()).source.partition(",")[2]).decode()
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert len({path.name.lower() for path in (tmp_path / "out" / "plans").iterdir()}) == len(POLICIES)


def test_in_a_validation(tmp_path):
    check(shopworn.validate(SHOP, PLAN, replications=50, trace=0, out=tmp_path), tmp_path)
    assert "<script>alert" not in (tmp_path / "trace-0.html").read_text(encoding="utf-8")


def test_in_a_stress_test(tmp_path):
    vary = {f"scale@{MATH}": [1, 2], f"pm_cost@{TAG}": [1, 2]}
    assert MATH in check(shopworn.stress(SHOP, vary, POLICIES, PLAN, replications=20, out=tmp_path), tmp_path)
