"""What can be varied, what each value does to a scenario, and how a sentence says it."""
