"""A new project, copied from the one that ships with the package."""

import re
import shutil
import subprocess
from pathlib import Path

from raggededge.errors import RaggedEdgeError, unknown
from raggededge.files import shipped, write_text

# Each template holds a dataset folder, and params.yaml settings that replace the default ones.
TEMPLATES = Path(__file__).parent / "templates"

GITIGNORE = "/data/derived/\n/.prefect/\n/dvc_plots/\n/.flow.lock\n__pycache__/\n"
DVC_CONFIG = "[core]\n    analytics = false\n    check_update = false\n"


def create_project(directory: Path, template: str | None = None) -> None:
    templates = sorted(path.parent.name for path in TEMPLATES.glob("*/series.csv"))
    if template is not None and template not in templates:
        raise unknown("template", template, templates)
    if directory.exists() and any(path.name != ".git" for path in directory.iterdir()):
        raise RaggedEdgeError(f"{directory} is not empty. Name a new or empty folder.")
    skipped = shutil.ignore_patterns("__pycache__", "params.yaml", "studies.py")
    shutil.copytree(shipped("flows"), directory / "flows", ignore=skipped)
    data = TEMPLATES / template if template else shipped("data/sample")
    shutil.copytree(data, directory / "data" / data.name, ignore=skipped)
    # An installed package is not part of the project, so its source is no stage's dependency.
    stages = re.sub(r"(?m)^ *- src/.*\n", "", shipped("dvc.yaml").read_text("utf-8"))
    write_text(directory / "dvc.yaml", stages)
    params = shipped("params.yaml").read_text("utf-8")
    if template:
        params = _replace_sections(params, (data / "params.yaml").read_text("utf-8"))
    write_text(directory / "params.yaml", params)
    shutil.copyfile(shipped("prefect.toml"), directory / "prefect.toml")
    write_text(directory / ".gitignore", GITIGNORE)
    write_text(directory / ".dvc" / ".gitignore", "/config.local\n/tmp\n/cache\n")
    has_git = shutil.which("git") is not None
    write_text(
        directory / ".dvc" / "config", DVC_CONFIG + ("" if has_git else "    no_scm = true\n")
    )
    if has_git:
        subprocess.run(["git", "init", "--quiet"], cwd=directory, check=True, capture_output=True)


def _replace_sections(default: str, own: str) -> str:
    """Swap whole top-level sections, which blank lines separate, so that comments survive."""

    def sections(text: str) -> dict[str, str]:
        blocks = text.strip().split("\n\n")
        return {(re.findall(r"(?m)^(\w+):", block) or [block])[0]: block for block in blocks}

    return "\n\n".join((sections(default) | sections(own)).values()) + "\n"
