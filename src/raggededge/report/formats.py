"""The report as a page, a summary, a workbook and a brief. Equal inputs give equal bytes."""

import io
import math
import re
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

import jinja2
import pandas as pd
import xlsxwriter

from raggededge.files import replacing
from raggededge.report.blocks import Table
from raggededge.report.brief import brief
from raggededge.report.headline import Headline, headline
from raggededge.report.inputs import Inputs
from raggededge.report.sections import sections

SUMMARISED = (
    "Every target",
    "Calendar years",
    "Scenarios",
    "Unpublished periods",
    "Members of the pool",
)


def write_report(inputs: Inputs, page: Path, summary: Path, workbook: Path, one_page: Path) -> None:
    """No file is replaced until all are written."""
    top, parts = headline(inputs), sections(inputs)
    facts = {"Data vintage": f"{inputs.panel.as_of:%Y-%m-%d}"}
    facts |= {f"Hash of {name}": digest for name, digest in inputs.hashes.items()}
    tables = [table for section in parts for table in section.tables]
    contents = {
        page: _html("page.html", top=top, sections=parts, facts=facts, tint=_tint),
        one_page: _html("brief.html", brief=brief(inputs)),
        summary: _markdown(top, tables, facts).encode(),
        workbook: _xlsx(top, tables, facts),
    }
    with ExitStack() as stack:
        for path, content in contents.items():
            stack.enter_context(replacing(path)).write_bytes(content)


def _html(template: str, **parts: object) -> bytes:
    loader = jinja2.PackageLoader("raggededge.report", ".")
    pages = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    return pages.get_template(template).render(**parts).encode()


def _tint(score: float) -> str:
    colour = "0,114,178" if score > 0 else "213,94,0"
    return f"rgba({colour},{min(abs(score) / 3, 1) * 0.6:.2f})"


def _markdown(top: Headline, tables: list[Table], facts: Mapping[str, str]) -> str:
    """One fact a line and no padding, so that a diff shows only what changed."""
    lines = [f"# {_plain(top.title)}", "", f"**{top.value}** ({top.units})", ""]
    lines += [*top.bands, ""]
    lines += [f"> **{_plain(alert)}**\n" for alert in top.alerts]
    lines += [f"{_plain(text)}\n" for text in (*top.judgement, *top.outturns)]
    for account in top.accounts:
        lines += [_plain(account.change), ""]
        if account.causes:
            lines += [*(f"- {_plain(cause)}" for cause in account.causes), ""]
    for table in tables:
        if table.title in SUMMARISED:
            rule = ["---:" if numeric else "---" for numeric in table.numeric]
            cells = [[_plain(table.text(cell)) for cell in row] for row in table.rows]
            lines += [f"## {table.title}", ""]
            lines += [f"| {' | '.join(row)} |" for row in (table.headings, rule, *cells)]
            lines += ["", f"Stage: {table.stage}.", ""]
    lines += ["## Provenance", "", *(f"- {name}: `{fact}`" for name, fact in facts.items())]
    return "\n".join(lines) + "\n"


def _plain(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", " ".join(text.split()))


def _xlsx(top: Headline, tables: list[Table], facts: Mapping[str, str]) -> bytes:
    content = io.BytesIO()
    about = [("Headline", top.title), ("Figure", top.value), ("Units", top.units), *facts.items()]
    about += [("Judgement", text) for text in top.judgement]
    about += [("Beware", alert) for alert in top.alerts]
    cover = Table("About", "report", pd.DataFrame(about, columns=["item", "value"]))
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.fromisoformat(facts["Data vintage"])})
        bold = book.add_format({"bold": True})
        for table in (cover, *tables):
            sheet = book.add_worksheet(table.title)
            sheet.write_string(0, 0, f"{table.title}. Stage: {table.stage}. {table.note}".strip())
            sheet.freeze_panes(2, 0)
            for column, (heading, cells) in enumerate(table.frame.items()):
                sheet.write_string(1, column, str(heading), bold)
                sheet.set_column(column, column, 14 if cells.dtype.kind in "fib" else 30)
                for row, cell in enumerate(cells, 2):
                    if isinstance(cell, str | bool):  # plain `write` would run =1+1
                        sheet.write_string(row, column, table.text(cell))
                    elif math.isfinite(cell):
                        sheet.write_number(row, column, cell)
    return content.getvalue()
