"""Bootstrap one model's bands, and rank its series."""

from raggededge.analysis.uncertainty.bootstrap import bootstrap
from raggededge.analysis.uncertainty.ranking import rank_series
from raggededge.models.storage import load_fit
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.tables import write_csv


def run(params: Params) -> None:
    own = params.uncertainty
    fit = load_fit(paths.fit(own.model or params.pool.members[0]))
    bands = bootstrap(fit, params.data.target, own.replications, own.seed)
    write_csv(bands.factors, paths.uncertainty("factor-bands"), digits=4)
    write_csv(bands.nowcast, paths.uncertainty("nowcast-bands"), digits=4)
    write_csv(rank_series(fit), paths.uncertainty("series-ranking"), digits=4)
