"""How one input file was read, for `inspect`, `plan` and the report."""

from dataclasses import dataclass, field

_MAX_LISTED, _MAX_ROWS = 8, 24


@dataclass
class Reading:
    """What a reader made of a file. The field names are stored keys, and those of `--json`.

    Attributes:
        file: Its name, without the folder.
        format: Such as "WAMIT .4" or "table of points".
        used: The meaning and unit of each column or variable that was used, by its name there.
        facts: What else the file holds, such as "records" or "directions", by a short heading.
        left_out: Columns and variables that were not used, although they may have a meaning.
        assumptions: A sentence for each thing that the file does not say, with how to change it.
    """

    file: str
    format: str = ""
    used: dict[str, str] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def leave_out(self, *names: str) -> None:
        """Record columns or variables that were not used."""
        self.left_out += [name for name in dict.fromkeys(names) if name not in self.left_out]

    def assume(self, *sentences: str) -> None:
        """Record what was assumed, in sentences that can follow the file's name and a colon."""
        self.assumptions += [s for s in dict.fromkeys(sentences) if s not in self.assumptions]

    def rows(self) -> list[tuple[str, str]]:
        """Return headings and texts for all but the warnings."""
        used = [(f"'{name}'", meaning) for name, meaning in self.used.items()]
        if len(used) > _MAX_ROWS:
            used[_MAX_ROWS:] = [("and", f"{len(used) - _MAX_ROWS:,} more")]
        return [("format", self.format), *used, *self.facts.items()]

    def warnings(self) -> list[str]:
        """Return what the user must be told even without asking."""
        sentences = list(self.assumptions)
        if unused := [name for name in self.left_out if name not in self.used]:
            listed = ", ".join(unused[:_MAX_LISTED])
            more = f" and {len(unused) - _MAX_LISTED} more" if unused[_MAX_LISTED:] else ""
            sentences.append(f"not used: {listed}{more}.")
        return [f"{self.file}: {sentence}" for sentence in sentences]
