"""One function for each of the designer's questions. Each runs a study and gathers its results."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypedDict

from numpy.typing import ArrayLike

from ._arrays import matrix
from ._design import Design, Specs, checked, checked_specs
from ._gather import design_result, estimate, porter_result
from ._library import InputError, choice
from ._results import DesignResult, Estimate, PorterResult
from ._simulator import Held, Simulate, Simulator
from ._study import Cost, Study

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Shared(TypedDict, total=False):
    """The keywords of every task; the package's own help describes them."""

    max_simulations: int | None
    seed: int | None
    vectorized: bool
    executor: Executor | None
    progress: bool
    simulated: tuple[ArrayLike, ArrayLike] | None
    threads: int | None


def estimate_yield(
    simulate: Simulate,
    design: Design,
    specs: Specs,
    *,
    method: str = "guided",
    interval_width: float | None = None,
    **shared: "Unpack[Shared]",
) -> Estimate:
    """The share of outcomes that meet every spec, with a 95% interval.

    `method` is "guided" (a model, corrected on the simulator, for a loss of any size),
    "monte_carlo" or "rare_failures". It stops early if the interval is as narrow as `interval_width`.
    """
    task = _task(method, guided="estimate", monte_carlo="monte_carlo", rare_failures="rare_failures")
    return estimate(_run(simulate, design, specs, task, shared, interval_width=interval_width))


def center(
    simulate: Simulate,
    design: Design,
    specs: Specs,
    *,
    method: str = "models",
    scheme: str | None = None,
    sample_size: int | None = None,
    confidence: float | None = None,
    max_steps: int | None = None,
    **shared: "Unpack[Shared]",
) -> DesignResult:
    """The nominals of highest yield, within the design's bounds.

    `method` is "models", "cuts" (Abdel-Malek and Bandler) or "gravity" (Soin and Spence, for pass or fail alone).
    The other options are those of "gravity"; `scheme` is "hand_over", "correlated_sampling" or "common_points".
    """
    task = _task(method, models="center", cuts="center_by_cuts", gravity="center_by_gravity")
    options = {"scheme": scheme, "sample_size": sample_size, "confidence": confidence, "max_steps": max_steps}
    if method != "gravity" and (given := [name for name, value in options.items() if value is not None]):
        raise InputError(f"{given[0]} is an option of method='gravity' alone")
    return design_result(_run(simulate, design, specs, task, shared, **options))


def assign_tolerances(
    simulate: Simulate,
    design: Design,
    specs: Specs,
    min_yield: float = 1.0,
    *,
    per_good_circuit: bool = False,
    cost: str | Cost = "inverse_relative",
    cost_weights: ArrayLike | None = None,
    min_tolerance: ArrayLike | None = None,
    max_tolerance: ArrayLike | None = None,
    **shared: "Unpack[Shared]",
) -> DesignResult:
    """The nominals and tolerances of least cost for a yield of `min_yield`; 1 means that every vertex passes.

    With `per_good_circuit` it finds the least cost / yield instead. `cost` is "inverse_relative" (the weighted sum
    of nominal / absolute tolerance), "inverse_absolute" (of 1 / absolute tolerance), or a smooth function of
    (nominal, tolerance).
    """
    if per_good_circuit and min_yield != 1.0:
        raise InputError("min_yield does not apply with per_good_circuit, which finds the best yield itself")
    task = "cost_per_good_circuit" if per_good_circuit else "tolerances"
    options = {"cost_weights": cost_weights, "min_tolerance": min_tolerance, "max_tolerance": max_tolerance}
    return design_result(_run(simulate, design, specs, task, shared, min_yield=min_yield, cost=cost, **options))


def choose_parts(
    simulate: Simulate,
    design: Design,
    specs: Specs,
    part_tolerances: ArrayLike,
    part_prices: ArrayLike,
    min_yield: float = 1.0,
    *,
    series: int | Sequence[int] | None = None,
    **shared: "Unpack[Shared]",
) -> DesignResult:
    """The cheapest parts that give a yield of `min_yield`; 1 means that every vertex passes.

    `part_tolerances` and `part_prices` are one list for all parameters, or a row for each; an infinite price means
    that a part is not on offer. `series` is the E series of the nominals, such as 24, or 0 for any value.
    """
    options = {"part_tolerances": part_tolerances, "part_prices": part_prices, "series": series}
    return design_result(_run(simulate, design, specs, "parts", shared, min_yield=min_yield, **options))


def probable_worst_case(
    simulate: Simulate,
    design: Design,
    specs: Specs | None = None,
    *,
    risk: float | None = None,
    curve_points: int | None = None,
    worst_side: str | None = None,
    **shared: "Unpack[Shared]",
) -> PorterResult:
    """Porter's procedure: the value that each response passes only with probability `risk`, 0.001 by default.

    `worst_side` is "from_specs" (the default), "lowest" or "highest".
    """
    options = {"risk": risk, "curve_points": curve_points, "worst_side": worst_side}
    return porter_result(_run(simulate, design, Specs() if specs is None else specs, "porter", shared, **options))


def _task(method: str, **tasks: str) -> str:
    choice("method", method, dict.fromkeys(tasks, 0))
    return tasks[method]


def _run(simulate: Simulate, design: Design, specs: Specs, task: str, shared: Shared, **options: Any) -> Study:
    if unknown := shared.keys() - Shared.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    vectorized, executor, simulated = shared.get("vectorized", False), shared.get("executor"), shared.get("simulated")
    options |= {"max_simulations": shared.get("max_simulations"), "seed": shared.get("seed")}
    options["threads"] = shared.get("threads")

    held: Held = {}
    simulator = Simulator(simulate, vectorized, executor, checked_specs(specs)._responses())
    if simulated is not None:
        if not isinstance(simulated, tuple | list) or len(simulated) != 2:
            raise TypeError("simulated must be a pair (points, responses), such as result.simulated")
        n = len(matrix("points", simulated[0], None, len(checked(design).nominal)))
        simulator.responses = matrix("responses", simulated[1], n, simulator.responses).shape[1]
    if simulator.responses is None:
        # Only a simulation can tell how many responses there are. The study's own first point wastes nothing.
        simulator.run(Study(design, specs, task, **options).ask(1), held, lambda count: None)
        first = Study(design, specs, task, responses=simulator.responses, **options)
        if held and first.ask(1).tobytes() not in held:
            options["max_simulations"] = max(first._count("max_simulations") - 1, 1)
    study = Study(design, specs, task, responses=simulator.responses, simulated=simulated, **options)
    study._held = held
    try:
        study.run(simulate, vectorized=vectorized, executor=executor, progress=shared.get("progress", False))
    except BaseException as error:
        with suppress(AttributeError):
            error.simulated = study.simulated  # type: ignore[attr-defined]
            note = f"yieldcut kept {study.simulated} in this exception's .simulated; pass them as simulated= to go on"
            error.__notes__ = [*getattr(error, "__notes__", []), note]
        raise
    return study
