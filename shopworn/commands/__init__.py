"""One package for each command, under its name, with its result, words and figures."""
