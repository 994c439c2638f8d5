"""Planning with more work to come: a schedule with slack, the price of what is left, and PMs for idle machines."""
