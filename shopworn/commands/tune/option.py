"""The tuned option in the plant's words."""

from dataclasses import dataclass
from typing import Literal

from scenarios.formats.specs import parse_spec
from scenarios.units import unit_named
from shopworn.answers.wording import Wording
from shopworn.commands.tune.summary import Tuned
from shopworn.summaries.tuning import Value
from shopworn.text import roughly

Meaning = Literal["age", "calendar", "factor", "other"]

# A shop that counts in minutes is told a shorter interval in those, as it would key it in.
MOST_MINUTES = 600


@dataclass(frozen=True)
class Option:
    """It is a PM interval by "age" or by the "calendar", a "factor" on each machine's own, or some "other" thing."""

    name: str
    meaning: Meaning
    machine: str  # empty if it holds for all
    wording: Wording

    @classmethod
    def of(cls, tuned: Tuned, policy: str, wording: Wording) -> "Option":
        """`policy` is its name with any value. Only a bundled policy's options have a known meaning."""
        name, _, machine = tuned.parameter.partition("@")
        is_bundled = policy.partition(":")[0] in ("periodic", "dispatch")
        meaning: Meaning = "other"
        if is_bundled and tuned.is_numeric and name == "interval":
            meaning = "calendar" if parse_spec(policy)[1].get("pm") == "calendar" else "age"
        elif is_bundled and tuned.is_numeric and name == "factor":
            meaning = "factor"
        return cls(tuned.parameter, meaning, machine, wording)

    def said(self, value: Value) -> str:
        """`104 running hours`."""
        if isinstance(value, str):
            return value
        if self.meaning == "age" and unit_named(self.wording.time_unit) == "min" and value < MOST_MINUTES:
            return f"{roughly(value, 6)} running minutes"
        if self.meaning == "age":
            return self.wording.running(value)
        return self.wording.duration(value) if self.meaning == "calendar" else roughly(value, 6)

    def order(self, value: Value) -> str:
        """`Do a PM every 104 running hours`."""
        where = f" on {self.machine}" * bool(self.machine)
        return {
            "age": f"Do a PM{where} every {self.said(value)}",
            "calendar": f"Do a PM{where} every {self.said(value)} by the calendar",
            "factor": f"Multiply each machine's usual PM interval by {self.said(value)}",
            "other": f"Set {self.name} to {self.said(value)}",
        }[self.meaning]

    @property
    def title(self) -> str:
        """For a column of values as they are `said`."""
        return {"age": "A PM every", "calendar": "A PM every", "factor": "Times the usual PM interval"}.get(
            self.meaning, self.name
        )
