"""Name the files of well-known programs that are not read, with the way to convert them."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.readers.files import read_start

_SAMPLE_BYTES = 2**16  # An AQWA listing starts with long banners.
_TO_WAMIT = "Convert it to WAMIT's .3, .4, .8 or .12d files, for example with BEMRosetta"
_RAO_COLUMNS = "period_s, heading_deg, amplitude and phase_deg"


@dataclass(frozen=True)
class _ForeignFormat:
    """A format that is recognized and refused.

    Attributes:
        name: What messages call such a file.
        signature: A pattern of its structure. A program's name alone is not enough, because the
            title of a plain table may mention it.
        remedy: A sentence that says how to convert it.
    """

    name: str
    signature: bytes
    remedy: str


_FORMATS = (
    _ForeignFormat(
        "a MIKE dfs file",
        rb"\ADHI_DFS_",
        "Open it with the Python package mikeio, and save the spectrum or the record as CSV.",
    ),
    _ForeignFormat("an AQWA file of QTFs", rb"\A\s{0,80}AQTF-\d", f"{_TO_WAMIT}."),
    _ForeignFormat(
        "an AQWA listing or input file",
        rb"^[ \d]{0,12}JOB +\w{1,8} +(?:LINE|LIBR|DRIF|NAUT|FER)\b|^ ?\*{9}1\*{9}2\*{9}3"
        rb"|H Y D R O D Y N A M I C {1,9}P A R A M E T E R S {1,9}F O R",
        f"{_TO_WAMIT}.",
    ),
    _ForeignFormat(
        "an AQWA hydrodynamic database",
        rb"^ ?(?:FORCERAO|HYDSTIFFNESS)[ \r]*$",
        f"{_TO_WAMIT}.",
    ),
    _ForeignFormat(
        "an OrcaFlex or OrcaWave model",
        rb"^# Type: \w+\r?\n# Program: Orca(?:Flex|Wave)|^VesselTypes:",
        f"{_TO_WAMIT}.",
    ),
    _ForeignFormat(
        "a text file of RAOs for OrcaFlex",
        rb"^ {0,9}\*\*\* ?OrcaFlex [\w ]{1,40} Start ?\*\*\*",
        f"Copy one motion into a table with the columns {_RAO_COLUMNS}, and set phase and "
        "heading_zero to the vessel type's conventions.",
    ),
    _ForeignFormat(
        "a ShipX (VERES) result file",
        rb"\A[A-Z -]{1,80}- VERES Version|^ ShipX exported data *\r?$",
        "Read it with veres2vessel of the MSS toolbox, or export the RAOs from ShipX, and save "
        f"one speed as a table with the columns {_RAO_COLUMNS}. VERES counts headings from head "
        "seas and has other axes, so check heading_zero and the signs.",
    ),
)


def refuse_foreign_format(path: Path) -> None:
    """Raise InputError if a file's content shows it to be one of AQWA, OrcaFlex, ShipX or MIKE."""
    start = read_start(path, _SAMPLE_BYTES).removeprefix(codecs.BOM_UTF8)
    for foreign in _FORMATS:
        if re.search(foreign.signature, start, re.MULTILINE):
            raise InputError(f"{path}: {foreign.name}, which is not read. {foreign.remedy}")
