"""What every result must keep to: a short answer in plain words, a short terminal, and a report that opens with it."""

import html
import json
import re

# Such as robust:react=true, run-to-failure or dpso-vns.
SPELLING = re.compile(
    r"\w=\S|\.py\b|\b(robust|dispatch|run-to-failure|(left|right)-shift|partial-reschedule|condition-based|dpso-vns)\b"
)
# A full stop before a capital ends a sentence. One in a figure or a file's name does not.
SENTENCE_END = re.compile(r"[.!?](?:\s+(?=[A-Z])|$)")


def check_answer(answer):
    assert isinstance(answer, list) and 1 <= len(answer) <= 4, answer
    assert len(" ".join(answer).split()) <= 80, answer
    for sentence in answer:
        assert len(SENTENCE_END.findall(sentence)) == 1, sentence
        assert not SPELLING.search(sentence), sentence
        assert not re.search(r"\b(nan|inf|None)\b|\d\.\d{6}", sentence), sentence


def check_terminal(printed, answer):
    """`printed` is all of a command's standard output."""
    assert len(printed.splitlines()) <= 30, printed
    assert " ".join(printed.split()).startswith(" ".join(" ".join(answer).split())), printed
    assert len(re.findall(r"^-+(  -+)*$", printed, re.MULTILINE)) <= 1, printed


def check_page(page, answer):
    """The browser tests check that all this fits the screen."""
    first = re.search(r'<header class="first">(.*?)</header>', page, re.DOTALL)[1]
    assert all(sentence in html.unescape(first) for sentence in answer)
    assert first.count("<figure") == 1


def keeps_to_answers(result, warns=False, page=True):
    """Checks a result and returns its answer as one text. `page=False` spares the time that a report takes."""
    check_answer(result.answer)
    summary = json.loads(json.dumps(result.summary(), allow_nan=False))
    assert summary["answer"] == result.answer
    assert bool(summary.get("warnings")) == warns, summary.get("warnings")
    check_terminal(f"{result}\n\nWhere the files are\nWhat else there is", result.answer)
    assert ("Warnings" in str(result)) == warns
    assert " ".join(result.details().split()).startswith(" ".join(" ".join(result.answer).split()))
    if page and hasattr(result, "html"):
        check_page(result.html(), result.answer)
    return " ".join(result.answer)
