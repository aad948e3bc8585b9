"""Files that are known but hold no spectrum to read, each with what to do instead."""

from functools import partial

from wavetasks.errors import InputError
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Format, Source

# The name, a signature and the remedy of each.
_KNOWN = (
    (
        "XBeach JONSWAP parameters",
        r"(?mi)^\s*Hm0\s*=.*\n(?:.*\n)*?\s*(?:fp|Tp|mainang|gammajsp)\s*=",
        "Put them in the recipe: {kind: jonswap, hs: Hm0, tp: 1/fp, gamma: gammajsp}, the "
        "spreading {kind: cos2s, s: s}, and from_direction: mainang.",
    ),
    (
        "a directional spectrum of RDI's WavesMon",
        r"(?m)^\s*% *Directional Spectrum\s*\n% *\d+ Directions and \d+ Frequencies",
        "Its scale is not certain. Give the FCoeff file of the same burst.",
    ),
)


def _refuse(name: str, remedy: str, source: Source) -> SpectraFile:
    raise InputError(f"{source.path}: {name}, which wavetasks does not read. {remedy}")


FORMATS = tuple(
    Format(name, partial(Source.has_signature, pattern=signature), partial(_refuse, name, remedy))
    for name, signature, remedy in _KNOWN
)
