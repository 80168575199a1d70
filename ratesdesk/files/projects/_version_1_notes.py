"""Kinds for the notes of datasets in format 1, which had none and were told apart by their wording.

The wordings here are those of format 1 and the kinds those of format 2. Both stay as they are whatever the reader later
says.
"""

import re
from typing import Any

_Stored = dict[str, Any]

# A kind: the wording of its notes, whose group is the row or the column that a note is about.
_WORDINGS = {
    "units row": re.compile(r"Row (\d+) was taken for a row of units, and not read\."),
    "mixed units": re.compile(
        r"'(.*)' mixes cells that show % or bp with plain ones, such as [A-Z]+\d+\. "
        r"The table holds 4\.25% as 0\.0425, and a plain 4\.25 as it stands\."
    ),
}


def with_note_kinds(dataset: _Stored) -> _Stored:
    """A stored dataset, with a kind for each note that a book of deals must recognise."""
    return {**dataset, "notes": [_with_kind(note) for note in dataset["notes"]]}


def _with_kind(note: _Stored) -> _Stored:
    for kind, wording in _WORDINGS.items():
        if match := wording.fullmatch(note["text"]):
            return {**note, "kind": f"{kind}: {match[1]}"}
    return note
