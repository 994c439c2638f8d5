"""The largest inputs that are read. Anything larger is refused before work is spent on it."""

from scenarios.errors import InputError

FILE_BYTES = 64 * 2**20
UNPACKED_BYTES = 256 * 2**20
SHEET_CELLS = 20_000_000
NESTING = 32
MACHINES = 5_000
OPERATIONS = 200_000


def check_size(source: str, *, machines: int = 0, operations: int = 0) -> None:
    """Raise `InputError` if a shop of this size is past a limit."""
    for what, count, limit in (("machines", machines, MACHINES), ("operations", operations, OPERATIONS)):
        if count > limit:
            cause = f"it has {count:,} {what}, and the limit is {limit:,}"
            raise InputError.one(source, cause, "Check the numbers, or split the shop")


def megabytes(size: int) -> str:
    return f"{size / 2**20:,.0f} MB"
