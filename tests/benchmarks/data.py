from timeit import repeat

from tests.helpers import SHARED, read


class Absent(Exception):
    pass


def best(work, repeats):
    return min(repeat(work, number=1, repeat=repeats))


def shared_file(name, folder="rates"):
    path = SHARED / folder / name
    if not path.exists():
        raise Absent(f"{name} is third-party data, expected under ../shared/data")
    return path


def shared_history(name):
    return read(shared_file(name)).history
