"""Write the report, its summary and its workbook."""

from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.pipeline.report_inputs import gather
from raggededge.report.formats import write_report


def run(params: Params) -> None:
    summary, workbook = paths.REPORTS / "summary.md", paths.REPORTS / "tables.xlsx"
    write_report(gather(params), paths.REPORT, summary, workbook)
