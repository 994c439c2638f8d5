"""What each of a shop's tables lists: as the user says, else by its title, else by its header."""

import re
from dataclasses import dataclass, field, replace

from scenarios.errors import Problem, suggest
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.discovery import Candidate, ShopTables, fields_in
from scenarios.formats.sheets.kinds import EQUIPMENT, equipment_kind, kind_by_title, matrices_by_shape
from scenarios.formats.sheets.lookalikes import lookalike, matters
from scenarios.formats.sheets.routings.matrices import matrices_grid
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import IGNORED, folded
from scenarios.formats.vocabulary.shops import table_names
from scenarios.questions import Answer, Flag, answer, question

_PROSE = re.compile(r"help|readme|notes?|about|instructions|licen[cs]e")
_NO_DATA = re.compile(rf"{_PROSE.pattern}|.*(plan|schedule).*")
_CORE = ("operations", "machines", "jobs")
_TIMED = {"time", "time_per_piece", "run_rate"}
_STEP = {"operation", "sequence", "operation_name"}


@dataclass
class Sorted:
    """`tables` holds candidates by the keys of `layout.SHEETS`. Further ones of machines or jobs add to the first."""

    tables: dict[str, list[Candidate]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    lacks_operations: bool = False


def ignore_table(candidate: Candidate) -> Answer:
    return answer("if the result means something without it", Flag("--ignore-table", candidate.title))


def _as_table(kind: str, candidate: Candidate, when: str) -> Answer:
    return answer(when, Flag("--table", f"{kind}={candidate.title}"))


def sort_tables(shop: ShopTables, has_horizon: bool) -> Sorted:
    """One table may be both the demand and a table of jobs."""
    found, left = Sorted(), []
    for candidate in shop.candidates:
        kind = shop.reading.kind_of(candidate.title, candidate.stem)
        if kind is None:
            left.append(candidate)
        elif kind in layout.SHEETS:
            found.tables.setdefault(kind, []).append(candidate)
        elif kind != IGNORED:
            found.problems.append(Problem("--table", f"there is no kind {kind!r}", suggest(kind, layout.SHEETS)))
    left = _take_equipment(shop, left, found)
    if "operations" not in found.tables:
        left = _take_matrices(shop, left, found)
    if "demand" not in found.tables:
        _take_demand(shop, has_horizon, left, found)
    for kind in layout.SHEETS:
        if kind not in (*found.tables, "demand", *EQUIPMENT) or kind == "changeovers":
            _take_by_title(shop, kind, left, found)
    for kind in (kind for kind in _CORE if kind not in found.tables):
        unnamed = [
            c for c in left if kind_by_title(c.stem) in (None, *EQUIPMENT) and not _NO_DATA.fullmatch(folded(c.stem))
        ]
        _take(shop, kind, [c for c in unnamed if _kind_by_header(shop, c) == kind], left, found)
    if "operations" not in found.tables:
        _take_misnamed_operations(shop, left, found)
    for candidate in found.tables.get("demand", ()):
        if _fields(shop, candidate, "jobs") - {"job", "product"} or candidate in found.tables.get("jobs", ()):
            jobs = found.tables.setdefault("jobs", [])
            jobs += [candidate] * (candidate not in jobs)
    unused = [c for c in left if _is_unused(shop, c, found)]
    titles = ", ".join([*(c.title for c in unused), *shop.unread])
    found.notes += [f"These {shop.noun}s are not used: {titles:.300}."] if titles else []
    if "operations" not in found.tables:
        _without_operations(shop, unused, found)
    return found


def _without_operations(shop: ShopTables, unused: list[Candidate], found: Sorted) -> None:
    """A shop may have no jobs, but a table that is left over may be its operations under other names."""
    has_machines = found.tables.keys() & {"machines", "components"}
    if has_machines and not unused and not found.tables.keys() & {"jobs", "eligibility", "demand"}:
        return
    found.lacks_operations = True
    otherwise = f"Add a {shop.noun} named operations, with the columns job, operation, machine and time"
    otherwise += ", or name yours with --table operations=TITLE; `shopworn init` writes an example"
    no_jobs = answer("If the shop has no jobs", *(ignore_table(each).flags[0] for each in unused))
    answers = [no_jobs] * bool(has_machines and unused)
    found.problems.append(question("", "it has no table of operations", *answers, otherwise=otherwise))


def _take_equipment(shop: ShopTables, left: list[Candidate], found: Sorted) -> list[Candidate]:
    """By its title and a telling column, or else by its header. Returns the rest."""

    kinds = [(candidate, equipment_kind(shop, candidate)) for candidate in left]
    for kind in (kind for kind in EQUIPMENT if kind not in found.tables):
        _take(shop, kind, [candidate for candidate, own in kinds if own == kind], left, found)
    return left


def _take_demand(shop: ShopTables, has_horizon: bool, left: list[Candidate], found: Sorted) -> None:
    """A table says how often orders come. One that is called demand and does not is a table of jobs."""
    titles = tuple(map(folded, layout.SHEETS["demand"].names))
    named = [c for c in left if folded(c.stem).endswith(titles)]
    others = [c for c in left if has_horizon and kind_by_title(c.stem) in (None, "jobs") and c not in named]
    others += found.tables.get("jobs", []) * has_horizon

    def has(candidate: Candidate, *names: str) -> bool:
        return not _fields(shop, candidate, "demand").isdisjoint(names)

    taken = [c for c in named if has(c, *layout.FREQUENCIES)]
    _take(
        shop,
        "demand",
        taken or [c for c in others if has(c, *layout.FREQUENCIES) and has(c, "job", "product")],
        left,
        found,
    )


def _take_by_title(shop: ShopTables, kind: str, left: list[Candidate], found: Sorted) -> None:
    named = [c for c in left if kind_by_title(c.stem) == kind]
    exact = [c for c in named if folded(c.stem) == kind and kind != "changeovers"]
    if kind == "calendars" and named and "from" in _fields(shop, named[0], "shifts"):
        kind = "shifts"
    _take(shop, kind, exact or named, left, found)


def _take(shop: ShopTables, kind: str, taken: list[Candidate], left: list[Candidate], found: Sorted) -> None:
    if len(taken) > 1 and kind not in ("changeovers", "machines", "jobs", "closed", "components"):
        cause = f"the {kind} could be in {shop.noun} {' or '.join(c.title for c in taken)}"
        answers = (_as_table(kind, candidate, "") for candidate in taken)
        found.problems.append(question("", cause, *answers, otherwise=f"Or name the right one {kind}"))
    if taken:
        found.tables.setdefault(kind, []).extend(taken)
    left[:] = [candidate for candidate in left if candidate not in taken]


def _take_matrices(shop: ShopTables, left: list[Candidate], found: Sorted) -> list[Candidate]:
    """One matrix of times and one of machines, each with a row for each job, are the operations."""
    if len(left) < 2 or any(_kind_by_header(shop, candidate) == "operations" for candidate in left):
        return left
    pair = [
        [c for c in left if folded(c.stem).endswith(tuple(map(folded, table_names(kind))))]
        for kind in ("time matrix", "machine matrix")
    ]
    pair = [[c for c in each if not _fields(shop, c, "operations") & {"machine", *_TIMED}] for each in pair]
    pair[0] = [c for c in pair[0] if kind_by_title(c.stem) != "changeovers"]
    if [len(each) for each in pair] != [1, 1]:
        pair = matrices_by_shape(left)
    if [len(each) for each in pair] != [1, 1]:
        return left
    (times,), (machines,) = pair
    found.tables["operations"] = [
        replace(times, load=lambda _: matrices_grid(times.load(()), machines.load(()), shop.source))
    ]
    found.notes.append(f"Each row of {times.title} and {machines.title} is read as a job, and each column as a step.")
    return [candidate for candidate in left if candidate not in (times, machines)]


def _take_misnamed_operations(shop: ShopTables, left: list[Candidate], found: Sorted) -> None:
    """The operations may be in a table called jobs, or in the only table that there is."""
    for candidate in found.tables.get("jobs", [])[:1]:
        if {"machine", "machines"} & _fields(shop, candidate, "operations"):
            found.tables["operations"] = found.tables.pop("jobs")
            return
    data = [candidate for candidate in left if not _NO_DATA.fullmatch(folded(candidate.stem))]
    keyed = [candidate for candidate in data if {"job", "product"} & _fields(shop, candidate, "operations")]
    if len(only := data if len(shop.candidates) == 1 else keyed) == 1:
        _take(shop, "operations", only, left, found)


def _is_unused(shop: ShopTables, candidate: Candidate, found: Sorted) -> bool:
    """Whether to list a table that is left over. One that may change the result is taken, or asked about."""
    feature = lookalike(candidate.stem)[0]
    is_plan = _NO_DATA.fullmatch(folded(candidate.stem)) and _fields(shop, candidate, "operations") & {"job", *_STEP}
    if _PROSE.fullmatch(folded(candidate.stem)) or (is_plan and not feature):
        return False
    kind = _kind_by_header(shop, candidate)
    ordered = any({"product", "quantity"} <= _fields(shop, each, "jobs") for each in found.tables.get("jobs", ())[:1])
    if ordered and not kind and len(_fields(shop, candidate, "lots")) == 2 and "lots" not in found.tables:
        found.tables["lots"] = [candidate]
        return False
    if kind == "operations" and "operations" in found.tables:
        own = _fields(shop, found.tables["operations"][0], "operations")
        kind = None if own & _TIMED and own & {"machine", "machines"} else "eligibility"
    if kind in ("machines", "jobs") or (kind == "eligibility" and kind not in found.tables):
        found.tables.setdefault(kind, []).append(candidate)
        return False
    if feature := feature or _feature_of_columns(shop, candidate):
        cause = f"it looks like {feature}, which would change the result"
        spans = {"machine", "from", "to"} <= _fields(shop, candidate, "closed")
        closed = [_as_table("closed", candidate, "if its machines do no work at those times")] * spans
        otherwise = "If it has the columns of one of our tables, give --table KIND=TITLE"
        place = f"{shop.noun} {candidate.title}"
        found.problems.append(question(place, cause, *closed, ignore_table(candidate), otherwise=otherwise))
    return not feature


def _feature_of_columns(shop: ShopTables, candidate: Candidate) -> str:
    """Only a table that names machines, jobs, products or operations can be about them."""
    if not _fields(shop, candidate, "operations") & {"machine", "job", "product", *_STEP}:
        return ""
    table = Table(candidate.load(()), shop.reading.applied(()), shop.source, shop.reading)
    features = ((lookalike(title)[0], title) for title in table.others)
    return next((feature for feature, title in features if feature and matters(feature, table.preview(title))), "")


def _fields(shop: ShopTables, candidate: Candidate, kind: str) -> set[str]:
    return fields_in(candidate, kind, shop.reading)


def _kind_by_header(shop: ShopTables, candidate: Candidate) -> str | None:
    routes = _fields(shop, candidate, "operations")
    if routes & {"machine", "machines"} and routes & {"job", "product", *_STEP}:
        return "operations" if routes & {"job", "product"} and routes & _TIMED else "eligibility"
    if routes & _STEP:
        return None
    for kind in ("machines", "jobs"):
        sheet, fields = layout.SHEETS[kind], _fields(shop, candidate, kind)
        if sheet.key in fields and fields - {sheet.key} and (sheet.key in routes or fields & set(layout.FLAT[kind])):
            return kind
    return "eligibility" if {"machine", "group"} <= _fields(shop, candidate, "eligibility") else None
