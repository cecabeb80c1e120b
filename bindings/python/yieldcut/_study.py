"""The study handle: ask and tell, and the loop that drives it."""

import ctypes
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, matrix, real, vector
from ._design import Design, Specs, checked, checked_specs
from ._header import CONSTANTS, OPTIONS
from ._library import Error, Handle, Status, call, choice, family, integer
from ._results import Simulations
from ._simulator import Held, Simulate, Simulator

Cost = Callable[[Array, Array], float]

_OPTIONS, _RESULTS = family("OPTION"), family("RESULT")
_BATCH = 4096


class Study:
    """A task on a design and specs, driven by `ask` and `tell` or by `run`.

    `task` and the `options` are the C library's YC_TASK_ and YC_OPTION_ names in lower case. `responses` gives their
    number where the specs are single numbers; it is 1 by default. `simulated` are simulations to reuse.
    """

    def __init__(
        self,
        design: Design,
        specs: Specs,
        task: str = "estimate",
        *,
        responses: int | None = None,
        simulated: tuple[ArrayLike, ArrayLike] | None = None,
        **options: Any,
    ) -> None:
        self._design, self._k = checked(design), len(design.nominal)
        self._m = integer("responses", checked_specs(specs)._responses() or 1 if responses is None else responses)
        limits = specs._limits(max(self._m, 0))
        self._handle = Handle("yc_study_new", design._handle, self._m, *limits, choice("task", task, family("TASK")))
        self._cost: Cost | None = None
        self._asked = 0
        self._running = False
        self._held: Held = {}
        self.configure(**options)
        if simulated is not None:
            self.add_simulations(*simulated)

    def configure(self, **options: Any) -> None:
        """Sets `seed` or other options; None leaves one as it is. A study that has started starts again."""
        for name, value in options.items():
            if name != "seed" and name not in _OPTIONS:
                raise TypeError(f"{name!r} is not an option; the options are seed, {', '.join(_OPTIONS)}")
            if value is None:
                continue
            if name == "seed":
                call("yc_study_set_seed", self._handle, value)
            elif name == "cost" and callable(value):
                call("yc_study_set", self._handle, _OPTIONS[name], CONSTANTS["YC_COST_CALLER"])
                self._cost = value
            else:
                values = self._option_values(name, value)
                call("yc_study_set_array", self._handle, _OPTIONS[name], values.size, values)

    def _option_values(self, name: str, value: Any) -> Array:
        element, shape = OPTIONS[name]
        if choices := family(element):
            # The caller's own cost is chosen by giving the function.
            return real(name, choice(name, value, {key: v for key, v in choices.items() if key != "caller"}))
        if shape == ("k", "n"):
            rows = real(name, value)
            return np.tile(rows, self._k) if rows.ndim == 1 else matrix(name, rows, self._k, None)
        return vector(name, value, self._k if shape == ("k",) else 1, repeat=True)

    def set_specs(self, specs: Specs) -> None:
        """Replaces the specs. A study that has started starts again, reusing its simulations."""
        call("yc_study_set_specs", self._handle, *checked_specs(specs)._limits(self._m))

    def add_simulations(self, points: ArrayLike, responses: ArrayLike) -> None:
        """Gives the study simulations that are already paid for."""
        rows = matrix("points", points, None, self._k)
        call(
            "yc_study_add_simulations",
            self._handle,
            len(rows),
            rows,
            matrix("responses", responses, len(rows), self._m),
        )

    def ask(self, most: int = _BATCH) -> Array:
        """The next points to simulate, shape (n, k); none when the study has ended. Asking again repeats them."""
        most = min(integer("most", most), 2**24 // self._k)
        points, n = np.empty((max(most, 0), self._k)), ctypes.c_int32()
        while call("yc_study_ask", self._handle, most, points, ctypes.byref(n)) == CONSTANTS["YC_WANTS_COSTS"]:
            self._tell_costs()
        self._asked = n.value
        return points[: n.value].copy()

    def _tell_costs(self) -> None:
        assert self._cost is not None
        (nominal, tolerance), n = np.empty((2, 256, self._k)), ctypes.c_int32()
        call("yc_study_ask_costs", self._handle, len(nominal), nominal, tolerance, ctypes.byref(n))
        costs = [vector("the result of cost", self._cost(nominal[j], tolerance[j]), 1) for j in range(n.value)]
        call("yc_study_tell", self._handle, n.value, np.concatenate(costs))

    def tell(self, responses: ArrayLike) -> None:
        """Answers the last `ask`, shape (n, m). NaN marks a failed simulation."""
        rows = matrix("responses", responses, self._asked or None, self._m)
        call("yc_study_tell", self._handle, len(rows), rows)
        self._asked = 0

    def stop(self) -> None:
        """Ends the study with its best result so far."""
        call("yc_study_stop", self._handle)

    def run(
        self, simulate: Simulate, *, vectorized: bool = False, executor: Executor | None = None, progress: bool = False
    ) -> Status:
        """Runs the study to its end. After an exception or Ctrl-C, calling it again goes on where it left off."""
        if self._running:
            raise Error("run was called from the study's own simulator")
        simulator = Simulator(simulate, vectorized, executor, self._m)
        self._running = True
        try:
            with self._progress(progress) as done:
                while len(points := self.ask()):
                    try:
                        simulator.run(points[self._unanswered(points)], self._held, done)
                    finally:
                        self._tell_held(points)
        finally:
            self._running = False
        return self.status

    def _unanswered(self, points: Array) -> list[int]:
        seen: Counter[bytes] = Counter()
        rows = []
        for row, key in enumerate(map(np.ndarray.tobytes, points)):
            seen[key] += 1
            if seen[key] > len(self._held.get(key, ())):
                rows.append(row)
        return rows

    def _tell_held(self, points: Array) -> None:
        """Tells the answers held for the batch, as far as they run without a gap."""
        count = min(self._unanswered(points), default=len(points))
        if count == 0 or (count < len(points) and len(self.ask(count)) != count):
            return
        held = {key: list(rows) for key, rows in self._held.items()}
        self.tell([held[point.tobytes()].pop(0) for point in points[:count]])
        self._held = {key: rows for key, rows in held.items() if rows}

    @contextmanager
    def _progress(self, shown: bool) -> Iterator[Callable[[int], object]]:
        if not shown:
            yield lambda count: None
            return
        try:
            from tqdm.auto import tqdm
        except ImportError:
            raise ImportError("progress=True needs tqdm: pip install tqdm") from None
        with tqdm(total=self._count("max_simulations"), initial=self._count("simulations"), unit=" simulations") as bar:

            def update(count: int) -> None:
                if (value := self.result("yield")) is not None:
                    bar.set_postfix_str(f"yield {value[0]:.4f}", refresh=False)
                bar.update(count)

            yield update
            bar.total = bar.n

    @property
    def status(self) -> Status:
        """UNFINISHED while the study runs, then OK or the caveat that it ended with."""
        return Status(call("yc_study_result", self._handle, _RESULTS["simulations"], 0, None, None))

    @property
    def design(self) -> Design:
        """The best design so far."""
        return self._design.with_values(self.result("nominal"), self.result("tolerance"))

    @property
    def simulated(self) -> Simulations:
        """Every simulation given or run, to store or to give to another study."""
        n = ctypes.c_int32()
        call("yc_study_simulations", self._handle, 0, None, None, ctypes.byref(n))
        points, responses = np.empty((n.value, self._k)), np.empty((n.value, self._m))
        call("yc_study_simulations", self._handle, n.value, points, responses, None)
        held = [(np.frombuffer(key), row) for key, rows in self._held.items() for row in rows]
        return Simulations(np.vstack([points, *(p for p, _ in held)]), np.vstack([responses, *(r for _, r in held)]))

    def result(self, name: str) -> Array | None:
        """The flat values of a YC_RESULT_, by its name in lower case; None if the study has not found it."""
        which, n = choice("name", name, _RESULTS), ctypes.c_int32()
        try:
            call("yc_study_result", self._handle, which, 0, None, ctypes.byref(n))
        except Error as error:
            if error.status == CONSTANTS["YC_ERROR_UNAVAILABLE"]:
                return None
            raise
        values = np.empty(n.value)
        call("yc_study_result", self._handle, which, n.value, values, None)
        return values

    def _found(self, name: str) -> Array:
        values = self.result(name)
        if values is None:
            raise Error(f"the study ended without finding {name}")
        return values

    def _count(self, name: str) -> int:
        return int(self._found(name)[0])
