"""The project file: its format, its migrations, and sharing it between writers. Private."""

from ratesdesk.files.projects._merging import merge
from ratesdesk.files.projects._project_file import SUFFIX, is_project, load_project, save_project
from ratesdesk.files.projects._sharing import Saved, open_shared, save_shared

__all__ = ["SUFFIX", "Saved", "is_project", "load_project", "merge", "open_shared", "save_project", "save_shared"]
