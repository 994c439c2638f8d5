"""What people call our tables, columns and events, in English, German, French, Spanish and Chinese.

`shops` has the words of shops and plans, and `logs` and `actuals` their own. All lists are written for `spellings`.
Of two names that a table has, the earlier in the list counts. Case, spacing and punctuation do not matter.
"""

import itertools
import unicodedata

_NO_WORD = "-"
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def spellings(text: str) -> tuple[str, ...]:
    """The names in `text`, each followed by the spellings of those who type no accents.

    Commas separate names. `a|b c|d` stands for "a c", "a d", "b c" and "b d", and `-` for no word.
    """
    found = []
    for entry in filter(str.strip, text.split(",")):
        for words in itertools.product(*(choices.split("|") for choices in entry.split())):
            name = " ".join(word for word in words if word != _NO_WORD)
            found += [name, name.translate(_UMLAUTS), _unaccented(name)]
    return tuple(dict.fromkeys(found))


def _unaccented(name: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
