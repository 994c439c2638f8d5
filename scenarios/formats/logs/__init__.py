"""From a log's tables to its `records`; `read` takes the steps in order.

`columns` finds a file's columns by the vocabulary, and `doubts` and `numbers` ask about the rest. `times`, `status`,
`orders`, `amounts` and `conditions` each read one kind into the rows of a `file`, and a `log` joins the files. Each of
the `layouts` says when machines were watched and when they stood still. `ages` makes ages of that, by each machine's
`meter`, and `work` says how long each repair, PM and inspection took and what it cost.
"""
