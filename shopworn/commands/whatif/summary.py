"""What `whatif` found, as the records of its summary. Money is for one year, unless it is a `price`."""

from dataclasses import dataclass

from shopworn.stats.estimates import Estimate
from shopworn.summaries.summary import Summary

BASELINE = "baseline"


@dataclass(frozen=True, kw_only=True)
class Priced:
    """An alternative against the baseline. The figures are None unless both keep up."""

    name: str
    title: str
    price: float | None
    upkeep: float
    keeps_up: bool
    saving: Estimate | None = None  # before its upkeep, and so the most that it is worth paying in a year
    net: Estimate | None = None  # after it
    payback: Estimate | None = None  # in years; None with no price or no net saving, and open above if that is unsure
    sources: dict[str, float]  # the saving, by where it comes from
    jobs_on_time: Estimate | None = None  # the changes in these shares
    availability: Estimate | None = None
    tasks: list[str]  # those that differ from the baseline's

    @property
    def pays(self) -> bool:
        return self.net is not None and (self.net.low or 0.0) > 0


@dataclass(frozen=True, kw_only=True)
class WhatIfSummary(Summary):
    scheduling: str
    searched: bool  # whether each shop had its programme searched, and did not follow today's
    alternatives: list[Priced]  # the greatest net saving first
