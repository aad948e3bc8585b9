"""What `wavetasks.analyze` returns."""

from pathlib import Path

from wavetasks.analysis.summary import channel_rows, pair_rows, record_facts
from wavetasks.report.display import Digest, ReadableDict


class RecordFigures(ReadableDict):
    """The figures of a measured record, as `wavetasks analyze --json` prints them.

    Attributes:
        report: Where the HTML report was saved, if one was asked for.
    """

    report: Path | None = None

    def digest(self) -> Digest:
        """Return the main statistics of each channel and pair, and the warnings."""
        notes = [f"warning: {warning}" for warning in self["warnings"]]
        if self.report:
            notes.append(f"Report: {self.report}")
        tables = [rows for rows in (channel_rows(self), pair_rows(self)) if rows]
        return Digest(f"{self['file']}: {record_facts(self)}", tables, notes)
