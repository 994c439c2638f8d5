"""The columns that no header gave a role. One that may change the fit is read, or asked about."""

from collections import Counter
from itertools import pairwise

from scenarios.formats.logs.columns import Columns, likeliest_title
from scenarios.formats.logs.numbers import ask_about_readings, counts_failures, find_counts, is_aside
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.orders import state_of
from scenarios.formats.logs.remarks import some
from scenarios.formats.logs.status import ANY, CODES, KNOWN, chosen_meanings, key
from scenarios.formats.tables import Table, dates
from scenarios.formats.tables.cells import is_blank
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.tables.numerals import readings
from scenarios.formats.tables.reading import as_field, left_out
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary import logs as words
from scenarios.questions import Flag, answer

# A column with more words than this does not sort rows into kinds.
MOST_KINDS = 30


def settle(table: Table, found: Columns, kind: str, options: Options) -> None:
    """Give `found` the roles that the cells show, and complain of those that they leave open."""
    _status(table, found, kind, options)
    _order_state(table, found, options)
    find_counts(table, found, options)
    if options.rows != "lifetimes" and not (found.start_is or found.count):
        ask_about_readings(table, found, kind, options)
        _machine(table, found)
        _site(table, found)
    _lengths_as_ages(table, found)
    _other_end(table, found)
    table.uses |= found.roles(table)
    table.check()


def _keys(table: Table, name: str) -> set[str]:
    return set(map(key, table.preview(name)))


def _status(table: Table, found: Columns, kind: str, options: Options) -> None:
    spelling = {key(text): text for name in (*found.spare, found.status or "") for text in table.preview(name)}
    given = chosen_meanings(options.event_words, spelling).keys() - {ANY}

    def states(name: str) -> int:
        return sum(state_of(text, options.state_words) is not None for text in table.preview(name))

    # Beside a column of events, `status` tends to hold the state of a work order, and `failed` may hold counts.
    if found.status and not table.is_chosen(found.status) and (own := _keys(table, found.status)).isdisjoint(given):
        is_state = states(found.status) and not any(KNOWN.get(word) == "failure" for word in own)
        if is_state or own.isdisjoint(KNOWN) or counts_failures(table, found, found.status):
            found.spare.insert(0, found.status)
            found.status = None
    for name in found.spare:
        own = _keys(table, name)
        may_be_state = _is_headed_as_state(table, name) or among(table, [name], (*words.STATUSES, *words.KINDS))
        if may_be_state and own.isdisjoint(given) and 2 * states(name) > len(table.preview(name)):
            found.order_state = found.take(name)
            break
    if found.status:
        return

    def merit(name: str) -> tuple[bool, bool, bool, float]:
        own = _keys(table, name)
        meanings = [KNOWN[word] for word in own - CODES if word in KNOWN]
        telling = not {"failure", "pm", "interval"}.isdisjoint(meanings) or not own.isdisjoint(words.CENSORED)
        headed = bool(among(table, [name], (*words.STATUSES, *words.KINDS)))
        return not own.isdisjoint(given), telling and headed, telling, (len(meanings) + headed / 2) / max(len(own), 1)

    worded = [name for name in found.spare if not counts_failures(table, found, name)]
    ranked = sorted(worded, key=merit, reverse=True)
    headed = among(table, worded, (*words.STATUSES, *words.KINDS))
    best = merit(ranked[0]) if ranked else ()
    if best and (best[0] or best[2] or (ranked[0] in headed and _keys(table, ranked[0]) & KNOWN.keys())):
        if len(ranked) == 1 or merit(ranked[1]) < best:
            if kind == "log" or best[0] or ranked[0] in headed:
                found.status = found.take(ranked[0])
            return
        rivals = (answer("", as_field("status", table.title(name))) for name in ranked if merit(name) == best)
        table.ask(None, "", "several columns could say what happened", *rivals)
    elif kind == "log" and not found.reading:
        _without_status(table, found, headed, options)


def _without_status(table: Table, found: Columns, headed: list[str], options: Options) -> None:
    """No column has a known word for an event, so every row may be a failure."""
    catch_all = ANY in options.event_words
    if headed and (options.event_words or among(table, headed[:1], words.STATUSES) or _is_coded(table, headed[0])):
        if not catch_all or len(options.event_words) > 1:
            found.status = found.take(headed[0])
        return
    if not catch_all and _asked_about_blank_causes(table, found):
        return
    free = [name for name in found.spare if name not in (found.duration, *among(table, found.spare, words.CAUSES))]
    free = [name for name in free if not among(table, [name], (*words.COUNTS, *words.QUANTITIES, *words.SURVIVORS))]
    kinds = [
        n for n in free if not is_aside(table, n) and not counts_failures(table, found, n) and _sorts_rows(table, n)
    ]
    if among(table, [*found.spare, found.time.day], words.CAUSES):
        kinds = [name for name in kinds if _is_coded(table, name)]
    hints = set(map(folded, words.ROUTINE))
    mixed = [n for n in found.spare if any(not hints.isdisjoint(words_of(text)) for text in table.preview(n))]
    if (candidates := headed or mixed or kinds) and not catch_all:
        title = likeliest_title(table, "status", candidates, (*words.STATUSES, *words.KINDS)) or ""
        named = answer(f"If it is {title!r}", as_field("status", title))
        failures = answer("if every row is a failure", Flag("--events", f"{ANY}=failure"))
        table.ask(None, "", "no column is known to name what happened", named, failures)


