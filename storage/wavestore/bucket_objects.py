"""The objects of a store in a bucket."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import obstore
from obstore.exceptions import AlreadyExistsError, NotSupportedError

from wavestore.buckets import Bucket, connect
from wavestore.failures import explained

_KEYS_PER_REQUEST = 1000  # the most that S3 lists or deletes at once


@dataclass(frozen=True)
class BucketObjects:
    """The objects under a bucket URL. `Location` describes the methods."""

    url: str
    options: tuple[tuple[str, str], ...] = field(repr=False)
    retry_seconds: float

    @cached_property
    def _client(self) -> Bucket:
        return connect(self.url, dict(self.options), self.retry_seconds)

    def probe(self) -> None:
        """Make one small request, which fails if the bucket cannot be listed."""
        with explained(self.url):
            next(iter(obstore.list(self._client, "validation", chunk_size=1)), None)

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

    def put(self, key: str, *parts: bytes | memoryview) -> None:
        content = parts[0] if len(parts) == 1 else b"".join(parts)
        # In one request, because a killed upload in parts is billed until someone aborts it.
        with explained(self.url):
            obstore.put(self._client, key, content, use_multipart=False)

    def put_new(self, key: str, content: bytes) -> bool:
        with suppress(AlreadyExistsError), explained(self.url):
            obstore.put(self._client, key, content, mode="create")
            return True
        return False

    def _listing(self, prefix: str) -> Iterator[tuple[str, int]]:
        with explained(self.url):
            for batch in obstore.list(self._client, prefix or None, chunk_size=_KEYS_PER_REQUEST):
                yield from ((entry["path"], entry["size"]) for entry in batch)

    def sizes(self, prefix: str) -> dict[str, int]:
        return dict(self._listing(prefix))

    def children(self, prefix: str) -> list[str]:
        with explained(self.url):
            found = obstore.list_with_delimiter(self._client, prefix or None)
        keys = [*found["common_prefixes"], *(entry["path"] for entry in found["objects"])]
        return [key.rpartition("/")[2] for key in keys]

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

    def is_empty(self) -> bool:
        # A folder made in a cloud's console is one empty object.
        return not any(size for _, size in self._listing(""))
