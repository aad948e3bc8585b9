"""Tables as people and spreadsheets save them, drawn at random."""

import gzip

import openpyxl

from wavetasks.readers.readings import collect_readings

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
TITLES = ["Tank 3, run 12", "Messung bei 12 °C", "# exported 2020-01-31", "Depth: 30 m", ""]


def save_at_random(path, columns, rng, reverse=True):
    """`columns` maps (name, unit) to numbers or words. Returns the choices, for a failure."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    delimiter, mark = pick(*[(d, m) for d in ";\t " for m in ".,"], (",", "."), ("|", "."))
    style = pick("{} ({})", "{} [{}]", "{}({})", "{}_{}", "{} in {}", "row")
    style = "{} ({})" if delimiter == " " and " in " in style else style
    case, quoted = pick(str, str.upper, str.title), pick(False, False, True)
    number = pick("{!r}", "{:.16e}", "{:.16E}", "{:+.17g}")
    head = [[case(n) if style == "row" or not u else style.format(case(n), u) for n, u in columns]]
    head += [[f"[{unit or '-'}]" for _, unit in columns]] if style == "row" else []
    rows = [
        [c if isinstance(c, str) else number.format(float(c)).replace(".", mark) for c in row]
        for row in zip(*columns.values(), strict=True)
    ]
    rows = rows[::-1] if reverse and pick(False, True) else rows
    order = rng.permutation(len(columns))
    gap = delimiter + pick("", " ")
    end = pick("", "", delimiter)
    lines = [
        gap.join(f'"{row[at]}"' if quoted else row[at] for at in order) + end for row in head + rows
    ]
    lines.insert(rng.integers(len(head), len(lines) + 1), pick("", delimiter * len(columns)))
    lines = [pick(*TITLES) for _ in range(rng.integers(3))] + lines + [""] * rng.integers(3)
    encoding = pick(*ENCODINGS)
    content = pick("\n", "\r\n", "\r").join(lines).encode(encoding)
    path.write_bytes(gzip.compress(content) if pick(False, False, True) else content)
    return encoding, lines[:6]


def save_workbook(path, merged=(), **sheets):
    """Write the rows of each sheet, merge ranges such as "A1:C1" in the first, return `path`."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


def read_with_warnings(read, path, *arguments, **options):
    """Return what a reader gives, and the warnings of its reading as one text."""
    with collect_readings() as readings:
        found = read(path, *arguments, **options)
    return found, "\n".join(readings[path].warnings())


def damaged_at_random(content, rng):
    """Cut short, or with a few bytes changed, dropped or repeated."""
    at = int(rng.integers(len(content)))
    junk = bytes(rng.choice(list(b'\0\xff\n\t ,;."-eE9#:'), rng.integers(1, 4)).tolist())
    rest = (b"", junk + content[at + 1 :], content[at + 9 :], content[max(0, at - 40) :])
    return content[:at] + rest[rng.integers(len(rest))]
