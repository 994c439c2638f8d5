"""Machines that are told what to do each time that they are free."""
