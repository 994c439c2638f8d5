"""From a history to a fitted `group`, and its `summary`.

An `estimate` of a life's law comes by `climbing` a likelihood: that of the `power_law`, or of `any_law` among the
`laws`. Components with few failures get theirs by `borrowing`, and `paths` of readings give a law of `degradation`.
The observed `curve` and the `checks` hold a fit against its log.
"""
