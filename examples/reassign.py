from shopworn import Activity


class Reassign:
    """Takes the jobs by due date, and moves operations to other machines while the simulated cost falls."""

    def plan(self, scenario, context):
        jobs = sorted(scenario.jobs, key=lambda job: (len(job.after), job.due or 0))
        work = {(job.id, n): list(each.times) for job in jobs for n, each in enumerate(job.operations, 1)}
        machines = {operation: str(context.rng.choice(eligible)) for operation, eligible in work.items()}
        best, least = None, float("inf")
        while best is None or context.spent < 1:
            moved = list(work)[context.rng.integers(len(work))]
            trial = machines | {moved: str(context.rng.choice(work[moved]))}
            plan = context.timed(Activity(machine, 0, *operation) for operation, machine in trial.items())
            if (cost := context.simulated_cost(plan)) < least:
                machines, best, least = trial, plan, cost
        return best
