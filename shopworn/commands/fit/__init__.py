"""Hazard parameters from a failure log. docs/fit.md is the guide.

`log` reads a table (`columns`, `words`, `times`, `conditions`) into rows, and puts them (`forms`, `clock`,
`events`, `ageing`) in terms of the machines' ages: a `History`. `group` fits a history (`estimate`,
`likelihood`, `limits`) and checks the fit (`checks`, `curve`). `into` writes fits into a scenario.
"""
