"""The titles of one study's policies, by which its answer, tables and charts name them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from policies.descriptions import Description, describe_spec

PLANNER_TITLES = {
    "dpso-vns": "DPSO-VNS",
    "dpso": "DPSO",
    "vns": "VNS",
    "ga": "GA",
    "jaya": "Jaya",
    "cp-sat": "CP-SAT",
    "robust": "the search under failures",
}


def planner_title(name: str) -> str:
    """That of a bundled planner, whatever its options. Any other name is its own title."""
    return PLANNER_TITLES.get(name.partition(":")[0], name)


def titled(names: Iterable[str], saved: Mapping[str, Description] | None = None) -> dict[str, Description]:
    """Each name's description: the one that is `saved`, or else what the name itself tells. No two titles are equal."""
    found = {name: (saved or {}).get(name) or describe_spec(name) for name in names}
    alike = defaultdict[str, list[str]](list)
    for name, own in found.items():
        alike[own.title].append(name)
    for title, group in alike.items():
        if len(group) > 1:
            found |= {name: found[name]._replace(title=f"{title} ({_difference(name, group)})") for name in group}
    return found


def _difference(name: str, alike: Iterable[str]) -> str:
    """The parts of a name that not all of those `alike` have, such as `interval 50`."""
    shared = set.intersection(*(set(other.split(":")) for other in alike))
    return ", ".join(part.replace("=", " ") for part in name.split(":") if part not in shared) or "default"
