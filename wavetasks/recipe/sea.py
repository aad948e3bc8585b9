"""The `sea` section: spectra, spreading and water."""

import math
import sys
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import (
    BeforeValidator,
    Field,
    InstanceOf,
    PlainValidator,
    TypeAdapter,
    model_validator,
)

from wavetasks.recipe.current import Current
from wavetasks.recipe.section import (
    Number,
    Positive,
    Section,
    Whole,
    Written,
    as_list,
    by_kind,
    one_of,
)
from wavetasks.text import spelt_as

Period = Annotated[Number, Field(ge=0.01, le=10_000)]
Frequency = Annotated[Number, Field(ge=0)]
Sense = Literal["from", "to", "cartesian"]  # a convention of directions

DEFAULT_BAND_SHARE = 0.995  # of the energy


class Parametric(Section):
    """A spectral family, scaled by Hs and by exactly one period.

    Both describe the whole spectrum, before the band cuts it.
    """

    PERIODS: ClassVar = ("tp", "tz", "te", "t1")

    kind: str
    hs: Annotated[Number, Field(ge=0, le=100)]
    """Significant wave height, 4 √m0, in m."""
    tp: Period | None = None
    """Peak period, in s."""
    tz: Period | None = None
    """Zero-crossing period, √(m0 / m2), in s."""
    te: Period | None = None
    """Energy period, m₋₁ / m0, in s."""
    t1: Period | None = None
    """Mean period, m0 / m1, in s."""

    @model_validator(mode="after")
    def _check_one_period(self) -> Self:
        given = [name for name in self.PERIODS if getattr(self, name) is not None]
        if len(given) != 1:
            listed = " and ".join(given) or "none"
            raise ValueError(f"give exactly one of tp, tz, te and t1 (found {listed})")
        return self

    @property
    def period(self) -> tuple[str, float]:
        """The name of the period that is given, and its value in s."""
        return next((name, value) for name in self.PERIODS if (value := getattr(self, name)))


def _number_or_word(word: str, low: float, high: float, expected: str) -> PlainValidator:
    """Return a validator that accepts one word, or a number from `low` to `high`."""

    def parse(value: Any) -> float | str:
        if spelt_as(value, [word]) == word:
            return word
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not low <= number <= high:
            raise ValueError(f"should be {expected}, or '{word}'")
        return number

    return PlainValidator(parse)


_Gamma = Annotated[
    float | Literal["dnv"],
    _number_or_word("dnv", 1, 100, "a number from 1 to 100"),
    Written(Annotated[Number, Field(ge=1, le=100)] | Literal["dnv"], only=True),
]


class Jonswap(Parametric):
    """The JONSWAP spectrum, or the TMA spectrum that adapts it to the sea's depth."""

    kind: Literal["jonswap", "tma"]
    gamma: _Gamma = 3.3
    """The peak enhancement factor; 1 gives Pierson-Moskowitz. "dnv" takes it from Tp / √Hs, by the
    rule of DNV-RP-C205.
    """


class Torsethaugen(Parametric):
    """Torsethaugen's two-peaked spectrum of wind sea and swell, in its simplified form of 2004.

    The peak period is that of the primary peak.
    """

    kind: Literal["torsethaugen"]


class PiersonMoskowitz(Parametric):
    """The two-parameter spectrum of a fully developed sea, which goes by several names."""

    kind: Literal["pierson-moskowitz", "ittc", "bretschneider", "issc", "pm"]


class OchiHubble(Parametric):
    """One peak of an Ochi-Hubble spectrum. Two wave systems give the two-peaked form."""

    kind: Literal["ochi-hubble"]
    # At 0.5 and below the second moment, and with it Tz, does not exist.
    shape: Annotated[Number, Field(gt=0.5, le=100)]
    """The parameter lambda. A larger value gives a narrower peak."""


class GaussianSwell(Parametric):
    """A swell whose spectrum is a Gaussian curve."""

    kind: Literal["gaussian"]
    sigma: Annotated[Number, Field(ge=1e-6)] | None = None
    """The curve's standard deviation, in Hz; by default a tenth of the peak frequency."""


class WhiteNoise(Section):
    """A spectrum of equal density at all frequencies of a band."""

    kind: Literal["white-noise"]
    hs: Annotated[Number, Field(ge=0, le=100)]
    """Significant wave height, 4 √m0, in m."""
    band: tuple[Frequency, Frequency] | None = None
    """The frequencies that have energy, [low, high] in Hz; by default `sea.band`."""


