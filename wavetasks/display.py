"""Results that are plain data to a program, and a short table to a person at a prompt."""

from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import yaml

from wavetasks.text import printable

Table = Sequence[Sequence[str]]  # its first row holds the headings


class Digest(NamedTuple):
    """What a person is shown of a result, as plain text."""

    title: str
    tables: Sequence[Table]
    notes: Sequence[str]


class ReadableDict(dict[str, Any]):
    """A dict of JSON values that shows its `digest` in a terminal or a notebook.

    `dict(result)` shows all of it.
    """

    def digest(self) -> Digest:
        """Return what is shown in place of the keys and values."""
        raise NotImplementedError

    def __repr__(self) -> str:
        try:
            title, tables, notes = self.digest()
        except KeyError:  # its owner has removed a key
            return super().__repr__()
        lines = [f"  {line}" for table in tables for line in aligned(table)]
        return printable("\n".join([title, *lines, *notes]))

    def _repr_html_(self) -> str | None:
        try:
            title, tables, notes = self.digest()
        except KeyError:
            return None
        parts = [f"<p><b>{escape(title)}</b></p>", *map(_html_table, filter(None, tables))]
        parts += [f"<p>{escape(note)}</p>" for note in notes]
        # These classes keep MathJax from reading a name with dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def aligned(rows: Table) -> list[str]:
    """Return each row as a line, with its cells padded to the width of their columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _html_table(rows: Table) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        cells = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in row)
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"


# PyYAML, unlike json, does not take a subclass of dict for a dict.
for _dumper in (yaml.SafeDumper, yaml.Dumper):
    _dumper.add_multi_representer(ReadableDict, yaml.SafeDumper.represent_dict)
