"""Run OpenFAST 5.0's HydroDyn driver on a fixed body, in the waves of a recipe."""

import numpy as np

from tests.seastate import run_driver

LOADS = ("Fxi", "Fyi", "Fzi", "Mxi", "Myi", "Mzi")
_EMPTY_TABLES = ("NAxCoef", "NJoints", "NPropSetsCyl", "NPropSetsRec")
_MORE_EMPTY_TABLES = (
    *("NCoefDpthCyl", "NCoefDpthRec", "NCoefMembersCyl", "NCoefMembersRec"),
    *("NMembers", "NFillGroups", "NMGDepths", "NMOutputs"),
)


def _input_file(*sections):
    """Two lines of title and Echo, then each section after one line that is skipped."""
    lines = ["title", "title", "False Echo"]
    for section in sections:
        is_keyed = isinstance(section, dict)
        lines += ["---", *([f"{v} {k}" for k, v in section.items()] if is_keyed else section)]
    return "\n".join(lines) + "\n"


def _pairs(text):
    """The keys and values in a text such as "NX=2 NY=2"."""
    return dict(pair.split("=") for pair in text.split())


def _seastate_input(water, period, step):
    # With WaveMod 7, SeaState's own step is half of WaveDT. The excess stops it rounding up.
    return _input_file(
        water,
        _pairs("X_HalfWidth=5 Y_HalfWidth=5 Z_Depth=5 NX=2 NY=2 NZ=2"),
        _pairs(
            f"WaveMod=7 WaveStMod=0 WvCrntMod=0 WaveTMax={period} WaveDT={2.0002 * step} WaveHs=1 "
            "WaveTp=10 WavePkShp=1 WvLowCOff=0 WvHiCOff=3 WaveDir=0 WaveDirMod=0 WaveDirSpread=1 "
            'WaveNDir=1 WaveDirRange=0 WaveSeed(1)=1 WaveSeed(2)=2 WaveNDAmp=F WvKinFile="sea.Comp"'
        ),
        _pairs("WvDiffQTF=F WvSumQTF=F WvLowCOffD=0 WvHiCOffD=3 WvLowCOffS=0 WvHiCOffS=4"),
        _pairs("ConstWaveMod=0 CrestHmax=0 CrestTime=0 CrestXi=0 CrestYi=0"),
        _pairs("CurrMod=0 CurrSSV0=0 CurrSSDir=0 CurrNSRef=1 CurrNSV0=0 CurrNSDir=0")
        | _pairs("CurrDIV=0 CurrDIDir=0"),
        {"MCFD": 0},
        _pairs('SeaStSum=F OutSwtch=2 OutFmt="ES16.8e2" OutSFmt="A16" NWaveElev=0 WaveElevxi=0')
        | _pairs("WaveElevyi=0 NWaveKin=0 WaveKinxi=0 WaveKinyi=0 WaveKinzi=0"),
        ["END"],
    )


def _hydrodyn_input(length, second_order):
    return _input_file(
        _pairs(
            "PotMod=1 ExctnMod=1 ExctnDisp=0 ExctnCutOff=10 PtfmYMod=0 PtfmRefY=0 PtfmYCutOff=0.01 "
            'NExctnHdg=36 RdtnMod=0 RdtnTMax=0 RdtnDT="DEFAULT" NBody=1 NBodyMod=1 PotFile="body" '
            f"WAMITULEN={length} PtfmRefxt=0 PtfmRefyt=0 PtfmRefzt=0 PtfmRefztRot=0 PtfmVol0=0 "
            "PtfmCOBxt=0 PtfmCOByt=0 NAddDOF=0"
        ),
        _pairs("MnDrift=0 NewmanApp=0 DiffQTF=0 SumQTF=0") | second_order,
        ["0"] * 6 + ["0 0 0 0 0 0"] * 18,
        _pairs("WaveDisp=0 AMMod=0 HstMod=0"),
        *([f"0 {count}", "names", "units"] for count in _EMPTY_TABLES),
        *[["names", "units", "0 " * 24]] * 2,
        *([f"0 {count}", "names", "units"] for count in _MORE_EMPTY_TABLES),
        _pairs("NJOutputs=0 JOutLst=0"),
        _pairs('HDSum=F OutAll=F OutSwtch=2 OutFmt="ES16.8e2" OutSFmt="A16"'),
        [*(f'"B1Wvs{load[0]}{order}{load[1:]}"' for order in (1, 2) for load in LOADS), "END"],
    )


def _write_waves(path, waves):
    """Each row has a frequency, a height, a heading and a phase, which is a lead."""
    heading = np.degrees(np.arctan2(waves.ky, waves.kx))
    rows = [waves.omega, 2 * waves.amplitude, heading, -np.degrees(waves.phase)]
    np.savetxt(path, np.column_stack(rows), "%.10e")


def run_hydrodyn(driver, folder, content, waves, length, **second_order):
    """The loads of first and of second order; shape (2, mode, time). The folder has `body.3`.

    `second_order` switches QTFs on by the numbers of their files, as in `DiffQTF=12`.
    """
    sea, (period, step) = content["sea"], content["time"].values()
    water = {"WtrDens": sea["density"], "WtrDpth": sea["depth"], "MSL2SWL": 0}
    _write_waves(folder / "sea.Comp", waves)
    (folder / "sea.dat").write_text(_seastate_input(water, period, step))
    (folder / "body.dat").write_text(_hydrodyn_input(length, second_order))
    (folder / "body.hst").write_text("1 1 0\n")
    # The driver wants added mass and damping at the same periods, and at both limits.
    periods = dict.fromkeys(row.split()[0] for row in (folder / "body.3").read_text().splitlines())
    radiation = ["-1 1 1 0", "0 1 1 0", *(f"{each} 1 1 0 0" for each in periods)]
    (folder / "body.1").write_text("\n".join(radiation) + "\n")
    driver_input = _input_file(
        {"Gravity": sea["gravity"]} | water,
        _pairs('HDInputFile="body.dat" SeaStateInputFile="sea.dat" OutRootName="loads" Linearize=F')
        | {"NSteps": round(period / step), "TimeInterval": step},
        _pairs('PRPInputsMod=0 NAddDOF=0 PtfmRefzt=0 PRPInputsFile="none"'),
        ["0 0 0 0 0 0"] * 3,
    )
    (folder / "run.dvr").write_text(driver_input)
    table = run_driver(driver, folder / "run.dvr", folder / "loads.out")
    return np.array([[table[f"B1Wvs{x[0]}{order}{x[1:]}"] for x in LOADS] for order in (1, 2)])
