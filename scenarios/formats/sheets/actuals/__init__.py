"""Actuals as a table, `machine,job,operation,start,end`, or as the event log of a simulated run."""
