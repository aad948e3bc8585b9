"""Sort the columns of a table into times, row counters, labels, remarks and channels."""

import re
from collections import Counter

import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.errors import InputError
from wavetasks.readers.files import check_code_page
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.channels import RawChannels
from wavetasks.readers.series.table_clock import Clock, find_clock, is_spare_clock
from wavetasks.readers.series.time_axis import MAX_SAMPLES_PER_ROW, number_samples
from wavetasks.readers.tables.cells import is_missing, is_number, is_time
from wavetasks.readers.tables.loggers import SPOTTER_FLAG
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.records import ROW_NUMBER, SERIES_LABEL, TIME
from wavetasks.readers.vocabulary.units import UNIT_FACTORS

_LABEL = re.compile(r"\w[\w ]*")
_MAX_EXACT_COUNT = 2**53  # the largest whole number that a float holds exactly


def may_have_times(table: Table) -> bool:
    """Return whether a table has a column of times, or has no header to rule one out."""
    # In a file of unknown content, a column S is more likely a spectral density than seconds.
    names = [name for name in TIME.synonyms if name != "s"]
    if table.has(names) or table.units[0] in UNIT_FACTORS["s"]:
        return True
    return any(map(is_time, table.cells[0])) or not table.has_header


def read_table_channels(table: Table, rate: float | None) -> RawChannels:
    """Return the channels of a table. `rate`, in Hz, serves where its times do not suffice."""
    if len(table) < 2:
        raise InputError(f"{table.path}: one row is not a record. Check the path.")
    reading_of(table.path).format = "table of time series"
    clock = find_clock(table, has_rate=bool(rate))
    rest = [c for c in range(table.n_columns) if not clock or c not in clock.columns]
    labels = _series_labels(table, rest, clock)
    rest = _without_case_labels(table, rest, labels)
    counters = [column for column in rest if _is_counter(table, column, timed=bool(clock))]
    spare = [column for column in rest if clock and is_spare_clock(table, column)]
    if passed_over := [table.describe_column(column) for column in sorted({*counters, *spare})]:
        reading_of(table.path).facts["counters and other clocks"] = ", ".join(passed_over)
    rest = [column for column in rest if column not in labels + counters + spare]
    columns = [column for column in rest if not _is_text(table, column)]
    _report_text(table, [column for column in rest if column not in columns])
    if not columns:
        raise InputError(f"{table.path}: times but no values. Add a column for each gauge.")
    names = _channel_names(table, columns)
    units = [table.units[column] for column in columns]
    values = np.column_stack([table.numbers(column, gaps=True) for column in columns])

    if clock is None:
        if not rate:
            raise InputError(
                f"{table.path}: no column of times. Add one headed 'time (s)', or give the rate "
                "in Hz."
            )
        step, sample_numbers = 1 / rate, _number_untimed_samples(table, counters)
    elif labels:
        suffixes, values, step, sample_numbers = _side_by_side(table, labels, clock, values)
        names = [f"{name} {suffix}" for suffix in suffixes for name in names]
        units *= len(suffixes)
    else:
        step, sample_numbers = number_samples(clock.seconds, rate, table.describe_row)
    return RawChannels(names, units, values, step, sample_numbers, table.preamble)


def _series_labels(table: Table, columns: list[int], clock: Clock | None) -> list[int]:
    """Return the columns that tell apart series which stand one under another."""
    if clock is None or len(np.unique(clock.seconds)) == len(table):
        return []
    named = [column for column in columns if SERIES_LABEL.is_called(table.names[column])]
    # A column headed "gauge" may as well hold the gauge's readings.
    return [
        column
        for column in named
        if len(set(table.cells[:, column].tolist())) > 1
        and (_is_text(table, column) or all(map(_LABEL.fullmatch, table.cells[:, column])))
    ]


def _without_case_labels(table: Table, columns: list[int], labels: list[int]) -> list[int]:
    """Return the columns but those, such as "case hs", that only describe the column "case"."""
    index = next((column for column in columns if table.names[column] == "case"), None)
    if index is None:
        return columns
    cases = table.text(index)
    described = [
        column
        for column in columns
        if table.names[column].startswith("case ")
        and len(set(zip(cases, table.text(column), strict=True))) == len(set(cases))
    ]
    if described and index not in labels:
        described.append(index)
    for column in described:
        table.record_use(column, "label of the case")
    return [column for column in columns if column not in described]


