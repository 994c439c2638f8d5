"""From a path to bytes, and from bytes to text, whatever program saved them."""

import codecs
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.formats import limits

# The mark of UTF-32 LE begins with that of UTF-16 LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850"),
)
_EAST_ASIAN = ("cp874", "cp932", "cp949", "cp950")
_FOREIGN_WORD = re.compile(r"[^\x00-\x2f:-@\[-`{-\x7f]*[^\x00-\x7f][^\x00-\x2f:-@\[-`{-\x7f]*")
_WESTERN_SIGNS = "€£°µ–—‘’“”«»…§×·\xa0"
_SAVE_AS_UTF8 = "Save it as UTF-8"


class Text(NamedTuple):
    """`notes` says what was assumed, when the bytes do not tell their encoding."""

    content: str
    notes: tuple[str, ...] = ()


def read_bytes(path: Path) -> bytes:
    """A file's content. Raises `InputError` if it is missing, empty or past the size limit."""
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError as error:
        raise InputError.one(str(path), "there is no such file", "Check the path") from error
    except (OSError, ValueError) as error:
        cause = f"it cannot be read ({getattr(error, 'strerror', error)})"
        raise InputError.one(str(path), cause, "Check the path") from error
    if len(content) > limits.FILE_BYTES:
        cause = f"it is larger than the limit of {limits.megabytes(limits.FILE_BYTES)}"
        raise InputError.one(str(path), cause, "Check that it is the right file, or split it")
    if not content:
        raise InputError.one(str(path), "it is empty", "Check that it was saved")
    return content


def decode(content: bytes, source: str, names: Collection[str] = (), stated: str | None = None) -> Text:
    """The text of `content`, with no byte-order mark and with "\\n" ending each line.

    Unicode is recognised. Any other code page is the `stated` one, else the one that spells most of `names`, else the
    likeliest.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), _unmarked_utf16(content))
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or (not stated and _mostly_utf8(content)):
            line = content[: error.start].count(b"\n") + 1
            cause = f"it is {(encoding or 'utf-8').upper()} text, but is damaged or changes encoding here"
            raise InputError.one(source, cause, _SAVE_AS_UTF8, f"line {line}") from error
        text, notes = _as_stated(content, source, stated) if stated else _legacy(content, source, names)
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError.one(source, "it is not a text file", "Check that it is the right file")
    return Text(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes)


def decode_together(
    files: Mapping[str, bytes], source: str, known: Collection[str] = (), stated: str | None = None
) -> dict[str, Text]:
    """`decode` for the files of one folder, so that a name that they share is spelled alike in all."""
    texts: dict[str, Text] = {}
    names = set(known)
    for name in sorted(files, key=lambda name: (not _is_unicode(files[name]), -len(set(files[name])))):
        try:
            texts[name] = decode(files[name], name, names, stated)
        except InputError as error:
            problems = (replace(p, place=f"{name}, {p.place}".rstrip(", ")) for p in error.problems)
            raise InputError(source, problems) from error
        names.update(_foreign_words(texts[name].content[:100_000]))
    return texts


def _is_unicode(content: bytes) -> bool:
    return b"\x00" in content or "\ufffd" not in content.decode("utf-8", "replace")


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if len(content) % 2 or max(even, odd) < max(len(head) / 8, 4 * min(even, odd), 1):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _mostly_utf8(content: bytes) -> bool:
    """Whether some lines are UTF-8 beyond chance, so that no single code page would read them all."""
    lines = {line for line in content[:1_000_000].splitlines() if not line.isascii()}
    sound = sum("\ufffd" not in line.decode("utf-8", "replace") for line in lines)
    return sound > len(lines) / 2


def _as_stated(content: bytes, source: str, encoding: str) -> Text:
    try:
        return Text(content.decode(encoding))
    except UnicodeError as error:
        raise InputError.one(source, f"it is not {encoding} text", "Give another --encoding, or none") from error


def _legacy(content: bytes, source: str, names: Collection[str]) -> Text:
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:500])[:100_000]
    readings = {}
    for page in _CODE_PAGES:
        try:
            content.decode(page)
        except UnicodeDecodeError:
            continue
        readings[page] = sample.decode(page, "ignore")
    wanted = [name for name in names if not name.isascii()][:2000]
    hits = {page: sum(name in text for name in wanted) for page, text in readings.items()}
    page = max(hits, key=hits.__getitem__)
    if hits[page]:
        return Text(content.decode(page))
    page = _likeliest(sample, readings)
    words = _foreign_words(readings[page])
    example = f", which gives {words[0]!r:.40}" if words else ""
    note = (
        f"{Path(source).name} does not state its encoding and was read as {page}{example}. "
        "If names look wrong, save it as UTF-8 or give --encoding; no figure depends on it."
    )
    return Text(content.decode(page), (note,))


def _foreign_words(text: str) -> list[str]:
    return [word for part in text.split() for word in _FOREIGN_WORD.findall(part[:200])]


def _likeliest(sample: bytes, readings: dict[str, str]) -> str:
    if "cp1252" in readings and all(map(_is_western, _foreign_words(readings["cp1252"]))):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(w for w in re.split(rb"[\s,;\"]+", sample) if not w.isascii()))
    best = from_bytes(words, cp_isolation=list(readings)).best()
    page = best.encoding if best and best.encoding in readings else next(iter(readings))
    return "gb18030" if page in _EAST_ASIAN and "gb18030" in readings and _is_chinese(words) else page


def _is_chinese(words: bytes) -> bool:
    """Common Chinese characters and Korean syllables share their codes, but Korean uses only the lower half."""
    try:
        letters = [c for c in words.decode("gb2312") if c.isalpha() and not c.isascii()]
    except UnicodeDecodeError:
        return False
    leads = [letter.encode("gb2312")[0] for letter in letters]
    return sum(0xB0 <= lead <= 0xD7 for lead in leads) > 0.8 * len(leads) > 0 and max(leads) > 0xC8


def _is_western(word: str) -> bool:
    """Accents are sparse in western words; other scripts, misread as western, are nothing but accents."""
    letters = [c for c in word if not c.isascii() and c not in _WESTERN_SIGNS]
    sparse = len(letters) <= max(1, (len(word) + 1) * 0.5)
    return sparse and all(unicodedata.category(c) in ("Ll", "Lu", "Lo") for c in letters)
