"""What the benchmarks share: a timer, and the third-party data that is not shipped."""

from timeit import repeat

from tests.helpers import SHARED, read


class Absent(Exception):
    """A benchmark lacks something that it needs, and is skipped."""


def best(work, repeats):
    """Returns the seconds that the fastest of several calls of `work` took."""
    return min(repeat(work, number=1, repeat=repeats))


def shared_file(name, folder="rates"):
    path = SHARED / folder / name
    if not path.exists():
        raise Absent(f"{name} is third-party data, expected under ../shared/data")
    return path


def shared_history(name):
    return read(shared_file(name)).history
