"""Transform the series, and cut them to the as-of date and to the date of estimation."""

from raggededge.data import periods
from raggededge.files import replacing, write_text
from raggededge.models.storage import save_panel
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.sources.folder import CATALOG, load
from raggededge.sources.readers import read_table


def run(params: Params) -> None:
    data, own = load(paths.DATASET), params.data
    panel = data.panel(own.as_of, start=own.start)
    panel.row(own.target)
    save_panel(panel, paths.PANEL)

    # Later releases leave these bytes alone, so DVC neither estimates nor backtests again.
    if days := [periods.last_day(day) for day in (own.as_of, own.estimated_on) if day]:
        data = data.until(min(days))
        panel = data.panel(min(days), start=own.start)
    save_panel(panel, paths.ESTIMATION / "panel.npz")
    folder = paths.ESTIMATION / "dataset"
    rows = data.observations.astype({"series": str, "period": str})
    with replacing(folder / "observations.parquet") as scratch:
        rows.sort_values(["series", "period", "vintage"]).to_parquet(scratch, index=False)
    catalog = read_table((paths.DATASET / CATALOG).read_bytes(), CATALOG)
    kept = catalog[catalog["series"].str.strip().isin(list(data.catalog))]
    write_text(folder / CATALOG, kept.to_csv(index=False, lineterminator="\n"))
