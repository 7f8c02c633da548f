"""Write the report, its summary and its workbook."""

from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.pipeline.report_inputs import gather
from raggededge.report.formats import write_report


def run(params: Params) -> None:
    write_report(gather(params), paths.REPORT, paths.SUMMARY, paths.WORKBOOK)
