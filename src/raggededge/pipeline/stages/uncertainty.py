"""Apply the bootstrap to today's panel, and write its tables."""

import pandas as pd

from raggededge.analysis.uncertainty.bands import factor_bands, nowcast_bands
from raggededge.models.storage import load_panel
from raggededge.pipeline import bootstrapping, paths
from raggededge.pipeline.params import Params
from raggededge.tables import write_csv


def run(params: Params) -> None:
    tables = [pd.DataFrame()] * len(paths.UNCERTAINTY)
    if chosen := bootstrapping.subject(params):
        (name, member, fit), target = chosen, params.data.target
        held = bootstrapping.current(params, chosen)
        panel = member.underlying(member.conform(load_panel(paths.PANEL)))[1]
        nowcast = nowcast_bands(fit, held.arrays, target, panel)
        nowcast = nowcast.assign(model=name, units=fit.panel.entry(target).measure)
        tables = [factor_bands(fit, held.arrays), nowcast, pd.DataFrame(held.header["ranking"])]
    for path, table in zip(paths.UNCERTAINTY, tables, strict=True):
        write_csv(table, path, digits=4)
