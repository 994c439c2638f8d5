"""The units, words, tables and figures of a long run."""
