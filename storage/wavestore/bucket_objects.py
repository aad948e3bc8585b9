"""The objects of a store in a bucket."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, wraps
from itertools import islice
from typing import Concatenate, ParamSpec, TypeVar

import obstore
from obstore.exceptions import AlreadyExistsError, NotSupportedError

from wavestore.buckets import Bucket, connect
from wavestore.failures import UnsentError, explained

_KEYS_PER_REQUEST = 1000  # the most that S3 lists or deletes at once
_RESEND_PAUSE = 0.05  # s; chosen

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Method = Callable[Concatenate["BucketObjects", _Arguments], _Result]


def _resending(method: _Method[_Arguments, _Result]) -> _Method[_Arguments, _Result]:
    """Call a method again if its request never left, for as long as other failures are retried."""

    @wraps(method)
    def call(
        objects: "BucketObjects", /, *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        deadline = time.monotonic() + objects.retry_seconds
        while True:
            try:
                return method(objects, *args, **kwargs)
            except UnsentError:
                if time.monotonic() >= deadline:
                    raise
            time.sleep(_RESEND_PAUSE)

    return call


@dataclass(frozen=True)
class BucketObjects:
    """The objects under a bucket URL. `Location` describes the methods."""

    url: str
    options: tuple[tuple[str, str], ...] = field(repr=False)
    retry_seconds: float

    @cached_property
    def _client(self) -> Bucket:
        return connect(self.url, dict(self.options), self.retry_seconds)

    @_resending
    def probe(self) -> None:
        """Make one small request, which fails if the bucket cannot be listed."""
        with explained(self.url):
            next(iter(obstore.list(self._client, "validation", chunk_size=1)), None)

    @_resending
    def get(self, key: str, part: slice = slice(None)) -> bytes | None:
        with suppress(FileNotFoundError), explained(self.url):
            if part == slice(None):
                return bytes(obstore.get(self._client, key).bytes())
            if part.stop is not None:
                return bytes(obstore.get_range(self._client, key, start=part.start, end=part.stop))
            return self._get_from(key, part.start)
        return None

    def _get_from(self, key: str, start: int) -> bytes:
        """Return an object from `start` on, which counts from its end if it is negative."""
        client = self._client
        if start < 0:
            with suppress(NotSupportedError):  # by Azure
                return bytes(
                    obstore.get(client, key, options={"range": {"suffix": -start}}).bytes()
                )
            start = max(0, obstore.head(client, key)["size"] + start)
        return bytes(obstore.get(client, key, options={"range": {"offset": start}}).bytes())

    @_resending
    def put(self, key: str, *parts: bytes | memoryview) -> None:
        content = parts[0] if len(parts) == 1 else b"".join(parts)
        # In one request, because a killed upload in parts is billed until someone aborts it.
        with explained(self.url):
            obstore.put(self._client, key, content, use_multipart=False)

    @_resending
    def put_new(self, key: str, content: bytes) -> bool:
        with suppress(AlreadyExistsError), explained(self.url):
            obstore.put(self._client, key, content, mode="create")
            return True
        return False

    def _listing(self, prefix: str) -> Iterator[tuple[str, int]]:
        with explained(self.url):
            for batch in obstore.list(self._client, prefix or None, chunk_size=_KEYS_PER_REQUEST):
                yield from ((entry["path"], entry["size"]) for entry in batch)

    @_resending
    def sizes(self, prefix: str) -> dict[str, int]:
        return dict(self._listing(prefix))

    @_resending
    def children(self, prefix: str) -> list[str]:
        with explained(self.url):
            found = obstore.list_with_delimiter(self._client, prefix or None)
        keys = [*found["common_prefixes"], *(entry["path"] for entry in found["objects"])]
        return [key.rpartition("/")[2] for key in keys]

    @_resending
    def delete(self, key: str) -> None:
        keys = (name for name, _ in self._listing(key))
        while batch := list(islice(keys, _KEYS_PER_REQUEST)):
            with suppress(FileNotFoundError), explained(self.url):
                obstore.delete(self._client, batch)
        # In Azure's hierarchical namespace a prefix is a directory, whose deletion fails while it
        # has others in it. obstore's `head` finds only objects.
        with suppress(FileNotFoundError), explained(self.url):
            if key and obstore.head(self._client, key):
                obstore.delete(self._client, [key])

    @_resending
    def is_empty(self) -> bool:
        # A folder made in a cloud's console is one empty object.
        return not any(size for _, size in self._listing(""))
