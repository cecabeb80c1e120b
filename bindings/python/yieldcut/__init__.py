"""Yield estimation, design centering and tolerance assignment for circuits.

Describe what varies with `Design` and what must hold with `Specs`. Then give your simulator to `estimate_yield`,
`center`, `assign_tolerances`, `choose_parts` or `probable_worst_case`. They share these keywords:

max_simulations
    The budget. By default the task chooses from the number of parameters.
seed
    The same seed gives the same result, with any executor. The default is 0.
vectorized
    `simulate` takes one point and returns its responses, or with this an (n, k) array and returns (n, m).
    NaN marks a failed simulation.
executor
    A `concurrent.futures` executor, or a Dask client, to run each batch on.
progress
    Shows a progress bar, which needs tqdm.
simulated
    Simulations to reuse: the `simulated` attribute of an earlier result, or of an exception that ended a task.
threads
    The most threads for the library's own work, 1 by default. They change no result and never run `simulate`.

A refused call raises `Error`. A result with a caveat has a `status` other than OK and gives a `CaveatWarning`.
"""

from ._cuts import CutYield, Hypervolume, JointYield, cut_yield, hypervolume, joint_yield
from ._design import Design, Specs
from ._distributions import (
    Cells,
    Curve,
    DiscretisedNormal,
    Distribution,
    JointCells,
    Lognormal,
    Normal,
    Samples,
    Screened,
    TruncatedNormal,
    TwoPoint,
    Uniform,
)
from ._library import CaveatWarning, Error, InputError, Status
from ._library import text as _text
from ._minimax import Solution, minimax
from ._models import Models, ModelYield, model4, model_points
from ._plots import plot_curve, plot_distribution, plot_history, plot_section
from ._porter import (
    GridCurve,
    Tails,
    cascade,
    porter_cdf,
    porter_corners,
    porter_curve,
    porter_density,
    porter_quantile,
)
from ._results import DesignResult, Estimate, Move, PorterResult, Simulations, Step
from ._study import Study
from ._tasks import assign_tolerances, center, choose_parts, estimate_yield, probable_worst_case

__version__ = _text("yc_version")

__all__ = [
    "CaveatWarning",
    "Cells",
    "Curve",
    "CutYield",
    "Design",
    "DesignResult",
    "DiscretisedNormal",
    "Distribution",
    "Error",
    "Estimate",
    "GridCurve",
    "Hypervolume",
    "InputError",
    "JointCells",
    "JointYield",
    "Lognormal",
    "ModelYield",
    "Models",
    "Move",
    "Normal",
    "PorterResult",
    "Samples",
    "Screened",
    "Simulations",
    "Solution",
    "Specs",
    "Status",
    "Step",
    "Study",
    "Tails",
    "TruncatedNormal",
    "TwoPoint",
    "Uniform",
    "assign_tolerances",
    "cascade",
    "center",
    "choose_parts",
    "cut_yield",
    "estimate_yield",
    "hypervolume",
    "joint_yield",
    "minimax",
    "model4",
    "model_points",
    "plot_curve",
    "plot_distribution",
    "plot_history",
    "plot_section",
    "porter_cdf",
    "porter_corners",
    "porter_curve",
    "porter_density",
    "porter_quantile",
    "probable_worst_case",
]
