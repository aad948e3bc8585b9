"""A location in the form that Zarr opens."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Self

from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from wavestore.location import Location

Merge = Callable[[bytes, bytes], bytes]  # takes the stored object and the one that replaces it


class ZarrStore(Store):
    """The objects at a location, with chunks always written whole.

    It can be pickled, and used after a fork. With `merge`, an object that replaces another is
    passed through that function.
    """

    supports_writes = supports_deletes = supports_listing = True

    def __init__(self, location: Location, *, read_only: bool, merge: Merge | None = None) -> None:
        super().__init__(read_only=read_only)
        self._location, self._merge = location, merge

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ZarrStore) and self._location == other._location

    def __repr__(self) -> str:
        return self._location.url

    def with_read_only(self, read_only: bool = False) -> Self:
        return type(self)(self._location, read_only=read_only, merge=self._merge)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        if not self.read_only and "/c/" in key:
            # A writer replaces whole objects. Zarr would merge with an old, perhaps damaged, shard.
            return None
        content = await asyncio.to_thread(self._location.get, key, _as_part(byte_range))
        return None if content is None else prototype.buffer.from_bytes(content)

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return await asyncio.gather(*(self.get(key, prototype, part) for key, part in key_ranges))

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self._location.get, key) is not None

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()
        await asyncio.to_thread(self._put, key, value.as_numpy_array().data)

    def _put(self, key: str, content: memoryview) -> None:
        if self._merge and (stored := self._location.get(key)):
            content = memoryview(self._merge(stored, bytes(content)))
        self._location.put(key, content)

    async def delete(self, key: str) -> None:
        self._check_writable()
        await asyncio.to_thread(self._location.delete, key)

    async def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        for key in await asyncio.to_thread(self._location.keys, prefix.rstrip("/")):
            yield key

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        for name in await asyncio.to_thread(self._location.children, prefix.rstrip("/")):
            yield name

    def list(self) -> AsyncIterator[str]:
        return self.list_prefix("")


def _as_part(request: ByteRequest | None) -> slice:
    if request is None:
        return slice(None)
    if isinstance(request, RangeByteRequest):
        return slice(request.start, request.end)
    if isinstance(request, OffsetByteRequest):
        return slice(request.offset, None)
    return slice(-request.suffix, None)
