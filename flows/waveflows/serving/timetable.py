"""The Prefect schedules of a deployment, and the slots that they give."""

import asyncio
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from prefect.schedules import Cron, Interval, Schedule
from prefect.server.schemas.schedules import CronSchedule, IntervalSchedule

# Intervals count from here, so that a restart of `serve` does not move them.
_ANCHOR = datetime(2000, 1, 1)
_MINUTE, _HOUR, _DAY = 60, 3600, 86_400


def schedules_of(cron: str | None, interval: int | None, timezone: str) -> list[Schedule]:
    """Return the schedules for a cron expression, or else for an interval in seconds."""
    if interval is None:
        return [Cron(str(cron), timezone=timezone)]
    fills_the_day = interval < _DAY and _DAY % interval == 0 and interval % _MINUTE == 0
    if timezone != "UTC" and fills_the_day and _HOUR % interval:
        # Prefect counts an interval in elapsed time, which summer time would shift off midnight.
        return [Cron(line, timezone=timezone) for line in _as_cron(interval)]
    anchor = _ANCHOR.replace(tzinfo=ZoneInfo(timezone))
    return [Interval(timedelta(seconds=interval), anchor_date=anchor, timezone=timezone)]


def _as_cron(interval: int) -> list[str]:
    """Return cron expressions that together give each multiple of `interval` after midnight."""
    hours = defaultdict(list)
    for second in range(0, _DAY, interval):
        hours[second % _HOUR // _MINUTE].append(str(second // _HOUR))
    return [f"{minute} {','.join(listed)} * * *" for minute, listed in hours.items()]


def slots_between(schedules: list[Schedule], start: datetime, end: datetime) -> list[datetime]:
    """Return the slots from `start` to `end` in UTC, as Prefect's server works them out."""
    slots = set()
    for schedule in schedules:
        since = start
        # Prefect gives a limited number at once.
        while dates := asyncio.run(_on_server(schedule).get_dates(start=since, end=end)):
            slots |= {datetime.fromtimestamp(date.timestamp(), UTC) for date in dates}
            since = datetime.fromtimestamp(dates[-1].timestamp() + 1, UTC)
    return sorted(slots)


def _on_server(schedule: Schedule) -> CronSchedule | IntervalSchedule:
    if schedule.cron:
        return CronSchedule(cron=schedule.cron, timezone=schedule.timezone)
    keys = ("interval", "anchor_date", "timezone")
    return IntervalSchedule(**{key: getattr(schedule, key) for key in keys})


def cron_has_slots(cron: str) -> bool:
    """Return whether Prefect accepts a cron expression, and finds a next time for it."""
    try:
        return bool(asyncio.run(CronSchedule(cron=cron, timezone="UTC").get_dates(n=1)))
    except ValueError:
        return False
