"""Writing a fit into a scenario; `scenario` takes the steps in order.

`targets` says which component gets which group, and `clock` how the log's time becomes the scenario's. In `refits` each
gets its `laws` and its `upkeep`. Then come the `conditions` and the `programme`. `explaining` adds to the `changes`
that the user is told of, and `notes` that no longer hold are taken out.
"""

FLAG = "--into"
