"""Failure laws, repair and PM data and a programme from a plant's records. docs/fit.md is the guide.

`scenarios.formats.logs` reads a log into records of ages. `fitting` puts those in groups, `counting` decides how each
group's ages count, and one of the `methods` of `estimation` fits the `history` that results. `routines` finds the
intervals that the plant keeps. `result` reports it all, with its `words`, `tables`, `lines`, `figures`, `page` and
`summary`. `into` writes it into a scenario, and `stated` is what that scenario said before.
"""
