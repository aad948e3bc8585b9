"""The location of a store, in a folder or a bucket, and access to its objects as bytes."""

import logging
import os
import re
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from wavestore import buckets
from wavestore.bucket_objects import BucketObjects
from wavestore.failures import NoServerError, StoreError
from wavestore.folder_objects import FolderObjects
from wavestore.forks import usable_here
from wavetasks.errors import InputError

_FIRST_CONTACT_SECONDS = 5  # chosen: how long the first request to a bucket is retried in silence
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

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the address without the client, which each process makes for itself."""
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def _bucket(self) -> BucketObjects:
        return BucketObjects(self.url, self.options, buckets.retry_seconds())

    @property
    def _objects(self) -> FolderObjects | BucketObjects:
        return FolderObjects(self.folder) if self.folder else usable_here(self._bucket)

    def reach(self, *, patient: bool = False) -> None:
        """Raise InputError if the store is in a bucket that cannot be listed.

        A server that is slow or busy is waited for, with a warning. An address that has never had
        a server is more likely mistyped, so it gets only seconds unless the caller is `patient`.
        """
        if self.folder or self in _reached:
            return
        seconds = self._bucket.retry_seconds
        fault = self._probe(min(_FIRST_CONTACT_SECONDS, seconds))
        may_return = patient or not isinstance(fault, NoServerError)
        if fault and may_return and seconds > _FIRST_CONTACT_SECONDS:
            logging.getLogger(__name__).warning("%s Trying for %g s more.", fault, seconds)
            fault = self._probe(seconds)
        if fault:
            raise InputError(str(fault))
        _reached.add(self)

    def _probe(self, seconds: float) -> StoreError | None:
        """Return why the bucket gave no answer in so many seconds, or None if it gave one."""
        try:
            usable_here(BucketObjects(self.url, self.options, seconds)).probe()
        except StoreError as error:
            return error
        return None

    def get(self, key: str, part: slice = slice(None)) -> bytes | None:
        """Return the content of an object, or a part of it, or None if there is no such object."""
        return self._objects.get(key, part)

    def put(self, key: str, *parts: bytes | memoryview) -> None:
        """Write an object that is these parts end to end, replacing any that has this key."""
        self._objects.put(key, *parts)

    def put_new(self, key: str, content: bytes) -> bool:
        """Write an object unless it exists, and return whether it was written.

        Of several concurrent writers, at most one gets True.
        """
        return self._objects.put_new(key, content)

    def keys(self, prefix: str) -> list[str]:
        """Return the key of each object under a prefix."""
        return list(self._objects.sizes(prefix))

    def children(self, prefix: str) -> list[str]:
        """Return the names of the objects and the folders directly under a prefix."""
        return self._objects.children(prefix)

    def bytes_under(self, prefix: str) -> int:
        """Return the total size of the objects under a prefix."""
        return sum(self._objects.sizes(prefix).values())

    def delete(self, key: str) -> None:
        """Delete an object, or all objects under a prefix. It is no error if there is none."""
        self._objects.delete(key)

    def is_empty(self) -> bool:
        """Return whether nothing is here that a new store would overwrite."""
        return self._objects.is_empty()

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
