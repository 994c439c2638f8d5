"""What the words and codes in a log's status column mean."""

from collections import Counter
from collections.abc import Mapping
from typing import Literal, get_args

from scenarios.errors import InputError, suggest
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from shopworn.commands.fit.remarks import Remarks

Meaning = Literal["failure", "pm", "new", "start", "running", "end", "ignore"]
RENEWALS = ("pm", "new")
# The order of a machine's events at one time. In its first instant, a start comes before the rest.
ORDER = ("failure", "running", "pm", "new", "end", "start")

YES, NO = ("1", "true", "yes", "y"), ("0", "false", "no", "n")
# These stand for a failure in a log that has no plainer word for one. Beside one, they may be its end.
REPAIRS = ("repair", "repaired", "minimalrepair", "cm", "corrective", "correctivemaintenance")
_WORDS: dict[Meaning, str] = {
    "failure": "failure, failures, failed, fail, breakdown, broke down, broken, fault",
    "pm": "pm, preventive, preventative, preventive maintenance, preventative maintenance, "
    "planned maintenance, scheduled maintenance, maintenance, service, serviced, overhaul, overhauled, "
    "renewal, renewed",
    "new": "new, install, installed, installation, commissioned, commissioning",
    "start": "start, begin, start of observation, observation start, in service, entry",
    "running": "running, ok, none, no failure, no event, switch, changeover, still running",
    "end": "end, end of observation, observation end, end of log, end of study, censored, censor, censoring, "
    "right censored, suspended, suspension, retired, scrapped, decommissioned",
}
KNOWN: dict[str, Meaning] = {
    **{folded(word): meaning for meaning, words in _WORDS.items() for word in words.split(", ")},
    **dict.fromkeys((*YES, *REPAIRS), "failure"),
    **dict.fromkeys(NO, "end"),
}
_SPOKEN = {
    "failure": "a failure",
    "pm": "a PM",
    "new": "a new machine",
    "start": "the start of observation",
    "running": "no event",
    "end": "the end of observation",
    "ignore": "left out",
}


def key(word: str) -> str:
    """A word without case and spacing. A code keeps its sign and point, so that -1 and 0.1 are not 1."""
    return folded(word) if any(c.isalpha() for c in word) else word.strip()


def holds_events(table: Table, name: str, in_words: bool = False) -> bool:
    """Whether a column has a known word for a failure or, unless `in_words`, any known word or code."""
    words = {key(text) for text in set(map(str, table.cells(name)))}
    if in_words:
        return any(KNOWN.get(word) == "failure" for word in words - set(YES))
    return not words.isdisjoint({*KNOWN, "0.0", "1.0"})


def read_meanings(table: Table, name: str, given: Mapping[str, str], spans: bool, remarks: Remarks) -> list[Meaning]:
    """Each row's meaning. With `spans`, a row may have no event, and 0 or a blank says just that."""
    chosen = _chosen(given)
    texts = [text or "" for text in table.texts(name, required=not spans and "" not in chosen)]
    keys = {text: key(text) for text in set(texts)}
    present, header = set(keys.values()), folded(table.title(name))
    known: dict[str, Meaning] = {**KNOWN, "": "ignore"}
    if spans:
        known |= dict.fromkeys(("", *NO), "running")
    if header == "censored":
        known |= {**dict.fromkeys(YES, known["0"]), **dict.fromkeys(NO, "failure")}
    elif header.startswith("cens") and present & {*YES, *NO} - chosen.keys():
        mend = "Give --events 0=failure,1=end or --events 1=failure,0=end"
        table.complain(None, name, "programs differ on whether 1 here is a failure or the end", mend)
    known |= chosen
    plain = any(known.get(word) == "failure" for word in present - set(REPAIRS))

    spelling = {keys[text]: text for text in reversed(texts)}
    counts = Counter(keys[text] for text in texts)
    for word, count in counts.items():
        text, rows = spelling[word], f" (in {count:,} rows)" if count > 1 else ""
        if word not in known:
            cause = f"{text!r:.60} is not a known event{rows}"
            mend = f'Say what it is with --events "{text:.60}=failure", or =pm, =new, =end or =ignore'
            table.complain(texts.index(text), name, cause, mend)
        elif word in REPAIRS and word not in chosen and plain:
            cause = f"{text!r} could be a failure, or the repair of one that has its own row"
            mend = f'Give --events "{text}=failure" or --events "{text}=ignore"'
            table.complain(texts.index(text), name, cause, mend)
    said = [
        f"{repr(spelling[word][:40]) if word else 'a blank'} is {_SPOKEN[known[word]]} ({count:,})"
        for word, count in sorted(counts.items())
        if word in known
    ]
    remarks.assumptions.append(f"In column {table.title(name)!r}, {'; '.join(said)}.")
    return [known.get(keys[text], "ignore") for text in texts]


def read_flags(table: Table, name: str) -> list[bool]:
    """A column of yes and no, where a blank is no."""
    words = [key(text or "0") for text in table.texts(name, required=False)]
    for index, word in enumerate(words):
        if word not in (*YES, *NO, "x"):
            table.complain(index, name, "it is neither yes nor no", "Give 1 or 0")
    return [word not in NO for word in words]


def _chosen(given: Mapping[str, str]) -> dict[str, Meaning]:
    meanings: dict[str, Meaning] = {meaning: meaning for meaning in get_args(Meaning)}
    for meaning in map(str, given.values()):
        if folded(meaning) not in meanings:
            raise InputError.one("--events", f"{meaning!r} is not a meaning", suggest(meaning, meanings))
    return {key(str(word)): meanings[folded(meaning)] for word, meaning in given.items()}
