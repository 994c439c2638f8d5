"""An answer's limits, and putting its sentences together within them."""

from collections.abc import Sequence

from scenarios.errors import printable

MOST_SENTENCES, MOST_WORDS = 4, 80

# A sentence; or several ways to say it, the fullest first; or nothing to say.
Said = str | Sequence[str] | None


def compose(*candidates: Said) -> list[str]:
    """The sentences that fit into an answer. Give the most important first.

    As many as can be are kept in their shortest form, and the words that are left then go to fuller forms.
    """
    said = ([each] if isinstance(each, str) else each or () for each in candidates)
    kept: list[list[str]] = []
    for forms in filter(None, ([_sentence(form) for form in own if form] for own in said)):
        if not kept or _fits([own[-1] for own in (*kept, forms)]):
            kept.append(forms)
    answer = [forms[-1] for forms in kept]
    for place, forms in enumerate(kept):
        fitting = (form for form in forms if _fits([*answer[:place], form, *answer[place + 1 :]]))
        answer[place] = next(fitting, None) or _cut(forms[-1])
    return answer


def count_words(sentences: Sequence[str]) -> int:
    return sum(len(sentence.split()) for sentence in sentences)


def _fits(sentences: Sequence[str]) -> bool:
    return len(sentences) <= MOST_SENTENCES and count_words(sentences) <= MOST_WORDS


def _sentence(words: str) -> str:
    words = printable(words).strip()
    return words if words.endswith((".", "?", "!")) else f"{words}."


def _cut(sentence: str) -> str:
    """Only a user's own text can make one sentence so long."""
    return " ".join(sentence.split()[:MOST_WORDS]) + "…"
