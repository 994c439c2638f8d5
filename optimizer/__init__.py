"""Making plans: stage-I planners, PM timing, rescheduling and the robust planner."""
