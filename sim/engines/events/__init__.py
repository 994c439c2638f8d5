"""The general compiled engine. It computes what the SimPy shop defines, event by event.

Machines work, fail and are maintained in one way. What they do next is for `dispatch` or for `plan` to say.
"""
