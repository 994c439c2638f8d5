"""Maintenance timing: optimal intervals, where PMs go, and the rescheduling that makes room for them."""
