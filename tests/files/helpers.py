"""Files for the readers, and their messages."""

import openpyxl
import pytest

from shopworn import InputError
from tests.shops import job, machine, plan, shop

TWO = shop(
    [machine("M1"), machine("M2")],
    [job("A", {"M1": 30}, {"M2": 15}, due=90, tardiness_cost=1), job("B", {"M1": 20, "M2": 45})],
)
TWO_PLAN = plan(("M1", 0, "A", 1), ("M1", 30), ("M1", 35, "B", 1), ("M2", 30, "A", 2))
ROUTES = "job,operation,machine,time\nA,1,M1,30\nA,2,M2,15\nB,1,M1,20\nB,1,M2,45\n"


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def folder_of(path, **tables):
    for name, rows in tables.items():
        written(path / f"{name}.csv", rows)
    return path


def workbook(path, merged=(), **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for span in merged:
            sheet.merge_cells(span)
    book.save(path)
    return path


def problems(read, *args, **options):
    """Each problem that the call raises, as the user sees it."""
    with pytest.raises(InputError) as error:
        read(*args, **options)
    return [str(problem) for problem in error.value.problems]


def refusal(read, *args, **options):
    """The one problem that the call raises."""
    (problem,) = problems(read, *args, **options)
    return problem


def routes(scenario):
    return [[dict(operation.times) for operation in job.operations] for job in scenario.jobs]
