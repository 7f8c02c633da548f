"""Transform the series, and cut them to what was known on the as-of date."""

from raggededge.models.storage import save_panel
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.sources.folder import load


def run(params: Params) -> None:
    panel = load(paths.DATASET).panel(params.data.as_of, start=params.data.start)
    panel.row(params.data.target)
    save_panel(panel, paths.PANEL)
