"""What the rows of a log stand for. `choice` tells which layout a log has.

Each layout's `add` gives `Ageing` the same thing: for each machine, the spans in which it was watched, each with the
event at its end, and those in which it was down. `watch` and `downtime` are what several layouts share.
"""
