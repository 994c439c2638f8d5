"""The examples of each page run in order, in a folder of their own. A block with a file name is saved under it."""

import re
import shutil

import pytest

from tests.commands import run_command
from tests.shops import EXAMPLES

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [
        block for block in blocks if block[1] or block[0] == "python" or (block[0] == "sh" and "shopworn " in block[2])
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    # Shorter searches keep the suite quick.
    monkeypatch.setattr("optimizer.planners.run.REFERENCE_WORK", 5e7)
    monkeypatch.setattr("optimizer.robust.planner.DEFAULT_WORK", 5e7)
    for language, name, code in examples(page):
        if name:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, {})
        else:
            for line in re.findall(r"^shopworn (.*)", code, re.MULTILINE):
                status, _, err = run_command(line)
                assert status == 0, f"{line}\n{err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
