"""A table with a row for each frequency and heading, or for each pair of them, and named columns.

Several motions may stand side by side, or under each other with a column that names them.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.readers.hydrodynamics.axes import (
    FREQUENCY_CHOICES,
    FREQUENCY_MEANINGS,
    heading_in_degrees,
    labelled_frequency,
    stated_meaning,
    to_hertz,
)
from wavetasks.readers.hydrodynamics.format import Format, Request, Rows
from wavetasks.readers.hydrodynamics.motions import choose_motion, is_wanted
from wavetasks.readers.hydrodynamics.titles import note_titles
from wavetasks.readers.hydrodynamics.value_columns import (
    ValueGroup,
    phase_convention,
    read_values,
    unit_of,
    value_groups,
)
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import Quantity, match_names
from wavetasks.readers.vocabulary.responses import (
    DIFFERENCE_QTF,
    DRIFT,
    HEADING,
    IMAGINARY_PART,
    MOTION,
    PHASE,
    RAO,
    SUM_QTF,
    mode_number,
    split_per_wave,
)
from wavetasks.readers.vocabulary.units import UNIT_FACTORS
from wavetasks.readers.vocabulary.waves import FREQUENCIES
from wavetasks.recipe.responses import DEGREES_OF_FREEDOM

_QTF_OF_CONTENT: dict[str | None, Quantity] = {"sum": SUM_QTF, "difference": DIFFERENCE_QTF}
_FREQUENCY_AGREEMENT = 0.05  # Columns that give one frequency may differ by this much in rounding.


def _numbered(quantity: Quantity, number: int) -> Quantity:
    """Return a quantity of the first or second wave of a pair, with names such as f1 or f_i."""
    endings = (str(number), "ij"[number - 1], "mn"[number - 1])
    synonyms = tuple(name + ending for ending in endings for name in quantity.synonyms)
    return Quantity(f"{quantity.name} of wave {number}", quantity.unit, synonyms)


@dataclass(frozen=True)
class _Layout:
    """Where a table has what.

    Attributes:
        freq: For each wave, its columns of frequencies, best first, by the quantity's plain name.
        heading: The columns of headings: none, one, or one for each wave.
        motion: The column that names each row's motion, if any.
        groups: The columns of values.
    """

    freq: list[list[tuple[int, str]]]
    heading: list[int]
    motion: int | None
    groups: list[ValueGroup]


def _layout(request: Request) -> _Layout:
    """Return what the headers of a table name."""
    table, place = request.table, str(request.path)
    pairs = [_frequency_columns(table, number) for number in (1, 2)]
    freq = pairs if all(pairs) else [_frequency_columns(table, None)]
    headings = [_numbered(HEADING, 1), _numbered(HEADING, 2)] if all(pairs) else []
    found = match_names(table.names, [*headings, HEADING, MOTION], place)
    heading = [found[each] for each in headings if each in found]
    if len(heading) != 2:
        heading = [found[HEADING]] if HEADING in found else []
    taken = {*found.values(), *(column for wave in freq for column, _ in wave)}
    others = [column for column in range(table.n_columns) if column not in taken]
    return _Layout(freq, heading, found.get(MOTION), value_groups(request, others))


def _frequency_columns(table: Table, number: int | None) -> list[tuple[int, str]]:
    """Return the columns that give the frequency of one wave, each with its plain name."""
    columns = []
    for quantity in FREQUENCIES:
        named = _numbered(quantity, number) if number else quantity
        for column, name in enumerate(table.names):
            if named.is_called(name) or named.is_called(table.headers[column]):
                columns.append((column, quantity.synonyms[0] if number else name))
    if columns or number:
        return columns
    by_unit = [column for column, unit in enumerate(table.units) if unit in UNIT_FACTORS["hz"]]
    return [(column, table.names[column]) for column in by_unit[:1]]


def _fits(request: Request) -> bool:
    """Return whether a table has named columns of values."""
    table = request.table
    is_matrix = table.n_columns > 1 and all(map(is_number, table.headers[1:]))
    return table.has_header and not is_matrix and bool(_layout(request).groups)


def _is_certain(request: Request) -> bool:
    """Return whether a table is neither a list of waves, a cross-spectrum nor a record."""
    table, layout = request.table, _layout(request)
    if not layout.freq[0]:
        return False
    if len(layout.freq) == 2:
        return True
    first, name = layout.freq[0][0]
    if name.lower() == "t" and not table.numbers(first).all():
        return False  # It is a time that starts from zero, and not a period.
    for group in layout.groups:
        unit = unit_of(table, group)
        if group.quantity in (RAO, DRIFT) or split_per_wave(unit)[2]:
            return True
        is_complex = PHASE in group.columns or IMAGINARY_PART in group.columns
        if is_complex and group.motion in DEGREES_OF_FREEDOM:
            return True
        # Waves have amplitudes in metres, and directions that are seldom called headings.
        has_directions = any("dir" in table.names[each].lower() for each in layout.heading)
        has_sizes = group.columns.keys() != {PHASE}
        if is_complex and has_sizes and not (group.motion or unit or has_directions):
            return True
    return False


def _read(request: Request) -> Rows:
    """Return the rows of one motion, and record the columns that are not used."""
    table, reading, layout = request.table, request.reading, _layout(request)
    reading.format = "table of transfer functions"
    note_titles(request)
    motion, groups, alternatives = _choose_groups(request, layout)
    values = {quantity: read_values(request, group, quantity) for quantity, group in groups.items()}
    freq = tuple(_frequencies(request, columns) for columns in layout.freq)
    heading = [
        heading_in_degrees(request, table.numbers(each), table.units[each], table.headers[each])
        for each in layout.heading
    ]
    if len(heading) == 1:
        heading *= len(freq)
    units = {unit_of(table, group) for group in groups.values()} - {""}
    conventions = {phase_convention(table, group) for group in groups.values()} - {None}
    if len(units) > 1 or len(conventions) > 1:
        raise request.error("its sum and difference QTFs differ in unit or phase. Give both alike.")
    rows = Rows(
        values,
        freq,
        tuple(heading),
        unit=next(iter(units), ""),
        mode=mode_number(motion),
        phase=next(iter(conventions), None),
        stores_unit=bool(motion),
    )
    if layout.motion is not None:
        rows = _rows_of_motion(request, rows, layout.motion)
    reading.leave_out(
        *(
            table.headers[column] or f"column {column + 1}"
            for column in range(table.n_columns)
            if table.headers[column] not in reading.used and column not in alternatives
        )
    )
    return rows


def _choose_groups(
    request: Request, layout: _Layout
) -> tuple[str, dict[Quantity, ValueGroup], set[int]]:
    """Return the chosen motion, its groups, and the columns of the motions that were not chosen."""
    usable = [(_quantity_of(request, layout, group), group) for group in layout.groups]
    candidates = [(quantity, group) for quantity, group in usable if quantity]
    # A table may give an RAO and a mean drift side by side.
    of_kind = [each for each in candidates if (each[0] is RAO) == (request.section.kind == "rao")]
    candidates = of_kind or candidates
    if not candidates:
        raise request.error(
            "not a known table of QTFs, since its columns do not say which they hold. Start their "
            "names with sum_ or difference_, or set content: sum or difference."
        )
    motions = list(dict.fromkeys(group.motion for _, group in candidates))
    # Beside plain columns of values, a lone column such as "heave" is not another RAO.
    named = (group.motion for _, group in candidates if group.quantity or any(group.columns))
    if "" in motions and not any(is_wanted(request, motion) for motion in named):
        motion, alternatives = "", set()
    else:
        motion = choose_motion(request, [motion for motion in motions if motion])
        others = (group for _, group in candidates if group.motion not in ("", motion))
        alternatives = {column for group in others for column in group.columns.values()}
    groups = {quantity: group for quantity, group in candidates if group.motion == motion}
    if RAO in groups:
        groups = {RAO: groups[RAO]}
    elif part := _QTF_OF_CONTENT.get(request.section.content):
        if part not in groups:
            raise request.error(f"it has no {part.name}. Correct the key content.")
        alternatives |= {column for group in groups.values() for column in group.columns.values()}
        groups = {part: groups[part]}
    return motion, groups, alternatives


def _quantity_of(request: Request, layout: _Layout, group: ValueGroup) -> Quantity | None:
    """Return the transfer function in a group of columns, or None if the layout cannot hold it."""
    content = request.section.content
    if len(layout.freq) == 2:
        quantity = group.quantity or _QTF_OF_CONTENT.get(content)
        return quantity if quantity in (SUM_QTF, DIFFERENCE_QTF) else None
    if group.quantity:
        return group.quantity if group.quantity in (RAO, DRIFT) else None
    is_quadratic = split_per_wave(unit_of(request.table, group))[2] == 2
    return DRIFT if content == "drift" or (is_quadratic and None in group.columns) else RAO


def _frequencies(request: Request, columns: list[tuple[int, str]]) -> Floats:
    """Return one wave's frequencies in Hz. If several columns give them, they must agree."""
    table = request.table
    if not columns:
        raise request.error(
            "no column of frequencies. Head one 'frequency (Hz)', 'omega (rad/s)' or 'period (s)'."
        )
    (first, name), *others = columns
    header = table.headers[first]
    freq = labelled_frequency(request, table.numbers(first), name, table.units[first], header)
    for column, name in others:
        label = table.headers[column]
        meaning = stated_meaning(request, name, table.units[column], label) or "hz"
        values = table.numbers(column, gaps=True)
        given = values > 0
        other = to_hertz(request, values[given], meaning)
        if not np.allclose(other, freq[given], rtol=_FREQUENCY_AGREEMENT):
            raise request.error(
                f"'{header}' and '{label}' give different frequencies. Keep one, or correct their "
                f"units, or set {FREQUENCY_CHOICES}."
            )
        request.reading.used[label] = f"{FREQUENCY_MEANINGS[meaning]}, as a check"
    return freq


def _rows_of_motion(request: Request, rows: Rows, column: int) -> Rows:
    """Return those rows whose cell in a column names the chosen motion."""
    table = request.table
    request.reading.used[table.headers[column]] = MOTION.name
    cells = np.array([re.sub(r"(?<=\d)[.,]0*$", "", cell) for cell in table.text(column)])
    motions = list(dict.fromkeys(cells.tolist()))
    if len(motions) == 1 and not mode_number(motions[0]):
        return rows  # It is only a label.
    motion = choose_motion(request, motions)
    if len(motions) == 1:
        return rows
    chosen = cells == motion
    return replace(
        rows,
        values={quantity: values[chosen] for quantity, values in rows.values.items()},
        freq=tuple(freq[chosen] for freq in rows.freq),
        heading=tuple(heading[chosen] for heading in rows.heading),
        mode=mode_number(motion),
    )


FORMAT = Format(_fits, _read, _is_certain)
