"""Reading and writing whole files safely. Private."""

from ratesdesk.files.disk._archive import MOST_FILE_BYTES, MOST_INFLATED_BYTES, encrypted_file_error, open_archive
from ratesdesk.files.disk._whole_files import atomic_write, read_bytes, same_file

__all__ = [
    "MOST_FILE_BYTES",
    "MOST_INFLATED_BYTES",
    "atomic_write",
    "encrypted_file_error",
    "open_archive",
    "read_bytes",
    "same_file",
]
