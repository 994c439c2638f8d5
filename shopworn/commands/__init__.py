"""A module or package for each command, under its name, with its own result, words and figures."""
