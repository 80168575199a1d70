"""What the reader has to tell the user: decisions as notes, and faults in cells as a table."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ratesdesk.core import Column, Note, Table, text_column, warning

MOST_OF_A_KIND = 2_000


@dataclass
class Findings:
    notes: list[Note] = field(default_factory=list)
    detected: dict[str, str] = field(default_factory=dict)
    value_columns: tuple[str, ...] = ()
    _faults: list[tuple[object, ...]] = field(default_factory=list)
    _counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def fault(
        self,
        kind: str,
        cell: str,
        detail: str,
        *,
        series: str = "",
        dates: tuple[object, object] = (None, None),
        serious: bool = True,
    ) -> None:
        """Record a fault. With its series and first and last dates, a result mentions it only if it is used."""
        level = "warning" if serious else "info"
        self._counts[kind, level] += 1
        if self._counts[kind, level] <= MOST_OF_A_KIND:
            self._faults.append((level, kind, cell, series, *dates, detail))
        elif self._counts[kind, level] == MOST_OF_A_KIND + 1:
            self.note(warning(f"{kind}: there are more than {MOST_OF_A_KIND:,}, and only those are listed."))

    def quality(self) -> Table:
        faults = sorted(self._faults, key=lambda fault: (fault[0] != "warning", fault[1]))
        level, kind, cell, series, first, last, detail = zip(*faults, strict=True) if faults else [()] * 7
        columns = (
            text_column("level", "Level", level),
            text_column("kind", "Finding", kind),
            text_column("cell", "Cell", cell),
            text_column("series", "Series", series),
            Column("start", "From", np.array(first, dtype="datetime64[D]")),
            Column("end", "To", np.array(last, dtype="datetime64[D]")),
            text_column("detail", "Detail", detail),
        )
        return Table("quality", "Data quality", columns, main=False)
