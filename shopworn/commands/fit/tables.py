"""A fit's tables, as text. A pooled fit has no use for their first column, of groups."""

from collections.abc import Sequence

from shopworn import text
from shopworn.answers.answered import Table
from shopworn.commands.fit import words
from shopworn.commands.fit.estimation.group import Group, p_value
from shopworn.commands.fit.estimation.laws import DEGRADATION, WEIBULL, title_of
from shopworn.commands.fit.into.upkeep import AMOUNTS, NOUNS
from shopworn.commands.fit.summary import LoggedTask

_MARKS = {"own": "", "borrowed": " *", "assumed": " †"}
_MARKED = {"borrowed": "* borrows from its likes.", "assumed": "† has a shape that is mostly assumed."}
_LAW_MARKS = {"lognormal": " (L)", "gamma": " (G)", DEGRADATION: " (D)"}
FEWEST_LETTERS = 16  # to which a group's name is cut, so that the terminal's table fits


class Tables:
    def __init__(self, groups: Sequence[Group], unit: str | None, pooled: bool) -> None:
        self._groups, self._unit, self._pooled = groups, f" ({unit})" if unit else "", pooled

    def overview(self) -> Table:
        """What was understood and what was found, with the costliest group first."""
        groups, laws = words.by_burden(self._groups), {group.law for group in self._groups}
        betas = list(groups[0].beta) if self._pooled else []
        marks = [_MARKS[g.basis.source] + _LAW_MARKS.get(g.law, "") * (len(laws) > 1) for g in groups]
        rows = [
            [
                group.name,
                f"{len(group.machines):,}",
                f"{group.failures:,}"
                + f" + {group.history.findings:,}" * bool(group.history.findings and not group.paths),
                f"{group.censored:,}",
                text.number(group.time_watched),
                *(words.with_interval(group, parameter) for parameter in ("shape", "scale")),
            ]
            for group in groups
        ]
        header = ["Group", "Units", "Failures", "Censored", "Exposure", "Shape", "Scale"]
        room = text.WIDTH - len(text.table(header[1:], [row[1:] for row in rows]).splitlines()[1]) - 2
        for row, mark in zip(rows, marks, strict=True):
            row[0] = _shortened(row[0], max(FEWEST_LETTERS, room - len(mark))) + mark
        others = text.listed([f"{title_of(law)}{_LAW_MARKS[law]}" for law in sorted(laws - {WEIBULL.name})])
        law = f"The law is {title_of(groups[0].law)}" if len(laws) == 1 else f"The law is Weibull, or else {others}"
        note = [f"{law}{f', and times are in {self._unit[2:-1]}' * bool(self._unit)}. Brackets hold 95 % intervals."]
        note += [f"Beta of {name} is {words.with_interval(groups[0], f'beta[{name}]')}." for name in betas[:4]]
        note += ["Findings follow a plus."] * any("+" in row[2] for row in rows)
        note += [said for source, said in _MARKED.items() if any(group.basis.source == source for group in groups)]
        return self._table(header, rows, 1)._replace(note=" ".join(note))

    def estimates(self) -> Table:
        rows = [
            [group.name, title_of(group.law), self._parameter(group, key), *(text.number(x, 4) for x in row[:3])]
            for group in self._groups
            for key, row in group.parameters().items()
        ]
        rows += [
            [group.name, DEGRADATION, key, text.number(value, 4), "-", "-"]
            for group in self._groups
            for key, value in (("fails_at", group.estimate.fails_at), ("noise", group.estimate.noise))
            if value
        ]
        return self._table(["Group", "Law", "Parameter", "Estimate", "95 % low", "95 % high"], rows, 3)

    def data(self) -> Table:
        rows = [
            [
                group.name,
                *(f"{count:,}" for count in (len(group.machines), group.failures, group.censored, group.pms)),
                text.number(group.time_watched),
                f"{group.log_likelihood:,.3f}",
                *(p_value(c) if c else "-" for c in (group.trend, group.machines_alike, group.power_law_suits)),
            ]
            for group in self._groups
        ]
        header = ["Group", "Units", "Failures", "Censored", "PMs", "Exposure", "Log-likelihood"]
        return self._table([*header, "No trend", "Alike", "Law suits"], rows, 1)

    def laws(self) -> Table:
        rows = [
            [
                group.name,
                title_of(each.law),
                *(text.number(value, 4) for value in (each.shape, each.scale)),
                *(f"{value:,.1f}" for value in (each.aic, each.aic - group.candidates[0].aic)),
            ]
            for group in self._groups
            for each in group.candidates
        ]
        return self._table(["Group", "Law", "Shape", f"Scale{self._unit}", "AIC", "Above the best"], rows, 2)

    def upkeep(self) -> Table:
        rows = [
            [
                group.name,
                f"{noun} {word}{self._unit * (word == 'time')}",
                f"{found.count:,}",
                *("-" if x is None else text.number(x) for x in found[1:]),
            ]
            for group in self._groups
            for kind, noun in NOUNS.items()
            for word, amount in AMOUNTS.items()
            if (found := group.mean(kind, amount))
        ]
        return self._table(["Group", "Of a", "Count", "Mean", "95 % low", "95 % high", "CV"], rows, 2)

    def programme(self, tasks: Sequence[LoggedTask]) -> Table:
        rows = [
            [
                task.machine,
                task.component or "-",
                "PM" if task.task == "pm" else "inspection",
                task.clock,
                text.number(task.every),
                f"{task.times:,}",
            ]
            for task in tasks
        ]
        return Table(["Machine", "Component", "Task", "Clock", f"Every{self._unit}", "Times done"], rows, 4)

    def _parameter(self, group: Group, key: str) -> str:
        if group.law == DEGRADATION:
            return f"shape (per {self._unit[2:-1]})" if key == "shape" and self._unit else key
        return key + self._unit * (key == "scale")

    def _table(self, header: list[str], rows: list[list[str]], left: int) -> Table:
        return Table(header[self._pooled :], [row[self._pooled :] for row in rows], left - self._pooled)


def _shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"
