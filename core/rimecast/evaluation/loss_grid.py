"""The thesis's grid of nodes by delays, scored closed-loop on the end of the training period."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from rimecast.errors import NotEnoughDataError
from rimecast.evaluation.loss_scores import loss_scores
from rimecast.features.evidence import HORIZON_HOURS, ahead
from rimecast.models.loss.examples import Examples, choose_inputs
from rimecast.models.loss.gates import Gates
from rimecast.models.loss.narx import LossModel
from rimecast.models.loss.settings import MOST_DELAYS, NarxSettings
from rimecast.progress import Progress, part, silent

_STRETCHES = 3


@dataclass(frozen=True)
class Grid:
    """`rmse` (kW per turbine) and `correlation` are [node count][delay]. `validated_from` is in ISO UTC."""

    nodes: list[int]
    delays: list[int]
    rmse: list[list[float]]
    correlation: list[list[float]]
    no_loss_rmse: float
    validated_from: str

    @property
    def best(self) -> tuple[int, int]:
        """Nodes and delays. Of equals, the smallest."""
        row, column = divmod(int(np.argmin(self.rmse)), len(self.delays))
        return self.nodes[row], self.delays[column]


def search_grid(
    examples: Examples, settings: NarxSettings, given: tuple[str, ...] = (), progress: Progress = silent
) -> Grid:
    """One network for each cell, as in the thesis. Gates and inputs too are fitted before the validation stretch.

    That stretch holds the last third of the hours with a loss, since the last third of the time may be a summer.
    """
    first = int(np.searchsorted(examples.stretches(_STRETCHES), _STRETCHES - 1))
    earlier, later = examples.only(slice(first)), examples.only(slice(first, None))
    try:
        gates = Gates.fit(earlier.situation, settings)
        inputs = choose_inputs(earlier, gates, settings.most_inputs, given).names
    except NotEnoughDataError:
        raise NotEnoughDataError(
            "The training period has too little icing to set some aside for the search.",
            "Train without the search, or import more icing.",
        ) from None
    actual_kw = ahead(later.target, HORIZON_HOURS) * later.situation.rated_kw[:, None, None]
    nodes, delays = sorted(set(settings.search_nodes)), list(range(1, MOST_DELAYS + 1))
    cells = list(product(nodes, delays))
    # Larger networks take far longer, and the progress bar should not stall on them.
    done = np.cumsum([0, *(float(count * delay) ** 1.5 for count, delay in cells)])
    scores = []
    for number, (count, delay) in enumerate(cells):
        own = _titled(part(progress, *done[number : number + 2] / done[-1]), f"Trying {count} nodes with {delay} h")
        one = settings.changed(nodes=count, delays=delay, networks=1)
        model = LossModel.fit(earlier, gates, inputs, one, progress=own)
        scores.append(loss_scores(model.predict(later.situation), actual_kw))
    rmse, correlation = np.array([(one.rmse, one.correlation) for one in scores]).T.reshape(2, len(nodes), -1).tolist()
    no_loss = loss_scores(np.zeros(1), actual_kw).rmse
    return Grid(nodes, delays, rmse, correlation, no_loss, later.situation.issued_at[0].isoformat())


def _titled(progress: Progress, title: str) -> Progress:
    def report(share: float, message: str, **points: float) -> None:
        progress(float(share), title)

    return report
