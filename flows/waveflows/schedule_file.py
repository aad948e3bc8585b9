"""The file that `wavetasks serve` reads, and what it means for the run at one time."""

import hashlib
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field, model_validator

from waveflows.cluster.choice import Compute
from waveflows.cluster.file import read_cluster_file
from waveflows.config import read_config
from wavestore.location import locate
from wavetasks.errors import InputError
from wavetasks.recipe.section import Count, Section, Whole

_TIME = "{time}"


def _name(text: str) -> str:
    if not 0 < len(text) <= 100 or not text.isprintable() or set(text) & set("/%&><"):
        raise ValueError("should be up to 100 printable characters, with none of / % & > <")
    return text


def _cron(text: str) -> str:
    try:
        if len(text.split()) == 5 and next(CronSim(text, datetime.now(UTC)), None):
            return " ".join(text.split())
    except CronSimError:
        pass
    raise ValueError("should be minute, hour, day, month and weekday, such as '10 */6 * * *'")


def _timezone(text: str) -> str:
    try:
        return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        raise ValueError("should be the name of a zone, such as UTC or Europe/Oslo") from None


class Deployment(Section):
    name: Annotated[str, AfterValidator(_name)]
    recipe: Path
    store: str
    cron: Annotated[str, AfterValidator(_cron)] | None = None
    timezone: Annotated[str, AfterValidator(_timezone)] = "UTC"
    interval: Annotated[Count, Field(le=10**9)] | None = None  # seconds
    max_age: Annotated[Count, Field(le=10**10)] | None = None  # seconds
    retries: Annotated[Whole, Field(ge=0, le=100)] = 0
    retry_delay: Annotated[Whole, Field(ge=0, le=86_400)] = 60  # seconds
    credentials: str | None = None
    workers: Annotated[Count, Field(le=1024)] | None = None
    scheduler: str | None = None
    cluster: Path | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.cron is None) == (self.interval is None):
            raise ValueError("give either 'cron' or 'interval', and not both")
        if sum(map(bool, (self.workers, self.scheduler, self.cluster))) > 1:
            raise ValueError("give only one of 'workers', 'scheduler' and 'cluster'")
        if _TIME not in self.store or set(self.store.replace(_TIME, "")) & set("{}"):
            raise ValueError(
                f"'store' needs {_TIME}, and no other braces, so that each run has a store of its "
                f"own, as in out/buoy-{_TIME}.zarr"
            )
        return self

    def compute(self) -> Compute:
        return Compute(
            self.workers, self.scheduler, read_cluster_file(self.cluster) if self.cluster else None
        )

    def store_at(self, time: datetime) -> str:
        return self.store.replace(_TIME, _stamp(time))

    def seed_at(self, time: datetime, recipe_seed: int) -> int:
        """Of 48 bits, which any JSON reader holds exactly."""
        digest = hashlib.sha256(f"{recipe_seed} {_stamp(time)} {self.name}".encode()).digest()
        return int.from_bytes(digest[:6], "big")

    def check_age(self, record: str, time: datetime) -> None:
        """A feed that has stopped must not go on giving fresh-looking ensembles."""
        if self.max_age is None:
            return
        age = time - datetime.fromisoformat(record).replace(tzinfo=UTC)
        if age > timedelta(seconds=self.max_age):
            raise InputError(
                f"the record of {record} UTC is {age.total_seconds():,.0f} s old, and max_age is "
                f"{self.max_age:,} s. See to the feed that writes the file, or raise max_age."
            )


def _stamp(time: datetime) -> str:
    return time.astimezone(UTC).strftime("%Y%m%dT%H%M%SZ")


class ScheduleFile(Section):
    deployments: Annotated[list[Deployment], Field(min_length=1)]
    limit: Count = 1  # runs at once

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        for key in ("name", "store"):
            values = [getattr(each, key) for each in self.deployments]
            if len(set(values)) < len(values):
                raise ValueError(f"two deployments have the same {key}; change one")
        return self

    def named(self, name: str) -> Deployment:
        for each in self.deployments:
            if each.name == name:
                return each
        choices = ", ".join(each.name for each in self.deployments)
        raise InputError(f"the config has no deployment named {name!r}. Choose from: {choices}")


def read_schedule_file(path: Path) -> ScheduleFile:
    """With absolute paths. Those in the file are relative to it."""
    keys, _ = read_config(ScheduleFile, path)
    placed = [_placed(each, path.absolute().parent) for each in keys.deployments]
    return keys.model_copy(update={"deployments": placed})


def _placed(keys: Deployment, folder: Path) -> Deployment:
    paths: dict[str, Any] = {"recipe": keys.recipe, "cluster": keys.cluster}
    update = {key: folder / path.expanduser() for key, path in paths.items() if path}
    if locate(keys.store).folder and "://" not in keys.store:
        update["store"] = locate(folder / Path(keys.store).expanduser()).url
    return keys.model_copy(update=update)
