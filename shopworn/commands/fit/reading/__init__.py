"""From a log's table to its history; `read` takes the steps in order.

`columns` finds the columns, and `times`, `status` and `conditions` each read one kind into the rows of a `log`.
Each form of log has a module, `*_rows`, that says when machines were watched. `ages` makes ages of that.
"""
