"""Transform the series, and cut them to the as-of date and to the date of estimation."""

from raggededge.files import replacing, write_text
from raggededge.models.storage import save_panel
from raggededge.pipeline import dating, holding, paths
from raggededge.pipeline.catalog_rows import catalog_rows
from raggededge.pipeline.plain_params import PlainParams
from raggededge.sources.folder import CATALOG, load


def run(params: PlainParams) -> None:
    data, section = load(paths.DATASET), params.data
    panel = dating.dated_panel(data, section.as_of, section.start)
    params.check_target(panel)
    write_text(paths.UNITS, f"{section.units or 'as transformed'}\n")
    save_panel(panel, paths.PANEL)

    # Later releases leave these bytes alone, so DVC neither estimates nor backtests again.
    holding.settle(data, section)
    # DVC warns of an empty output.
    write_text(paths.HELD / "about.txt", "The data at which the estimates are held, if they are.\n")
    data, day = holding.estimation_data(data, section)
    save_panel(data.panel(day, start=section.start), paths.ESTIMATION / "panel.npz")
    folder = paths.ESTIMATION / "dataset"
    # Held data comes back with finer dates, which would change the file's bytes.
    rows = data.observations.astype({"series": str, "period": str, "vintage": "datetime64[s]"})
    with replacing(folder / "observations.parquet") as scratch:
        rows.sort_values(["series", "period", "vintage"]).to_parquet(scratch, index=False)
    kept = catalog_rows(paths.DATASET, data.catalog)[0]
    write_text(folder / CATALOG, kept.to_csv(index=False, lineterminator="\n"))
