"""Pickling a task without its large arrays, so that one which many tasks share travels only once."""

from __future__ import annotations

import hashlib
import io
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from ldabcd.engine.runners.blas import perform

# A smaller array costs less to send again than a Dask task of its own does.
_LARGE_BYTES = 64 * 1024


def pack(task: Callable[[], Any], place: Callable[[np.ndarray], Any]) -> tuple[bytes, list[Any]]:
    """The task as bytes, and what ``place`` gave for each array that was left out of them."""
    import cloudpickle

    positions: dict[int, int] = {}
    arrays: list[np.ndarray] = []

    class Packer(cloudpickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            if type(value) is not np.ndarray or value.nbytes < _LARGE_BYTES or value.dtype.hasobject:
                return None
            if id(value) not in positions:
                positions[id(value)] = len(arrays)
                arrays.append(value)
            return positions[id(value)]

    parcel = io.BytesIO()
    Packer(parcel, pickle.HIGHEST_PROTOCOL).dump(task)
    return parcel.getvalue(), [place(array) for array in arrays]


def unpack_and_perform(parcel: bytes, *arrays: np.ndarray) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, position: Any) -> np.ndarray:
            return arrays[position]

    return perform(Unpacker(io.BytesIO(parcel)).load())


def fingerprint(array: np.ndarray) -> str:
    """By content, since the same object may have been changed and an equal one may have been made anew."""
    is_fortran = array.flags.f_contiguous
    digest = hashlib.sha256(repr((array.dtype, array.shape, is_fortran)).encode())
    digest.update(np.ascontiguousarray(array.T if is_fortran else array).view(np.uint8).data)
    return digest.hexdigest()
