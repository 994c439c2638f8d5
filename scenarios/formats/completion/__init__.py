"""From what a file holds to a whole scenario: side tables, given defaults, then derived ones."""
