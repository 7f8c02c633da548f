"""Write the report."""

from raggededge.files import write_text
from raggededge.pipeline import paths, results
from raggededge.pipeline.params import Params
from raggededge.tables import read_csv


def run(params: Params) -> None:
    tables = (read_csv(path, results.TEXT).to_html() for path in (paths.NOWCAST, paths.SCORES))
    write_text(paths.REPORT, "<!doctype html><title>Nowcast</title>" + "".join(tables))
