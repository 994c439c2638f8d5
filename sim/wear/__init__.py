"""Failure laws, and what ageing, failing, repair, PM and inspection do to a machine's components.

It is written once, as small functions over records. The SimPy shop calls them as plain Python, on objects that have
the records' fields, and the event engine compiles them.
"""
