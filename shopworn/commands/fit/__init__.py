"""Hazard parameters from a failure log. docs/fit.md is the guide.

`scenarios.formats.logs` reads a log into records of ages. `estimation` fits the `history` of each group of those.
`result` and `figures` report the fit, and `into` writes it into a scenario.
"""
