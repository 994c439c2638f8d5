"""The command `run`: a study in a file, of scenarios by policies by planners by truths. See docs/studies.md."""
