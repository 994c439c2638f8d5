"""The command `intervals`: each machine's optimal PM interval."""
