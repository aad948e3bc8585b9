"""The location of a store, in a folder or a bucket, and access to its objects as bytes."""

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

_FIRST_CONTACT_SECONDS = 5  # chosen: how long the first request to a bucket is retried
_KEYS_PER_REQUEST = 1000  # the most that S3 lists or deletes at once
# `Path` turns s3://bucket into s3:/bucket, which must not become a folder named "s3:".
_URL_SCHEME = re.compile(r"\s*([A-Za-z][\w+]+)://|\s*(s3|gs|az):/")

_reached: set["Location"] = set()  # the buckets that have answered this process


@dataclass(frozen=True)
class Location:
    """A folder or a bucket prefix that holds a store. Make one with `locate`.

    Every put is atomic: a reader sees the old object or the new one.

    Attributes:
        url: An absolute path, or an s3://, gs:// or az:// URL.
        options: obstore's settings for a bucket. They may hold secrets, so `repr` omits them.
    """

    url: str
    options: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @property
    def folder(self) -> Path | None:
        """The store's folder, or None if it is in a bucket."""
        return None if "://" in self.url else Path(self.url)

    @cached_property
    def _client(self) -> LocalStore | buckets.Bucket:
        if self.folder:
            return LocalStore(self.folder, mkdir=False)
        return buckets.connect(self.url, dict(self.options), buckets.retry_seconds())

    def reach(self) -> None:
        """Raise InputError if the store is in a bucket that cannot be listed.

        A store that has never answered is more likely mistyped than down, so this request is
        retried for seconds, and later ones for minutes.
        """
        if self.folder or self in _reached:
            return
        seconds = min(_FIRST_CONTACT_SECONDS, buckets.retry_seconds())
        try:
            with explained(self.url):
                client = buckets.connect(self.url, dict(self.options), seconds)
                next(iter(obstore.list(client, "validation", chunk_size=1)), None)
        except StoreError as error:
            raise InputError(str(error)) from None
        _reached.add(self)

    def zarr_store(self, *, read_only: bool) -> "ObjectStore[Any]":
        """Return the store in the form that Zarr opens."""
        with explained(self.url):
            return _ZarrStore(self._client, self.url, read_only=read_only)

    def get(self, key: str) -> bytes | None:
        """Return the content of an object, or None if there is no such object."""
        with suppress(FileNotFoundError, NotADirectoryError, IsADirectoryError):
            if self.folder:
                return (self.folder / key).read_bytes()
            with explained(self.url):
                return bytes(obstore.get(self._client, key).bytes())
        return None

    def put(self, key: str, content: bytes) -> None:
        """Write an object, replacing any that has this key."""
        with explained(self.url):
            obstore.put(self._client, key, content, use_multipart=False)

    def put_new(self, key: str, content: bytes) -> bool:
        """Write an object unless it exists, and return whether it was written.

        Of several concurrent writers, at most one gets True.
        """
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
        try:
            with explained(self.url):
                obstore.put(self._client, key, content, mode="create")
        except AlreadyExistsError:
            return False
        return True

    def _object_sizes(self, prefix: str | None) -> Iterator[tuple[str, int]]:
        """Yield the key and the size in bytes of each object under a prefix, or of all."""
        with explained(self.url):
            for batch in obstore.list(self._client, prefix, chunk_size=_KEYS_PER_REQUEST):
                yield from ((entry["path"], entry["size"]) for entry in batch)

    def keys(self, prefix: str) -> Iterator[str]:
        """Yield the key of each object under a prefix."""
        return (key for key, _ in self._object_sizes(prefix))

    def bytes_under(self, prefix: str) -> int:
        """Return the total size of the objects under a prefix."""
        return sum(size for _, size in self._object_sizes(prefix))

    def delete(self, key: str) -> None:
        """Delete an object, or all objects under a prefix. It is no error if there is none."""
        if not self.folder:
            keys = self.keys(key)
            while batch := list(islice(keys, _KEYS_PER_REQUEST)):
                self._delete_objects(batch)
            self._delete_objects([key])
        elif (path := self.folder / key).is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)

    def _delete_objects(self, keys: list[str]) -> None:
        with suppress(FileNotFoundError), explained(self.url):
            obstore.delete(self._client, keys)

    def is_empty(self) -> bool:
        """Return whether nothing is here that a new store would overwrite."""
        if not self.folder:
            # A folder made in a cloud's console is one empty object.
            return not any(size for _, size in self._object_sizes(None))
        if not self.folder.is_dir():
            return not os.path.lexists(self.folder)
        # A kill during the very first put leaves its temporary file.
        return all(entry.name.startswith("zarr.json#") for entry in self.folder.iterdir())

    def free_bytes(self) -> int:
        """Return the free space on the folder's disk, or `sys.maxsize` for a bucket.

        Raises:
            InputError: The folder cannot be written to, or cannot be created.
        """
        if not self.folder:
            return sys.maxsize
        nearest = next(path for path in (self.folder, *self.folder.parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(
                f"{self.url}: {nearest} is not a writable folder. Choose another place."
            )
        return shutil.disk_usage(nearest).free


class _ZarrStore(ObjectStore[Any]):
    """Zarr's object store, with translated errors, and with chunks always written whole."""

    def __init__(self, store: Any, url: str, *, read_only: bool) -> None:
        super().__init__(store, read_only=read_only)
        self._url = url

    def with_read_only(self, read_only: bool = False) -> Self:
        return type(self)(self.store, self._url, read_only=read_only)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        if not self.read_only and "/c/" in key:
            # A writer replaces whole objects. Zarr would merge with an old, perhaps damaged, shard.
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
    """Return the location that a path or URL names, without reading from it.

    Args:
        url: A folder, or a file://, s3://, gs:// or az:// URL. A Location is returned as it is.
        options: obstore's settings for a bucket.

    Raises:
        InputError: The path is empty, or the URL is malformed or has another scheme.
    """
    if isinstance(url, Location):
        return url
    text = os.fspath(url)
    if match := _URL_SCHEME.match(text):
        scheme = (match[1] or match[2]).lower()
        if scheme != "file":
            settings = tuple(sorted((options or {}).items()))
            return Location(_bucket_url(scheme, text[match.end() :]), settings)
        text = url2pathname(urlsplit(text).path)
    if not text.strip():
        raise InputError("the store's path is empty. Give a folder, such as out/storm.zarr.")
    return Location(str(Path(text).expanduser().resolve()))


def _bucket_url(scheme: str, path: str) -> str:
    """Check a scheme and the BUCKET/PATH after it, and return their URL without extra slashes."""
    if scheme not in buckets.SCHEMES:
        raise InputError(
            f"{scheme}:// stores are not supported. Give a folder, or an s3://, gs:// or az:// URL."
        )
    bucket, *parts = path.strip().split("/")
    parts = [part for part in parts if part]
    # The message does not quote the URL, because the faulty part may be a secret.
    if "?" in path or not re.fullmatch(r"[\w.-]+", bucket, re.ASCII):
        raise InputError(
            f"write the store as {scheme}://BUCKET/PATH, with no keys or options in it. "
            "Credentials come from the environment or from a Prefect block."
        )
    url = "/".join([f"{scheme}://{bucket}", *parts])
    if {".", ".."} & set(parts) or not url.isprintable():
        raise InputError(f"{url!r}: a path in a bucket has no '.', '..' or control characters.")
    return url
