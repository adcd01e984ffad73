"""Work spread over the cores. NumPy and LightGBM release the interpreter while they compute."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def parallel_map(function: Callable[[T], R], arguments: Iterable[T]) -> list[R]:
    """`map` on threads. Each call uses one core, so no result depends on how many there are."""
    arguments = list(arguments)
    if len(arguments) < 2:
        return [function(each) for each in arguments]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(function, arguments))