class RegularWave(Section):
    """One wave, which is Airy's at order 1 and Stokes's at order 2."""

    kind: Literal["regular"]
    height: Annotated[Number, Field(ge=0, le=100)]
    """From crest to trough, in m."""
    period: Period
    """The period at a fixed point, in s."""
    phase: Annotated[Number, Field(ge=-360, le=360)] = 0.0
    """In degrees, within cos(k x - omega t + phase). At 0 a crest is at the origin at time 0."""


class WaveListFile(Section):
    """Given waves, from a table, a FUNWAVE wavemaker file or a SeaState `.Comp` file."""

    kind: Literal["components"]
    path: Path
    """The file, relative to the recipe."""
    directions: Annotated[Sense, one_of("from", "to", "cartesian")] | None = None
    """What a table's directions are, as for the kind `file`."""


def _parse_record(value: Any) -> int | datetime | Literal["latest"]:
    """Convert the choice of a record to an index, a time in UTC without a zone, or "latest"."""
    text = str(value).strip()
    if text.lower() == "latest":
        return "latest"
    if text.removeprefix("-").isdecimal():
        return int(text)
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("should be an index, a time like 2019-02-06T00:40, or 'latest'") from None
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


Record = Annotated[int | datetime | Literal["latest"], BeforeValidator(_parse_record)]


