"""A table as Markdown, as LaTeX and as plain cells. Users' names stay text in each."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from scenarios.errors import printable
from shopworn.text import Cells

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "±": r"$\pm$",
    "†": r"$\dagger$",
}


class Grid(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    bold: list[set[int]]  # the columns of each row
    labels: int  # the columns before the figures
    footer: list[list[str]]

    def starred(self) -> Cells:
        rows = [
            ["* " * (column in bold) + cell for column, cell in enumerate(row)]
            for row, bold in zip(self.rows, self.bold, strict=True)
        ]
        return self.header, rows + self.footer

    def markdown(self) -> str:
        rule = "|" + "---|" * self.labels + "---:|" * (len(self.header) - self.labels) + "\n"
        lines = [*map(_markdown_line, self.rows, self.bold), *map(_markdown_line, self.footer)]
        return _markdown_line(self.header) + rule + "".join(lines)

    def latex(self) -> str:
        """A tabular that needs no package."""
        parts = [[_latex_line(self.header)], map(_latex_line, self.rows, self.bold), map(_latex_line, self.footer)]
        body = "".join(f"{lines}\\hline\n" for part in parts if (lines := "".join(part)))
        return f"\\begin{{tabular}}{{{'l' * self.labels:r<{len(self.header)}}}}\n\\hline\n{body}\\end{{tabular}}\n"


def _markdown_line(cells: Sequence[str], bold: Collection[int] = ()) -> str:
    safe = (re.sub(r"([\\`*_\[\]<>|&$~#!])", r"\\\1", printable(cell)) for cell in cells)
    return "| " + " | ".join(f"**{cell}**" if column in bold else cell for column, cell in enumerate(safe)) + " |\n"


def _latex_line(cells: Sequence[str], bold: Collection[int] = ()) -> str:
    safe = ("".join(_LATEX.get(character, character) for character in printable(cell)) for cell in cells)
    return " & ".join(f"\\textbf{{{cell}}}" if column in bold else cell for column, cell in enumerate(safe)) + " \\\\\n"