def _asked_about_blank_causes(table: Table, found: Columns) -> bool:
    """Among ages, one for each unit, those with no cause of failure may not have failed."""
    if table.holds_dates(found.time.day) or (found.id and len(table.preview(found.id)) < len(table)):
        return False
    for name in (name for name in among(table, found.spare, words.MODES) if any(map(is_blank, table.cells(name)))):
        every = Flag("--events", f"{ANY}=failure")
        spared = answer("If those did not fail", as_field("status", table.title(name)), every, Flag("--events", "=end"))
        table.ask(None, name, "some rows name no cause", spared, answer("if every row is a failure", every))
        return True
    return False


def _is_headed_as_state(table: Table, name: str) -> bool:
    return bool(among(table, [name], words.ORDER_STATE_HEADERS)) or "status" in folded(table.title(name))


def _order_state(table: Table, found: Columns, options: Options) -> None:
    """Beside a column of events, a status with several words may say that some orders were never done."""
    for name in found.spare if found.status and not found.order_state else ():
        own = _keys(table, name)
        if _is_headed_as_state(table, name) and 1 < len(own) <= MOST_KINDS and not own <= KNOWN.keys():
            found.order_state = found.take(name)
            return


def _is_coded(table: Table, name: str) -> bool:
    """Whether a column holds a few short codes, such as 0 and 1, or F and S."""
    own = _keys(table, name)
    return 1 < len(own) <= min(4, len(table) - 1) and all(len(word.lstrip("-")) == 1 or word in CODES for word in own)


def _sorts_rows(table: Table, name: str) -> bool:
    own = table.preview(name)
    in_words = not all(map(readings, own))
    return _is_coded(table, name) or (in_words and 1 < len(own) <= min(MOST_KINDS, len(table) - 1))


def _machine(table: Table, found: Columns) -> None:
    """Ask for the column of machines if there is none, or if a vague one names no machine twice."""
    if found.id:
        is_vague = among(table, [found.id], words.VAGUE_MACHINES) and not table.is_chosen(found.id)
        if not is_vague or len(table.preview(found.id)) < len(table) or not table.holds_dates(found.time.day):
            return
    known = among(table, found.spare, (*words.CAUSES, *words.KINDS, *words.DURATIONS, *words.COMPONENTS))
    free = [name for name in found.spare if name not in (*known, found.duration) and not is_aside(table, name)]
    if (candidates := [name for name in free if len(table.preview(name)) < len(table)]) and not found.installed:
        title = likeliest_title(table, "machine", candidates, words.MACHINES) or ""
        ignoring = (left_out(table.title(name)) for name in [*filter(None, [found.id]), *candidates])
        answers = [
            answer(f"If it is {title!r}", as_field("machine", title)),
            answer("if all rows are of one", *ignoring),
        ]
        if not table.holds_dates(found.time.day):
            # One machine does not have the same time twice, but many units may.
            times = {
                tuple(map(str, row))
                for row in zip(table.cells(candidates[0]), table.cells(found.time.day), strict=True)
            }
            own = answer("if each row is a unit of its own", Flag("--rows", "lifetimes"))
            answers = [*answers, own] if len(times) == len(table) else [own, *answers]
            answers = [
                each._replace(when=(str.lower if n else str.upper)(each.when[0]) + each.when[1:])
                for n, each in enumerate(answers)
            ]
        table.ask(None, "", "no column is known to name the machine", *answers)


def _site(table: Table, found: Columns) -> None:
    """Machines may be numbered afresh in each plant or line."""
    for name in among(table, [*found.spare, *filter(None, [found.group])], words.SITES):
        pairs = {(str(id), str(site)) for id, site in zip(table.cells(found.id or ""), table.cells(name), strict=True)}
        sites = Counter(id for id, site in pairs if id and site)
        if not found.site and 2 * sum(count > 1 for count in sites.values()) > len(sites):
            title = table.title(name)
            answers = (
                answer("If those are different machines", as_field("site", title)),
                answer("if not", left_out(title)),
            )
            table.ask(None, name, "most machines' names occur in more than one of these", *answers)


def _other_end(table: Table, found: Columns) -> None:
    """Beside a start or an end alone, another column of dates may be the other."""
    time, dated = found.time.day, [name for name in found.spare if table.holds_dates(name)]
    if found.start or not dated or table.is_chosen(time) or not table.holds_dates(time):
        return
    for field, headers in (("end", words.STARTS), ("start", words.ALL_ENDS)):
        if among(table, [time], headers):
            title = table.title(dated[0])
            answers = answer("If it is", as_field(field, title)), answer("if not", left_out(title))
            table.ask(None, dated[0], f"it may be the {field} of each row's time", *answers)


def _lengths_as_ages(table: Table, found: Columns) -> None:
    """A column "hours" beside dates may be a meter's reading, which rises with them, or the length of a stop."""
    time = found.time.day
    dated = [name for name in found.spare if table.holds_dates(name)]
    if not dated or found.start or table.is_chosen(time) or table.holds_dates(time):
        return
    rows: dict[str, list[tuple[str, float]]] = {}
    for id, day, value in zip(*(table.cells(name) for name in (found.id or "", dated[0], time)), strict=True):
        if (moments := dates.readings(str(day))) and (numbers := readings(str(value))):
            rows.setdefault(str(id), []).append((min(map(str, moments.values())), min(numbers.values())))
    falls = [b < a for own in rows.values() for (_, a), (_, b) in pairwise(sorted(own))]
    if 3 * sum(falls) >= len(falls) > 0 and not among(table, [time], ("age",)):
        title, day = table.title(time), table.title(dated[0])
        cause = f"it does not rise with the dates in {some([repr(day)])}, so it may be the length of a stop"
        length = answer("If it is", as_field("time", day), as_field("duration", title))
        table.ask(None, time, cause, length, answer("if it is an age", as_field("time", title)))
