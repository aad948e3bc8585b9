"""The objects of a store on disk, which are files.

Every change is atomic, and is on the disk before the call returns. So a power cut leaves what a
kill would have left. Nothing here needs a thread, so it all works in a forked process.
"""

import errno
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from wavestore.failures import explained_on_disk

if sys.platform != "win32":
    import fcntl

_TEMPORARY = re.compile(r".*#\d+")  # the name of a file that is being written
_ABSENT = (FileNotFoundError, NotADirectoryError, IsADirectoryError)
# What a file system answers if it cannot link files, or sync or lock a folder.
_UNSUPPORTED = {
    *(errno.EPERM, errno.EACCES, errno.EINVAL, errno.EBADF),
    *(errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOLCK),
}


@dataclass(frozen=True)
class FolderObjects:
    """The files under a folder, by their relative paths. `Location` describes the methods."""

    root: Path

    def get(self, key: str, part: slice = slice(None)) -> bytes | None:
        with explained_on_disk(self.root), suppress(*_ABSENT), (self.root / key).open("rb") as file:
            if part == slice(None):
                return file.read()
            start, stop, _ = part.indices(os.fstat(file.fileno()).st_size)
            file.seek(start)
            return file.read(max(0, stop - start))
        return None

    def put(self, key: str, *parts: bytes | memoryview) -> None:
        path = self.root / key
        with explained_on_disk(self.root), _written_beside(path, *parts) as temporary:
            temporary.replace(path)

    def put_new(self, key: str, content: bytes) -> bool:
        path = self.root / key
        with explained_on_disk(self.root), _written_beside(path, content) as temporary:
            with suppress(FileExistsError):
                _name_once(temporary, path)
                return True
            return False

    def sizes(self, prefix: str) -> dict[str, int]:
        sizes = {}
        for folder, _, names in os.walk(self.root / prefix):
            start = Path(folder).relative_to(self.root)
            for name in names:
                path = Path(folder, name)
                with suppress(FileNotFoundError):  # another process has just deleted it
                    if not _TEMPORARY.fullmatch(name) and path.is_file():
                        sizes[(start / name).as_posix()] = path.stat().st_size
        return sizes

    def children(self, prefix: str) -> list[str]:
        with suppress(*_ABSENT):
            names = [path.name for path in (self.root / prefix).iterdir()]
            return [name for name in names if not _TEMPORARY.fullmatch(name)]
        return []

    def delete(self, key: str) -> None:
        path = self.root / key
        with explained_on_disk(self.root):
            while os.path.lexists(path):
                with suppress(FileNotFoundError):  # another process deletes it too
                    if path.is_dir() and not path.is_symlink():
                        shutil.rmtree(path)
                    else:
                        path.unlink()
                    _sync_folder(path.parent)

    def is_empty(self) -> bool:
        if not self.root.is_dir():
            return not os.path.lexists(self.root)
        # A kill during the very first put leaves its temporary file.
        return all(entry.name.startswith("zarr.json#") for entry in self.root.iterdir())


@contextmanager
def _written_beside(path: Path, *parts: bytes | memoryview) -> Iterator[Path]:
    """Yield a synced temporary file, and sync the name that the body gives it."""
    _make_folder(path.parent)
    temporary = path.with_name(f"{path.name}#{secrets.randbits(48)}")
    try:
        with temporary.open("xb") as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    finally:
        temporary.unlink(missing_ok=True)
    _sync_folder(path.parent)


def _name_once(temporary: Path, path: Path) -> None:
    """Give a file the name `path`. Raises FileExistsError if another has it."""
    with _if_supported():
        os.link(temporary, path)
        return
    # Without hard links, a lock keeps the writers on this machine apart. Windows needs none, since
    # its rename never replaces a file.
    with _locked(path.parent):
        if path.exists():
            raise FileExistsError(path)
        temporary.rename(path)


def _make_folder(folder: Path) -> None:
    """Create a folder and its parents, and sync the name of each that is new."""
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        _sync_folder(folder.parent)


def _sync_folder(folder: Path) -> None:
    with _if_supported(), _opened(folder) as descriptor:
        os.fsync(descriptor)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold a lock on a folder, which ends with the process and leaves no file."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            with _if_supported():
                fcntl.flock(stack.enter_context(_opened(folder)), fcntl.LOCK_EX)
        yield


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _if_supported() -> Iterator[None]:
    """Skip the rest of a `with` block if the file system lacks what it asks for."""
    try:
        yield
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
