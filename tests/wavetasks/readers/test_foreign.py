"""Files of programs that are not read are named, whatever they are called."""

import pytest

from tests.wavetasks.readers.hydrodynamics.files import at, read, written
from wavetasks import InputError
from wavetasks.readers.foreign import refuse_foreign_format


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DHI_DFS_ MIKE Zero\0\0", "MIKE.*mikeio"),
        ("AQTF-2.0 :\n  1  5   4", "AQWA.*BEMRosetta"),
        ("* A barge\r\n JOB AQWA  LINE\r\n TITLE", "AQWA.*BEMRosetta"),
        ("GENERAL\n 30 1025 9.81\nFORCERAO\n", "AQWA.*BEMRosetta"),
        ("%YAML 1.1\r\n# Type: Model\r\n# Program: OrcaFlex 11.2c\r\n", "OrcaFlex.*BEMRosetta"),
        ("*** OrcaFlex Displacement RAO Start ***\nDraught 1", "OrcaFlex.*table"),
        (" MOTION TRANSFER FUNCTIONS  - VERES Version  4.02.3\n", "ShipX.*veres2vessel"),
    ],
)
def test_a_known_format_is_named_with_its_remedy(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text))


def test_a_table_may_mention_the_program_that_it_came_from(tmp_path):
    titles = "# From Aqwa-Line, by way of OrcaFlex and ShipX\n# Program: OrcaFlex\n"
    assert at(read(written(tmp_path, titles + "period,rao\n20,1j\n10,2j"))[0], 10) == 2j


@pytest.mark.parametrize(
    ("name", "program"),
    [
        ("more/aqwa_box1.LIS", "AQWA"),
        ("more/aqwa_box1.QTF", "AQWA"),
        ("more/PlatformOrcaflexSmall.yml", "OrcaFlex"),
        ("more/pt_spectra.dfs2", "MIKE"),
        ("rao/mss/supply.re1", "ShipX"),
    ],
)
def test_real_files_are_named(name, program, real_data):
    with pytest.raises(InputError, match=program):
        refuse_foreign_format(real_data / name)
