"""The `sea` section: spectra, spreading and water."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, InstanceOf, PlainValidator, model_validator

from wavetasks.recipe.section import Number, Positive, Section, Whole, by_kind, one_of
from wavetasks.text import spelt_as

Period = Annotated[Number, Field(ge=0.01, le=10_000)]
Frequency = Annotated[Number, Field(ge=0)]


class Parametric(Section):
    """A spectral family, scaled by Hs and by exactly one period."""

    PERIODS: ClassVar = ("tp", "tz", "te", "t1")

    kind: str
    hs: Annotated[Number, Field(ge=0, le=100)]
    tp: Period | None = None
    tz: Period | None = None
    te: Period | None = None
    t1: Period | None = None

    @model_validator(mode="after")
    def _one_period(self) -> Self:
        given = [name for name in self.PERIODS if getattr(self, name) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(f"give exactly one of tp, tz, te and t1 (found {found})")
        return self

    @property
    def period(self) -> tuple[str, float]:
        return next((name, value) for name in self.PERIODS if (value := getattr(self, name)))


class Jonswap(Parametric):
    kind: Literal["jonswap", "tma"]
    gamma: Annotated[Number, Field(ge=1, le=100)] = 3.3


class PiersonMoskowitz(Parametric):
    kind: Literal["pierson-moskowitz", "ittc"]


class OchiHubble(Parametric):
    kind: Literal["ochi-hubble"]
    # At 0.5 and below the second moment, and with it Tz, does not exist.
    shape: Annotated[Number, Field(gt=0.5, le=100)]


class GaussianSwell(Parametric):
    kind: Literal["gaussian"]
    sigma: Annotated[Number, Field(ge=1e-6)] | None = None


def _record(value: Any) -> int | datetime | Literal["latest"]:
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


Record = Annotated[int | datetime | Literal["latest"], BeforeValidator(_record)]


class InMemory:
    """Hides a Dataset from pydantic and Prefect, which would take it for a mapping."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _is_labelled(value: Any) -> bool:
    return hasattr(value, "dims") and hasattr(value, "coords")


# A Dataset stands for the file that it was read from.
_dataset_as_file = BeforeValidator(
    lambda value: {"kind": "file", "dataset": value} if _is_labelled(value) else value
)


class SpectrumFile(Section):
    kind: Literal["file"]
    path: Path
    record: Record = 0
    site: str | None = None
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-360, le=360)] | None = None
    # For a time series, whose spectrum is estimated.
    channel: str | None = None
    rate: Positive | None = None
    unit: str | None = None
    dataset: InstanceOf[InMemory] | None = None

    @model_validator(mode="before")
    @classmethod
    def _dataset_for_path(cls, keys: Any) -> Any:
        for key in ("path", "dataset") if isinstance(keys, Mapping) else ():
            if _is_labelled(keys.get(key)):
                return {**keys, "path": "dataset", "dataset": InMemory(keys[key])}
        return keys

    @model_validator(mode="after")
    def _one_way_to_the_site(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude")
        if self.site is not None and self.latitude is not None:
            raise ValueError("give either site, or latitude and longitude")
        return self


class Cos2s(Section):
    kind: Literal["cos2s"]
    s: Annotated[Number, Field(ge=0, le=10_000)]


class CosN(Section):
    kind: Literal["cosn"]
    n: Annotated[Number, Field(ge=0, le=10_000)]


class WrappedNormal(Section):
    kind: Literal["wrapped-normal"]
    sigma: Annotated[Number, Field(ge=0.01, le=180)]


class Mitsuyasu(Section):
    kind: Literal["mitsuyasu"]
    s_max: Annotated[Positive, Field(le=1000)]


AnySpectrum = Jonswap | PiersonMoskowitz | OchiHubble | GaussianSwell | SpectrumFile
AnySpreading = Cos2s | CosN | WrappedNormal | Mitsuyasu


class WaveSystem(Section):
    spectrum: Annotated[AnySpectrum, by_kind(AnySpectrum), _dataset_as_file]
    spreading: Annotated[AnySpreading, by_kind(AnySpreading)] | None = None
    from_direction: Annotated[Number, Field(ge=-360, le=360)] | None = None


def _depth(value: Any) -> float | Literal["deep"]:
    if spelt_as(value, ["deep"]) == "deep":
        return "deep"
    try:
        metres = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        metres = math.nan
    if not 0 < metres < math.inf:
        raise ValueError("should be a positive number of metres, or 'deep'")
    return metres


class SeaState(Section):
    systems: Annotated[list[WaveSystem], Field(min_length=1, max_length=16)]
    depth: Annotated[float | Literal["deep"], PlainValidator(_depth)] | None = None
    band: tuple[Frequency, Frequency] | None = None
    order: Annotated[Whole, Field(ge=1, le=2)] = 1
    cutoff: Positive | None = None
    stretching: Annotated[Literal["none", "wheeler"], one_of("none", "wheeler")] = "none"
    amplitudes: Annotated[Literal["random", "fixed"], one_of("random", "fixed")] = "random"
    gravity: Annotated[Number, Field(ge=0.1, le=1000)] = 9.81
    density: Annotated[Number, Field(ge=1, le=20_000)] = 1025.0

    @model_validator(mode="after")
    def _ascending_band(self) -> Self:
        if self.band and self.band[0] >= self.band[1]:
            raise ValueError(f"band is {list(self.band)}; give [low, high] in Hz, low first")
        if self.order == 2 and self.stretching == "wheeler":
            raise ValueError(
                "Wheeler stretching is an estimate of nonlinear effects for a linear sea, and at "
                "order 2 would count them twice; use order 1, or no stretching"
            )
        return self