def _side_by_side(
    table: Table, labels: list[int], clock: Clock, stacked: Floats
) -> tuple[list[str], Floats, float, Ints]:
    """Return the label of each series, their columns side by side, the step and sample numbers."""
    rows_by_label: dict[str, list[int]] = {}
    for row, cells in enumerate(zip(*map(table.text, labels), strict=True)):
        words = (
            f"{table.names[column]}={cell}" if is_number(cell) else cell
            for column, cell in zip(labels, cells, strict=True)
        )
        rows_by_label.setdefault(" ".join(words), []).append(row)
    times, first_rows, positions = np.unique(clock.seconds, return_index=True, return_inverse=True)
    if len(times) < 2 or len(times) * len(rows_by_label) > MAX_SAMPLES_PER_ROW * len(table):
        raise InputError(f"{table.path}: its series have too few times in common. Split the file.")
    step, numbers = number_samples(times, None, lambda at: table.describe_row(first_rows[at]))
    blocks: list[Floats] = []
    for label, rows in rows_by_label.items():
        if len(set(positions[rows])) < len(rows):
            raise InputError(f"{table.path}: a time occurs twice for '{label}'. Remove one line.")
        blocks.append(np.full((len(times), stacked.shape[1]), np.nan))
        blocks[-1][positions[rows]] = stacked[rows]
    for column in labels:
        table.record_use(column, SERIES_LABEL.name)
    return list(rows_by_label), np.hstack(blocks), step, numbers


def _is_text(table: Table, column: int) -> bool:
    """Return whether a column holds remarks or labels: text that never starts with a digit."""
    cells = table.cells[:, column]
    if any(re.match(r"\W*\d", cell) for cell in cells):
        return False
    return table.names[column] == SPOTTER_FLAG or not all(map(is_missing, cells))


def _report_text(table: Table, columns: list[int]) -> None:
    """Record columns of text as left out, and say how many samples a Spotter has flagged."""
    for column in columns:
        if table.names[column] != SPOTTER_FLAG:
            table.leave_out([column])
        elif flags := Counter(filter(None, table.text(column))):
            counts = " and ".join(f"{count:,} as {flag}" for flag, count in flags.items())
            reading_of(table.path).assume(
                f"the buoy flagged samples, {counts}. They are used like the others; empty their "
                "cells to make them gaps."
            )


def _is_counter(table: Table, column: int, timed: bool) -> bool:
    """Return whether a column numbers the rows.

    It has whole numbers that rise, under a name such as `scan` or, with no times, in first place.
    Beside times, a counter with a name of more than one letter may also wrap round.
    """
    name = table.names[column]
    is_named = not name or ROW_NUMBER.is_called(name)
    if table.n_columns == 1 or table.units[column] in UNIT_FACTORS["m"]:
        return False
    if not (is_named or (column == 0 and not timed)) or not is_number(table.cells[0, column]):
        return False
    counts = table.numbers(column, gaps=True)
    if not ((counts == counts.round()) & (np.abs(counts) < _MAX_EXACT_COUNT)).all():
        return False
    steps = np.diff(counts)
    return bool((steps > 0).all() or (len(name) > 1 and is_named and np.mean(steps == 1) > 0.5))


def _number_untimed_samples(table: Table, counters: list[int]) -> Ints:
    """Return the sample number of each row, from a counter or from the lines.

    An empty line between samples is a gap, unless there is one after every sample.
    """
    counts = table.line_numbers
    if counters:
        counts = table.numbers(counters[0]).astype(int)
        table.record_use(counters[0], "number of the sample")
    if (back := np.diff(counts) <= 0).any():
        raise InputError(
            f"{table.describe_row(int(back.argmax()) + 1)}: the count of samples starts again. "
            "Split the file here, or remove that column."
        )
    stride = np.gcd.reduce(np.diff(counts))
    if counters and stride > 1:
        reading_of(table.path).assume(
            f"{table.describe_column(counters[0])} rises by {stride:,}, and the rate is taken to "
            "be that of the rows. If it holds times, head it 'time (s)' or 'time (ms)'."
        )
    sample_numbers = (counts - counts[0]) // stride
    if sample_numbers[-1] > MAX_SAMPLES_PER_ROW * len(table):
        raise InputError(f"{table.path}: nearly all samples are absent. Split the file.")
    return np.asarray(sample_numbers)


def _channel_names(table: Table, columns: list[int]) -> list[str]:
    """Return a distinct name for each channel: channel_1 and so on where there is no header."""
    names = [
        table.names[column] or f"channel_{number}" for number, column in enumerate(columns, start=1)
    ]
    if len(set(names)) < len(names):
        # In "eta (north)" and "eta (south)", the brackets are part of the name.
        names = [table.headers[column] or name for column, name in zip(columns, names, strict=True)]
    commonest, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{table.path}: {count} columns are called '{commonest}'. Rename them.")
    if table.legacy:
        for name in names:
            check_code_page(name, str(table.path))
    return names
