"""The rough replay, by which the robust planner judges its moves. No reported figure comes from it."""
