"""Named random streams. Every draw is a pure function of its address, so no state is carried anywhere.

An address is (stream, replication, purpose, subject, index): for a failure threshold the subject is the
component and the index counts its lives. Each level is one step of SplitMix64 (Steele, Lea and Flood,
2014) seeded by the level above.
"""

import hashlib
import math

MASK = 2**64 - 1
GOLDEN = 0x9E3779B97F4A7C15
MIX_1 = 0xBF58476D1CE4E5B9
MIX_2 = 0x94D049BB133111EB

PURPOSES = 8
THRESHOLDS, PROCESSING_TIMES, REPAIR_TIMES, PM_TIMES, FRAILTIES, PARAMETERS, ARRIVALS, CONDITION = range(PURPOSES)

# The stream on which results are reported. Searches and selections name others.
EVALUATION = "evaluation"


def stream(seed: int, *names: str | int) -> int:
    """The key of a named stream: 63 bits, so that it is the same integer in Python and in a kernel."""
    digest = hashlib.blake2b(repr((int(seed), *names)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little") >> 1


def child(key: int, index: int) -> int:
    """The key of the `index`-th address below `key`."""
    z = (key + GOLDEN * (index + 1)) & MASK
    z = ((z ^ (z >> 30)) * MIX_1) & MASK
    z = ((z ^ (z >> 27)) * MIX_2) & MASK
    return z ^ (z >> 31)


def component_subject(machine: int, place: int) -> int:
    """A machine's first component has the machine's own draws, and no component's depend on another's being there."""
    return machine + (place << 32)


def subject_key(replication_key: int, purpose: int, subject: int) -> int:
    return child(replication_key, subject * PURPOSES + purpose)


def threshold(machine_key: int, index: int) -> float:
    """A machine's `index`-th unit-exponential threshold; never 0 or infinite."""
    return -math.log(((child(machine_key, index) >> 12) + 0.5) / 2**52)
