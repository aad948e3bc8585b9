"""Where a store is, on disk or in a bucket, and its objects as bytes."""

import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit
from urllib.request import url2pathname

import obstore
from obstore.exceptions import AlreadyExistsError
from obstore.store import LocalStore
from zarr.abc.store import ByteRequest
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import ObjectStore

from wavestore import buckets
from wavestore.failures import StoreError, explained
from wavetasks.errors import InputError

_FIRST_CONTACT_SECONDS = 5
_answered: set["Location"] = set()


@dataclass(frozen=True)
class Location:
    """Every put is atomic: a reader sees the old object or the new one."""

    url: str
    options: tuple[tuple[str, str], ...] = field(default=(), repr=False)  # may hold secrets

    @property
    def folder(self) -> Path | None:
        return None if "://" in self.url else Path(self.url)

    @cached_property
    def _objects(self) -> LocalStore | buckets.Bucket:
        if self.folder:
            return LocalStore(self.folder, mkdir=False)
        return buckets.connect(self.url, dict(self.options), buckets.patience())

    def reach(self) -> None:
        """Refuses a bucket that cannot be listed. A store that has never answered is more likely
        mistyped than down, so it gets seconds where later requests get minutes."""
        if self.folder or self in _answered:
            return
        seconds = min(_FIRST_CONTACT_SECONDS, buckets.patience())
        try:
            with explained(self.url):
                client = buckets.connect(self.url, dict(self.options), seconds)
                next(iter(obstore.list(client, "validation", chunk_size=1)), None)
        except StoreError as error:
            raise InputError(str(error)) from None
        _answered.add(self)

    def zarr_store(self, *, read_only: bool) -> "ObjectStore[Any]":
        with explained(self.url):
            return _ZarrStore(self._objects, self.url, read_only=read_only)

    def get(self, key: str) -> bytes | None:
        with suppress(FileNotFoundError, NotADirectoryError, IsADirectoryError):
            if self.folder:
                return (self.folder / key).read_bytes()
            with explained(self.url):
                return bytes(obstore.get(self._objects, key).bytes())
        return None

    def put(self, key: str, content: bytes) -> None:
        with explained(self.url):
            obstore.put(self._objects, key, content, use_multipart=False)

    def put_new(self, key: str, content: bytes) -> bool:
        """False if the object is there already. Of several racers, at most one gets True."""
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
        try:
            with explained(self.url):
                obstore.put(self._objects, key, content, mode="create")
        except AlreadyExistsError:
            return False
        return True

    def _sizes(self, prefix: str | None) -> Iterator[tuple[str, int]]:
        with explained(self.url):
            for batch in obstore.list(self._objects, prefix, chunk_size=1000):
                yield from ((entry["path"], entry["size"]) for entry in batch)

    def keys(self, prefix: str) -> Iterator[str]:
        return (key for key, _ in self._sizes(prefix))

    def bytes_under(self, prefix: str) -> int:
        return sum(size for _, size in self._sizes(prefix))

    def delete(self, key: str) -> None:
        """An object, or all objects under a prefix."""
        if not self.folder:
            keys = self.keys(key)
            while batch := list(islice(keys, 1000)):
                self._delete_objects(batch)
            self._delete_objects([key])
        elif (path := self.folder / key).is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)

    def _delete_objects(self, keys: list[str]) -> None:
        with suppress(FileNotFoundError), explained(self.url):
            obstore.delete(self._objects, keys)

    def is_empty(self) -> bool:
        if not self.folder:
            # A folder made in a cloud's console is one empty object.
            return not any(size for _, size in self._sizes(None))
        if not self.folder.is_dir():
            return not os.path.lexists(self.folder)
        # A kill during the very first put leaves its temporary file.
        return all(entry.name.startswith("zarr.json#") for entry in self.folder.iterdir())

    def free_bytes(self) -> int:
        """Refuses a folder that cannot be written to. A bucket tells no limit."""
        if not self.folder:
            return sys.maxsize
        nearest = next(path for path in (self.folder, *self.folder.parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(
                f"{self.url}: {nearest} is not a writable folder. Choose another place."
            )
        return shutil.disk_usage(nearest).free


class _ZarrStore(ObjectStore[Any]):
    """Chunks fail in the same words as other objects."""

    def __init__(self, store: Any, url: str, *, read_only: bool) -> None:
        super().__init__(store, read_only=read_only)
        self._url = url

    def with_read_only(self, read_only: bool = False) -> Self:
        return type(self)(self.store, self._url, read_only=read_only)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        if not self.read_only and "/c/" in key:
            # A writer owns whole objects. Zarr would merge with an old shard, even a damaged one.
            return None
        with explained(self._url):
            return await super().get(key, prototype, byte_range)

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()
        # In one request, because a killed upload in parts is billed until someone aborts it.
        with explained(self._url):
            await obstore.put_async(self.store, key, value.as_buffer_like(), use_multipart=False)


StoreUrl = str | os.PathLike[str] | Location


def locate(url: StoreUrl, options: Mapping[str, str] | None = None) -> Location:
    """`options` are obstore's settings for a bucket. Nothing is read yet."""
    if isinstance(url, Location):
        return url
    text = os.fspath(url)
    # `Path` turns s3://bucket into s3:/bucket, which must not become a folder named "s3:".
    if remote := re.match(r"\s*([A-Za-z][\w+]+)://|\s*(s3|gs|az):/", text):
        scheme = (remote[1] or remote[2]).lower()
        if scheme != "file":
            settings = tuple(sorted((options or {}).items()))
            return Location(_bucket_url(scheme, text[remote.end() :]), settings)
        text = url2pathname(urlsplit(text).path)
    if not text.strip():
        raise InputError("the store's path is empty. Give a folder, such as out/storm.zarr.")
    return Location(str(Path(text).expanduser().resolve()))


def _bucket_url(scheme: str, rest: str) -> str:
    if scheme not in buckets.SCHEMES:
        raise InputError(
            f"{scheme}:// stores are not supported. Give a folder, or an s3://, gs:// or az:// URL."
        )
    bucket, *parts = rest.strip().split("/")
    parts = [part for part in parts if part]
    # Not quoted, because what is wrong with it may be a secret.
    if "?" in rest or not re.fullmatch(r"[\w.-]+", bucket, re.ASCII):
        raise InputError(
            f"write the store as {scheme}://BUCKET/PATH, with no keys or options in it. "
            "Credentials come from the environment or from a Prefect block."
        )
    url = "/".join([f"{scheme}://{bucket}", *parts])
    if {".", ".."} & set(parts) or not url.isprintable():
        raise InputError(f"{url!r}: a path in a bucket has no '.', '..' or control characters.")
    return url
