"""Opening zip containers (workbooks and projects) without trusting what they claim."""

import io
import zipfile

from ratesdesk.core import InputError

MOST_FILE_BYTES = 500_000_000
MOST_INFLATED_BYTES = 2_000_000_000
# Real workbooks inflate 5 to 30 times. Small parts may inflate as they like.
_MOST_RATIO, _SMALL_PART = 150, 20_000_000


def open_archive(data: bytes, *, any_ratio: bool = False) -> zipfile.ZipFile:
    """`any_ratio` is for projects, whose constant columns compress without limit."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.infolist()
    if any(part.flag_bits & 1 for part in parts):
        raise encrypted()
    inflated = sum(part.file_size for part in parts)
    if inflated > MOST_INFLATED_BYTES or (not any_ratio and inflated > max(_SMALL_PART, _MOST_RATIO * len(data))):
        raise InputError(
            f"The file is {len(data) / 1e6:,.1f} MB but would inflate to {inflated / 1e6:,.0f} MB, which is past "
            "the limit. If it is a real workbook, copy the data into a new one, or save it as CSV."
        )
    return archive


def encrypted() -> InputError:
    return InputError("The file is encrypted. Open it with its password, and save a copy without one.")
