"""The most that is read. docs/input.md states these."""

from broadstreet.support.errors import InputError

FILE_BYTES = 2_000_000_000  # held in memory at once, after unpacking
EXPANSION = 200  # unpacked size over packed, once past FREE_BYTES
FREE_BYTES = 100_000_000
NESTING = 64
COLUMNS = 20_000
DECLARED_NODES = 20_000_000  # that a file announces without listing
GROUP_PAIRS = 2_000_000
STAY_PAIRS = 5_000_000
LARGE_GROUP = 200


def check_expansion(origin: str, packed: int, unpacked: int) -> None:
    if unpacked > max(FREE_BYTES, EXPANSION * packed):
        raise InputError(
            f"{origin} unpacks to more than {EXPANSION} times its size, which real data does not. "
            "If the file is sound, unpack it yourself and give the result as CSV."
        )


def check_size(origin: str, size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"{origin} holds more than {FILE_BYTES // 10**9} GB, the most that is read at once. "
            "A network of any size can be given as a CSV, gzip or Parquet edge file."
        )


def check_nesting(origin: str, depth: int) -> None:
    if depth > NESTING:
        raise InputError(
            f"{origin} is nested more than {NESTING} levels deep. Export it as a flat table."
        )
