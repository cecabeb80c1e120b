"""Runs the user's simulator on batches, and holds each answer from the moment it exists until the study has it."""

import os
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from typing import Any

import numpy as np

from ._arrays import Array, matrix, real, vector
from ._library import InputError

Simulate = Callable[[Array], Any]

# Answers by the bytes of their point. A point asked for twice is simulated twice, as a simulator may be noisy.
Held = dict[bytes, list[Array]]


class Simulator:
    """`responses` is None until the first answer shows how many there are."""

    def __init__(self, simulate: Simulate, vectorized: bool, executor: Executor | None, responses: int | None) -> None:
        if not callable(simulate):
            raise TypeError(f"simulate must be callable, not {type(simulate).__name__}")
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures executor, not {type(executor).__name__}")
        # A Dask client has its own kind of future, and offers an executor with the standard kind.
        self.executor = getattr(executor, "get_executor", lambda: executor)()
        self.simulate, self.vectorized, self.responses = simulate, vectorized, responses

    def run(self, points: Array, held: Held, done: Callable[[int], object]) -> None:
        """Puts the answer for each point in `held`, and calls `done` with the number of new ones."""

        def keep(chunk: Array, answer: Any) -> None:
            for point, row in zip(chunk, self._rows(answer, len(chunk)), strict=True):
                held.setdefault(point.tobytes(), []).append(row)
            done(len(chunk))

        if len(points) == 0:
            return
        pieces = len(points) if not self.vectorized else 1 if self.executor is None else 2 * (os.cpu_count() or 1)
        chunks = np.array_split(points, min(pieces, len(points)))
        if self.executor is None:
            for chunk in chunks:
                keep(chunk, self.simulate(self._argument(chunk)))
            return
        pending: dict[Future[Any], Array] = {}
        try:
            for chunk in chunks:
                pending[self.executor.submit(self.simulate, self._argument(chunk))] = chunk
            for future in list(pending):
                keep(pending[future], future.result())
                del pending[future]
        except BaseException as error:
            running = [future for future in pending if not future.done() and not future.cancel()]
            # Simulations under way are worth waiting for, unless the user has asked to stop.
            if isinstance(error, Exception):
                wait(running)
            for future, chunk in pending.items():
                if future.done() and not future.cancelled() and future.exception() is None:
                    with suppress(TypeError, InputError):
                        keep(chunk, future.result())
            raise

    def _argument(self, chunk: Array) -> Array:
        # A copy, so that a simulator may write to it.
        return np.array(chunk if self.vectorized else chunk[0])

    def _rows(self, answer: Any, n: int) -> Array:
        name = "the result of simulate"
        values = real(name, answer)
        if values.ndim == 0 and np.isnan(values) and self.responses is not None:
            return np.full((n, self.responses), np.nan)
        rows = (
            matrix(name, values, n, self.responses) if self.vectorized else vector(name, values, self.responses)[None]
        )
        self.responses = rows.shape[1]
        return rows
