"""The file that `wavetasks serve` reads, and the store and seed of each scheduled run."""

import hashlib
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, model_validator

from waveflows.cluster.choice import Compute
from waveflows.cluster.file import read_cluster_file
from waveflows.config import read_config
from wavestore.location import locate
from wavestore.store import Store
from wavetasks.errors import InputError
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.recipe.section import Count, Section, Whole

if TYPE_CHECKING:
    from prefect.schedules import Schedule

_TIME_PLACEHOLDER = "{time}"
_TIME_FORMAT = "%Y%m%dT%H%M%SZ"
_MAX_NAME_LENGTH = 100  # a chosen limit
_CRON_FIELDS = 5
_SEED_BYTES = 6  # 48 bits, which any JSON reader holds exactly


def _check_name(text: str) -> str:
    """Accept a name that Prefect allows for a deployment."""
    if not 0 < len(text) <= _MAX_NAME_LENGTH or not text.isprintable() or set(text) & set("/%&><"):
        raise ValueError(
            f"should be up to {_MAX_NAME_LENGTH} printable characters, with none of / % & > <"
        )
    return text


def _check_cron(text: str) -> str:
    """Accept a cron expression that has a next occurrence, and normalize its spaces."""
    # Saves 2 s of start-up for the commands that need no Prefect.
    from waveflows.serving.timetable import cron_has_slots

    text = " ".join(text.split())
    if len(text.split()) == _CRON_FIELDS and cron_has_slots(text):
        return text
    raise ValueError("should be minute, hour, day, month and weekday, such as '10 */6 * * *'")


def _check_timezone(text: str) -> str:
    try:
        return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        raise ValueError("should be the name of a zone, such as UTC or Europe/Oslo") from None


class Deployment(Section):
    """One recipe that runs on a schedule.

    Attributes:
        name: The name of the Prefect deployment.
        recipe: The recipe file.
        store: The path or URL of each run's store. `{time}` stands for the scheduled time.
        cron: The schedule, as five cron fields.
        timezone: The time zone of the schedule.
        interval: In place of `cron`, the seconds between runs.
        max_age: A run fails if its record is older than this many seconds at the scheduled time.
        retries: How often a failed run is resumed.
        retry_delay: The seconds before each retry.
        timeout: The seconds after which each try of a run is stopped.
        catch_up: Slots that were missed are made, if they are at most this many seconds old.
        keep: Stores older than the newest so many published ones are deleted.
        credentials: The name of a StoreCredentials block.
        workers: The number of local workers.
        scheduler: In place of `workers`, the address of a running Dask scheduler.
        cluster: In place of either, a cluster file.
    """

    name: Annotated[str, AfterValidator(_check_name)]
    recipe: Path
    store: str
    cron: Annotated[str, AfterValidator(_check_cron)] | None = None
    timezone: Annotated[str, AfterValidator(_check_timezone)] = "UTC"
    interval: Annotated[Count, Field(le=10**9)] | None = None
    max_age: Annotated[Count, Field(le=10**10)] | None = None
    retries: Annotated[Whole, Field(ge=0, le=100)] = 0
    retry_delay: Annotated[Whole, Field(ge=0, le=86_400)] = 60
    timeout: Annotated[Count, Field(le=10**8)] | None = None
    catch_up: Annotated[Whole, Field(ge=0, le=10**9)] = 0
    keep: Count | None = None
    credentials: str | None = None
    workers: Annotated[Count, Field(le=1024)] | None = None
    scheduler: str | None = None
    cluster: Path | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if (self.cron is None) == (self.interval is None):
            raise ValueError("give either 'cron' or 'interval', and not both")
        if sum(map(bool, (self.workers, self.scheduler, self.cluster))) > 1:
            raise ValueError("give only one of 'workers', 'scheduler' and 'cluster'")
        fixed_text = self.store.replace(_TIME_PLACEHOLDER, "")
        if _TIME_PLACEHOLDER not in self.store or "{" in fixed_text or "}" in fixed_text:
            raise ValueError(
                f"'store' needs {_TIME_PLACEHOLDER}, and no other braces, so that each run has a "
                f"store of its own, as in out/buoy-{_TIME_PLACEHOLDER}.zarr"
            )
        return self

    def compute(self) -> Compute:
        """Return where the tasks run, reading the cluster file if there is one."""
        cluster = read_cluster_file(self.cluster) if self.cluster else None
        return Compute(self.workers, self.scheduler, cluster)

    def recipe_name(self) -> str:
        """Return the name of the recipe, or that of the deployment if the recipe is unreadable."""
        with suppress(InputError):
            return load_recipe(self.recipe).name
        return self.name

    def schedules(self) -> list["Schedule"]:
        """Return the Prefect schedules that together give the slots."""
        # Saves 2 s of start-up for the commands that need no Prefect.
        from waveflows.serving.timetable import schedules_of

        return schedules_of(self.cron, self.interval, self.timezone)

    @property
    def parent_of_stores(self) -> str:
        """The innermost folder or bucket prefix that all stores lie in."""
        return self.store.partition(_TIME_PLACEHOLDER)[0].rpartition("/")[0] + "/"

    def slot_named(self, name: str) -> datetime | None:
        """Return the slot that a name in `parent_of_stores` belongs to, if any does."""
        template = self.store.removeprefix(self.parent_of_stores).partition("/")[0]
        pattern = r"(\d{8}T\d{6}Z)".join(map(re.escape, template.split(_TIME_PLACEHOLDER)))
        if match := re.fullmatch(pattern, name):
            with suppress(ValueError):
                return datetime.strptime(match[1], _TIME_FORMAT).replace(tzinfo=UTC)
        return None

    def has_made(self, store: Store, time: datetime, recipe_seed: int) -> bool:
        """Return whether a store has the seed that only this deployment's run at `time` gets."""
        with suppress(ValueError, LookupError, TypeError):  # its recipe is damaged
            return store.recipe.seed == self.seed_at(time, recipe_seed)
        return False

    def store_at(self, time: datetime) -> str:
        """Return the path or URL of the store for the run scheduled at `time`."""
        return self.store.replace(_TIME_PLACEHOLDER, _timestamp(time))

    def seed_at(self, time: datetime, recipe_seed: int) -> int:
        """Return the seed of the run scheduled at `time`, which a retry of that run gets again."""
        digest = hashlib.sha256(f"{recipe_seed} {_timestamp(time)} {self.name}".encode()).digest()
        return int.from_bytes(digest[:_SEED_BYTES], "big")

    def check_age(self, record: str, time: datetime) -> None:
        """Raise InputError if the record, an ISO time in UTC, is older than `max_age` at `time`.

        Otherwise a feed that has stopped would go on giving ensembles that look current.
        """
        if self.max_age is None:
            return
        age = time - datetime.fromisoformat(record).replace(tzinfo=UTC)
        if age > timedelta(seconds=self.max_age):
            raise InputError(
                f"the record of {record} UTC is {age.total_seconds():,.0f} s old, and max_age is "
                f"{self.max_age:,} s. Check the feed that writes the file, or raise max_age."
            )


