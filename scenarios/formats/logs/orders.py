"""The state of a work order, which says whether what the order is for has happened."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, cast

from scenarios.formats.logs.remarks import Remarks, some
from scenarios.formats.logs.status import Meaning, key
from scenarios.formats.tables import Table
from scenarios.formats.tables.cells import is_blank
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.tables.reading import left_out
from scenarios.formats.vocabulary import logs as words
from scenarios.formats.vocabulary import statuses
from scenarios.questions import Flag, answer
from scenarios.wording import counted

State = Literal["done", "open", "cancelled"]

# Of two words in one state, as in "released, completed", the earlier here counts.
_WORDS: tuple[tuple[State, set[str]], ...] = (
    ("cancelled", set(map(folded, statuses.CANCELLED))),
    ("open", set(map(folded, words.LEFT_UNDONE))),
    ("done", set(map(folded, (*statuses.DONE, *statuses.UNDER_WAY)))),
    ("open", set(map(folded, statuses.NOT_DONE))),
)
_WHEN = {"done": "if that work was done", "open": "if it is still to do", "cancelled": "if it was called off"}
# A breakdown has happened even while its order is open. These have not.
_PLANNED_WORK = ("pm", "finding", "inspection")
MOST_ASKED = 6


def state_of(text: str, said: Mapping[str, str]) -> State | None:
    """None for words that are not known. `said` holds the states that the user gave to words."""
    if chosen := [state for word, state in said.items() if key(word) == key(text)]:
        return cast(State, chosen[0])
    parts = set(words_of(text))
    for spelled in ({key(text)}, parts if parts.isdisjoint(words.NEGATIONS) else set()):
        if states := [state for state, known in _WORDS if not known.isdisjoint(spelled)]:
            return states[0]
    return None


def undone_rows(
    table: Table, name: str, time: str, meanings: Sequence[Meaning], said: Mapping[str, str], remarks: Remarks
) -> set[int]:
    """Those that the column `name` calls cancelled, and the PMs and inspections that are not yet done.

    An open breakdown is among them only if the column `time` does not say when it came.
    """
    texts = [text or "" for text in table.texts(name, required=False)]
    counts = Counter(text for text, meaning in zip(texts, meanings, strict=True) if text and meaning != "ignore")
    states = {text: state_of(text, said) for text in counts}
    _ask_about_words(table, name, [text for text, _ in counts.most_common() if states[text] is None], states)
    undone = {
        line
        for line, (state, meaning) in enumerate(zip(map(states.get, texts), meanings, strict=True))
        if state == "cancelled" or (state == "open" and meaning in _PLANNED_WORK)
    }
    if undone:
        title = table.title(name)
        remarks.assumptions.append(
            f"Skipped, as column {title!r} says that it was cancelled or is not yet done: "
            f"{counted(len(undone), 'row')}. To count such rows, give {left_out(title)}."
        )
    untimed = [
        line for line, cell in enumerate(table.cells(time)) if is_blank(cell) and states.get(texts[line]) == "open"
    ]
    if lost := [table.place(line) for line in untimed if line not in undone and meanings[line] != "ignore"]:
        remarks.warnings.append(
            f"Open orders with no {table.title(time)!r} are left out ({some(lost)}). If a machine has failed there, "
            "fill in when."
        )
    return undone.union(untimed)


def _ask_about_words(table: Table, name: str, unknown: list[str], states: Mapping[str, State | None]) -> None:
    """The commonest word is likely to mean done, unless another is known to."""
    if len(unknown) > MOST_ASKED:
        cause = f"it is not known whether orders were done that are {some([repr(text) for text in unknown])}"
        mend = "Otherwise give --events WORD=done, WORD=open or WORD=cancelled for each"
        aside = answer("If it is not the state of a work order", left_out(table.title(name)))
        table.ask(None, name, cause, aside, otherwise=mend)
        return
    for text in unknown:
        likely_done = text == unknown[0] and "done" not in states.values()
        order = ("done", "open", "cancelled") if likely_done else ("open", "done", "cancelled")
        answers = (answer(_WHEN[state], Flag("--events", f"{text}={state}")) for state in order)
        aside_from = f"If the column is not the state of a work order, give {left_out(table.title(name))}"
        table.ask(None, name, f"{text!r:.60} is not a known state of a work order", *answers, otherwise=aside_from)
