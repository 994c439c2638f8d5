"""Writing a fit into a scenario; `scenario` takes the steps in order.

`targets` says which component gets which group, and `clock` how the log's time becomes the scenario's. Then come each
one's `laws`, the `conditions`, its `upkeep` and the `programme`. Last, `notes` that no longer hold are taken out.
"""

FLAG = "--into"