def _timestamp(time: datetime) -> str:
    """Return a time in UTC in a form fit for file names, such as 20190206T004000Z."""
    return time.astimezone(UTC).strftime(_TIME_FORMAT)


def run_name(deployment: str, time: datetime) -> str:
    """Return the name in Prefect of a deployment's run for the slot at `time`."""
    return f"{deployment} {time.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


class ScheduleFile(Section):
    """The whole schedule file.

    Attributes:
        deployments: The scheduled recipes, each with a name and a store of its own.
        limit: The largest number of runs at once.
    """

    deployments: Annotated[list[Deployment], Field(min_length=1)]
    limit: Count = 1

    @model_validator(mode="after")
    def _check_distinct(self) -> Self:
        for key in ("name", "store"):
            values = [getattr(deployment, key) for deployment in self.deployments]
            if len(set(values)) < len(values):
                raise ValueError(f"two deployments have the same {key}; change one")
        return self

    def named(self, name: str) -> Deployment:
        """Return the deployment of this name, or raise InputError."""
        for deployment in self.deployments:
            if deployment.name == name:
                return deployment
        choices = ", ".join(deployment.name for deployment in self.deployments)
        raise InputError(f"the config has no deployment named {name!r}. Choose from: {choices}")


def read_schedule_file(path: Path) -> ScheduleFile:
    """Read a schedule file, and resolve the paths in it against the file's folder.

    Raises:
        InputError: The file cannot be read, or a key is unknown or invalid.
    """
    schedule, _ = read_config(ScheduleFile, path)
    folder = path.absolute().parent
    deployments = [_with_absolute_paths(deployment, folder) for deployment in schedule.deployments]
    return schedule.model_copy(update={"deployments": deployments})


def _with_absolute_paths(deployment: Deployment, folder: Path) -> Deployment:
    """Return the deployment with its relative paths resolved against `folder`."""
    update: dict[str, Any] = {"recipe": folder / deployment.recipe.expanduser()}
    if deployment.cluster:
        update["cluster"] = folder / deployment.cluster.expanduser()
    if locate(deployment.store).folder and "://" not in deployment.store:
        update["store"] = locate(folder / Path(deployment.store).expanduser()).url
    return deployment.model_copy(update=update)
