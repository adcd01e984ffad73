"""Somewhere to keep what a large backtest does not need until its next plan."""

import pickle
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")


class Shelf(Generic[T]):
    """Holds one value: in memory, or else in a temporary file that only this process writes.

    Most of a simulation's numbers are 0, so the file leaves those out.
    """

    def __init__(self, value: T, file: Path | None) -> None:
        self._file = file
        self.put(value)

    def put(self, value: T) -> None:
        if self._file is None:
            self._value = value
            return
        arrays: list[pickle.PickleBuffer] = []
        rest = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
        with self._file.open("wb") as file:
            pickle.dump((rest, [_without_zeros(each.raw()) for each in arrays]), file, protocol=5)

    def get(self) -> T:
        """A change to the value lasts only once it is put back."""
        if self._file is None:
            return self._value
        with self._file.open("rb") as file:
            rest, arrays = pickle.load(file)
        return pickle.loads(rest, buffers=[_with_zeros(*each) for each in arrays])


def _without_zeros(memory: memoryview) -> tuple[int, NDArray[np.uint8], NDArray[Any]]:
    words = np.frombuffer(memory, np.uint8 if len(memory) % 8 else np.uint64)
    kept = words != 0
    return len(words), np.packbits(kept), words[kept]


def _with_zeros(count: int, kept: NDArray[np.uint8], values: NDArray[Any]) -> NDArray[Any]:
    words = np.zeros(count, values.dtype)
    words[np.unpackbits(kept, count=count).view(bool)] = values
    return words
