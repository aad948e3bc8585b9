"""What a run returns."""

from wavestore.lifecycle import REPORT
from wavetasks.display import Digest, ReadableDict
from wavetasks.validation.summary import WEAK_NOTE, Row, summary_row
from wavetasks.validation.verdict import Verdict


class RunResult(ReadableDict):
    """What `wavestore.status` says of a store, shown as its checks and the place of its report."""

    def digest(self) -> Digest:
        """Return the store's state, and each check without its description."""
        title = f"{self['name']}: {self['state']} at {self['store']}"
        if not self["validation"]:
            return Digest(title, [], [])
        rows = [summary_row(check) for check in Verdict.from_json(self["validation"]).checks]
        notes = [WEAK_NOTE] if any(row.result == "weak" for row in rows) else []
        notes.append(f"Report: {self['store'].rstrip('/')}/{REPORT}")
        return Digest(title, [[row[:-1] for row in (Row._fields, *rows)]], notes)
