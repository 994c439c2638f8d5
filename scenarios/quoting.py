"""Commands that we suggest, written so that the user's shell passes each word on as it is."""

import re
import shlex
import sys


def command_line(*words: object) -> str:
    """A command or a part of one. On Windows, %NAME% in cmd and $NAME in PowerShell are expanded in spite of it."""
    return " ".join((_for_windows if sys.platform == "win32" else shlex.quote)(str(word)) for word in words)


def _for_windows(word: str) -> str:
    """Only double quotes suit both cmd and PowerShell. A backslash escapes only where it comes before a quote."""
    if re.fullmatch(r"[\w./\\:=+-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
