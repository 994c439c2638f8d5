"""Machines that keep the sequences of a plan."""
