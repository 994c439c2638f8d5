"""What was done to a scenario, in words."""

from dataclasses import dataclass, field

# A scenario's notes stand in every report, so they hold no more than this many details.
MOST_NOTED = 12


@dataclass
class Changes:
    """`details` are of single machines or components, and `general` ones of the scenario as a whole."""

    details: list[str] = field(default_factory=list)
    general: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    clock: str = ""  # when its machines age, as a clause for the answer
    laws: int = 0  # that come from the log, as these tasks of the programme do
    tasks: int = 0

    @property
    def all(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.details, *self.general, *self.warnings)))

    def notes(self, summary: str) -> tuple[str, ...]:
        """Those for the scenario. Where there are many details, `summary` stands for them."""
        return self.all if len(self.details) <= MOST_NOTED else (summary, *self.general, *self.warnings)
