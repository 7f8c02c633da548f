"""For MkDocs: the README is the first page, and the tables that the pages link to come along."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
LINKED = ("benchmarks/results", "reports/scores.csv", "reports/studies", "data/sample/README.md")


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    for place in LINKED:
        paths = [ROOT / place] if (ROOT / place).is_file() else (ROOT / place).rglob("*.*")
        for path in paths:
            name = path.relative_to(ROOT).as_posix()
            if "/quick/" not in name:
                files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    """A site cannot list a folder, so a link to one becomes its text."""
    markdown = re.sub(r"\[([^\]]+)\]\(\.\./[^).]+\)", r"\1", markdown)
    return markdown.replace("](../", "](")
