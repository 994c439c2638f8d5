"""What the tasks of a plant's list do to a machine, where the list does not say."""

from collections.abc import Iterator

from scenarios.formats.draft import Draft, Entry, Fields, components_in, some


def settle_restores(rows: list[Fields], in_own_words: list[tuple[Fields, bool]], draft: Draft) -> Iterator[str]:
    """Each machine's or component's rarest task is its PM, and the others restore nothing. Yields notes.

    `in_own_words` are the rows that the plant named, and not we, each with whether its name says that it only looks.
    """
    named, looking = {id(row) for row, _ in in_own_words}, {id(row) for row, looks in in_own_words if looks}
    groups: dict[tuple[str, str | None], list[Fields]] = {}
    for row in (row for row in rows if row["task"] == "pm"):
        groups.setdefault((row["machine"], row.get("component")), []).append(row)
    pms, minor = list[Fields](), list[Fields]()
    for group in (group for group in groups.values() if len(group) > 1 or id(group[0]) in named):
        rarest = max((row for row in group if id(row) not in looking), key=lambda row: row["every"], default=None)
        pms += [row for row in group if row is rarest]
        minor += [row for row in group if row is not rarest]
    unpriced = [row for row in minor if "cost" not in row]
    for row in minor:
        row |= {"restores": 0.0, "locked": True, "time": row.get("time", 0.0), "cost": row.get("cost", 0.0)}
    machines = {machine.id: machine for machine in draft.machines}
    _as_own_pms(pms, draft)
    for row in (row for row in (*pms, *minor) if id(row) in named and "component" not in row):
        _count_once(row, machines[row["machine"]])
    if pms or minor:
        listed = some([f"{row.get('name', 'the PM')} on {row['machine']}" for row in pms]) or "none"
        yield (
            f"The task list does not say what its tasks restore, so each machine's rarest task is taken as its PM "
            f"({listed}). The others restore nothing and are locked. "
            "To say otherwise, add a column restores, from 0 to 1."
        )
    if unpriced:
        yield "A task that restores nothing and has no cost is taken to cost nothing but its time."


def _as_own_pms(pms: list[Fields], draft: Draft) -> None:
    """Where no machine has a time or a cost for its PM, and the list has one for each, that is it."""
    plain = [machine for machine in draft.machines if not components_in(machine)]
    for key in ("time", "cost"):
        listed = {row["machine"]: row[key] for row in pms if key in row}
        if all(machine.id in listed and f"pm_{key}" not in machine.fields for machine in plain):
            for machine in plain:
                machine.fields[f"pm_{key}"] = listed[machine.id]


def _count_once(row: Fields, machine: Entry) -> None:
    """A row with no component stands for each, but a plant's time and cost are those of the whole task."""
    if not (components := components_in(machine)):
        return
    covered = [each for each in components if "pm_time" in each or "pm_cost" in each]
    if row.get("restores") == 0:
        row["component"] = components[0].get("id")
        return
    for key in row.keys() & {"time", "cost"}:
        row[key] /= max(len(covered), 1)
