"""Where a store is, and its objects as bytes."""

import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import obstore
from obstore.exceptions import AlreadyExistsError
from obstore.store import LocalStore
from zarr.storage import ObjectStore

from wavetasks.errors import InputError

StoreUrl = str | os.PathLike[str]


@dataclass(frozen=True)
class Location:
    """Every put is atomic: a reader sees the old object or the new one."""

    folder: Path

    @property
    def url(self) -> str:
        return str(self.folder)

    @cached_property
    def _objects(self) -> LocalStore:
        return LocalStore(self.folder, mkdir=False)

    def zarr_store(self, *, read_only: bool) -> ObjectStore[LocalStore]:
        return ObjectStore(self._objects, read_only=read_only)

    def get(self, key: str) -> bytes | None:
        try:
            return (self.folder / key).read_bytes()
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None

    def put(self, key: str, content: bytes) -> None:
        obstore.put(self._objects, key, content, use_multipart=False)

    def put_new(self, key: str, content: bytes) -> bool:
        """False if the object is there already. Of several racers, one gets True."""
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            obstore.put(self._objects, key, content, mode="create")
        except AlreadyExistsError:
            return False
        return True

    def keys(self, prefix: str) -> Iterator[str]:
        for batch in obstore.list(self._objects, prefix, chunk_size=10_000):
            yield from (entry["path"] for entry in batch)

    def delete(self, key: str) -> None:
        """An object, or all objects under a prefix."""
        path = self.folder / key
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)

    def is_empty(self) -> bool:
        if not self.folder.is_dir():
            return not os.path.lexists(self.folder)
        # A kill during the very first put leaves its temporary file.
        return all(entry.name.startswith("zarr.json#") for entry in self.folder.iterdir())

    def bytes_under(self, prefix: str) -> int:
        batches = obstore.list(self._objects, prefix, chunk_size=10_000)
        return sum(entry["size"] for batch in batches for entry in batch)

    def free_bytes(self) -> int:
        """Refuses a place that cannot be written to."""
        nearest = next(path for path in (self.folder, *self.folder.parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(
                f"{self.url}: {nearest} is not a writable folder. Choose another place."
            )
        return shutil.disk_usage(nearest).free


def locate(url: StoreUrl) -> Location:
    text = os.fspath(url)
    if scheme := re.match(r"([A-Za-z][\w+]+)://", text):
        if scheme[1].lower() != "file":
            raise InputError(f"{scheme[0]} stores are not supported. Give a folder on disk.")
        text = url2pathname(urlsplit(text).path)
    if not text.strip():
        raise InputError("the store's path is empty. Give a folder, such as out/storm.zarr.")
    return Location(Path(text).expanduser().resolve())
