"""The layouts in which people keep routings. Each module takes a table a step towards the tidy one.

The tidy table has a row for each job, operation and eligible machine. Its rows keep their numbers, so that a message
names the row that the user sees. Beside the user's columns it has `step` (from 1), `label` (the operation's name, if
any), and `work` and `changeover` (for the lot, in the shop's unit).
"""
