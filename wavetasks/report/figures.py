"""What `wavetasks.analyze` returns."""

from pathlib import Path

from wavetasks.analysis.summary import channel_rows, pair_rows, record_facts, transfer_rows
from wavetasks.display import Digest, ReadableDict


class RecordFigures(ReadableDict):
    """The figures of a measured record, as `wavetasks analyze --json` prints them.

    Attributes:
        report: Where the HTML report was saved, if one was asked for.
        tables: Where the identified RAO and QTF were saved, if that was asked for.
    """

    report: Path | None = None
    tables: tuple[Path, ...] = ()

    def digest(self) -> Digest:
        """Return the main statistics of each channel and pair, and the warnings."""
        notes = [f"warning: {warning}" for warning in self["warnings"]]
        notes += [f"Table: {path}" for path in self.tables]
        if self.report:
            notes.append(f"Report: {self.report}")
        tables = [
            rows for rows in (channel_rows(self), pair_rows(self), transfer_rows(self)) if rows
        ]
        return Digest(f"{self['file']}: {record_facts(self)}", tables, notes)