class InMemory:
    """A wrapper that hides a Dataset from pydantic and Prefect, which take it for a mapping."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _is_labelled(value: Any) -> bool:
    """Return whether a value looks like an xarray Dataset or DataArray."""
    return hasattr(value, "dims") and hasattr(value, "coords")


def _dataset_as_file(value: Any) -> Any:
    """Read a Dataset that is given as a spectrum as `{kind: file, dataset: ...}`."""
    return {"kind": "file", "dataset": value} if _is_labelled(value) else value


class SpectrumFile(Section):
    """A spectrum from a buoy or model file, or estimated from a measured time series."""

    kind: Literal["file"]
    path: Path
    """The buoy, model or time-series file, relative to the recipe."""
    record: Record = 0
    """The record to use: an index in time order, a time in UTC, or "latest"."""
    site: str | None = None
    """A station's name or index; by default the first."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """In degrees north. With `longitude`, it selects the nearest station in place of `site`."""
    longitude: Annotated[Number, Field(ge=-360, le=360)] | None = None
    """In degrees east. It goes with `latitude`."""
    channel: str | None = None
    """The channel of a time series that has several."""
    rate: Positive | None = None
    """The sampling rate of a time series without times, in Hz."""
    unit: str | None = None
    """The unit of a time series, such as "cm", or of densities, such as "m2/Hz/rad"."""
    directions: Annotated[Sense, one_of("from", "to", "cartesian")] | None = None
    """What the file's directions are: where waves come "from" or go "to", clockwise from north, or
    "cartesian" for where they go, anticlockwise from east.
    """
    dataset: InstanceOf[InMemory] | None = None
    """A wavespectra Dataset or DataArray in place of the file, from Python only."""

    @model_validator(mode="before")
    @classmethod
    def _wrap_dataset(cls, section: Any) -> Any:
        """Accept a Dataset under `path` or `dataset`, and give it a path for messages."""
        if isinstance(section, Mapping):
            for key in ("path", "dataset"):
                if _is_labelled(section.get(key)):
                    return {**section, "path": "dataset", "dataset": InMemory(section[key])}
        return section

    @model_validator(mode="after")
    def _check_site(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude")
        if self.site is not None and self.latitude is not None:
            raise ValueError("give either site, or latitude and longitude")
        return self


class Cos2s(Section):
    """Spreading as cos(θ / 2) to the power 2 `s`, where θ is the angle from the mean direction."""

    kind: Literal["cos2s"]
    s: Annotated[Number, Field(ge=0, le=10_000)]
    """The spreading parameter. A larger value gives longer crests."""


class CosN(Section):
    """Spreading as cos(θ) to the power `n`, for θ within 90° of the mean direction."""

    kind: Literal["cosn"]
    n: Annotated[Number, Field(ge=0, le=10_000)]
    """The power of the cosine. A larger value gives longer crests."""


class WrappedNormal(Section):
    """Spreading as a wrapped normal distribution, of standard deviation `sigma` in degrees."""

    kind: Literal["wrapped-normal"]
    sigma: Annotated[Number, Field(ge=0.01, le=180)]
    """The standard deviation of the directions, in degrees."""


class Mitsuyasu(Section):
    """Cos-2s spreading whose s is `s_max` at the peak frequency, and falls on either side."""

    kind: Literal["mitsuyasu"]
    s_max: Annotated[Positive, Field(le=1000)]
    """The spreading parameter s at the peak frequency."""


GivenWaves = RegularWave | WaveListFile  # these are not drawn at random from a spectrum
AnySpectrum = (
    Jonswap
    | PiersonMoskowitz
    | OchiHubble
    | GaussianSwell
    | Torsethaugen
    | WhiteNoise
    | SpectrumFile
    | GivenWaves
)
AnySpreading = Cos2s | CosN | WrappedNormal | Mitsuyasu


class WaveSystem(Section):
    """One wind sea or swell."""

    spectrum: Annotated[AnySpectrum, by_kind(AnySpectrum), BeforeValidator(_dataset_as_file)]
    """The frequency spectrum: a family with its height and period, a file, or given waves."""
    spreading: Annotated[AnySpreading, by_kind(AnySpreading)] | None = None
    """The directional spreading. By default crests are long, or as a file gives them."""
    from_direction: Annotated[Number, Field(ge=-360, le=360)] | None = None
    """The mean direction that waves come from, in degrees clockwise from north. By default it is
    the file's, or else 270, for waves that travel towards +x.
    """

    @model_validator(mode="after")
    def _check_spreading(self) -> Self:
        if self.spreading and isinstance(self.spectrum, GivenWaves):
            raise ValueError("a given wave has one direction; remove spreading")
        return self


def _parse_doppler(value: Any) -> bool | Literal["surface"]:
    if spelt_as(value, ["surface"]) == "surface":
        return "surface"
    try:
        return TypeAdapter(bool).validate_python(value)
    except ValueError:
        raise ValueError("should be true, false or 'surface'") from None


_Depth = Annotated[
    float | Literal["deep"],
    _number_or_word("deep", math.ulp(0), sys.float_info.max, "a positive number of metres"),
    Written(Positive | Literal["deep"], only=True),
]
Stretching = Literal["none", "vertical", "extrapolation", "wheeler"]


class SeaState(Section):
    """The waves and the water."""

    systems: Annotated[list[WaveSystem], Field(min_length=1, max_length=16)]
    """The wave systems, which are summed."""
    depth: _Depth | None = None
    """The water depth in m, or "deep". By default it is the spectrum file's, or else deep."""
    band: tuple[Frequency, Frequency] | None = None
    """The simulated frequencies, [low, high] in Hz; by default 99.5% of the energy, or 95% for
    the method hos.
    """
    order: Annotated[Whole, Field(ge=1, le=2)] = 1
    """1 for a linear sea; 2 adds the bound waves."""
    cutoff: Positive | None = None
    """Components above this frequency, in Hz, make no bound waves."""
    current: Annotated[list[Current], Field(max_length=8), as_list] = Field(default=[])
    """A current, or a list of currents that are summed."""
    doppler: Annotated[bool | Literal["surface"], PlainValidator(_parse_doppler)] = True
    """Whether the current changes the wavelengths. With false it is only added to the velocity.
    With "surface" waves feel its speed at the surface, and not its mean over the depth they reach.
    """
    stretching: Annotated[Stretching, one_of(*get_args(Stretching))] = "none"
    """How kinematics are carried up to the moving surface."""
    amplitudes: Annotated[Literal["random", "fixed"], one_of("random", "fixed")] = "random"
    """The value "random" gives a Gaussian sea. "fixed" randomizes only the phases."""
    gravity: Annotated[Number, Field(ge=0.1, le=1000)] = 9.81
    """The acceleration of gravity, in m/s²."""
    density: Annotated[Number, Field(ge=1, le=20_000)] = 1025.0
    """The density of the water, in kg/m³."""

    @property
    def has_given_waves(self) -> bool:
        """Whether the waves are listed, and not drawn at random from spectra."""
        return any(isinstance(system.spectrum, GivenWaves) for system in self.systems)

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        bands = [self.band] if self.band else []
        for system in self.systems:
            if isinstance(system.spectrum, WhiteNoise):
                if not (band := system.spectrum.band or self.band):
                    raise ValueError("white noise needs limits; give it a band: [low, high] in Hz")
                bands.append(band)
        for low, high in bands:
            if low >= high:
                raise ValueError(f"band is {[low, high]}; give [low, high] in Hz, low first")
        return self

    @model_validator(mode="after")
    def _check_given_waves(self) -> Self:
        if len({isinstance(system.spectrum, GivenWaves) for system in self.systems}) > 1:
            raise ValueError(
                "given waves and random ones cannot be mixed, because their sum has no statistics "
                "to validate; use a narrow gaussian spectrum for a swell, or give all the waves"
            )
        return self
