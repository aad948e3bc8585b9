"""The stored states from which a member that is stepped through time goes on.

Like factors they only save work: one that is missing, damaged or misplaced is passed over, and the
member is stepped from an earlier one.
"""

import re
from dataclasses import dataclass

import numpy as np

from wavestore.npz import decode_arrays, encode_arrays
from wavestore.store import Store
from wavetasks.evolution.solver import State
from wavetasks.numerics.indexing import Region

_FRAME = re.compile(r".*/(-?\d+)\.npz")


def _folder(case: int, member: int) -> str:
    return f"factors/checkpoints/{case}/{member}"


@dataclass(frozen=True)
class StoredCheckpoints:
    """The `Checkpoints` of a store: one .npz object for each state."""

    store: Store

    def get(self, case: int, member: int, frame: int) -> State | None:
        key, owner = self._place(case, member, frame)
        try:
            arrays = decode_arrays(self.store.location.get(key) or b"", owner)
            initial, lost = float(arrays["initial"]), float(arrays["lost"])
            return State(frame, arrays["amplitude"], initial, lost)
        except (ValueError, KeyError):
            return None

    def put(self, case: int, member: int, state: State) -> None:
        key, owner = self._place(case, member, state.frame)
        arrays = {name: np.asarray(value) for name, value in state._asdict().items()}
        self.store.location.put(key, encode_arrays(arrays, owner))

    def _place(self, case: int, member: int, frame: int) -> tuple[str, str]:
        """Return the key of a state, and the text that marks it as belonging there."""
        key = f"{_folder(case, member)}/{frame}.npz"
        return key, f"{self.store.first_generation_with(case + 1, member + 1).recipe_hash} {key}"


def delete_checkpoints(store: Store, region: Region) -> None:
    """Delete the states within a block. Those of the spin-up count as within the first."""
    for case in region.case:
        for member in region.member:
            for match in map(_FRAME.fullmatch, store.location.keys(_folder(case, member))):
                if match and max(0, int(match[1])) in region.time:
                    store.location.delete(match[0])
