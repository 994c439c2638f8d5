"""Failure laws, and what ageing, failing, repair and PM do to a machine's components."""
