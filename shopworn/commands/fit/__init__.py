"""Hazard parameters from a failure log. docs/fit.md is the guide.

`reading` turns a log into a `History` of ages, and `estimation` fits that; neither imports the other.
`result` and `figures` report the fit, and `into` writes it into a scenario.
"""
