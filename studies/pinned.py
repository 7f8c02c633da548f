"""Run one of the papers' experiments with the commit and the data that params.yaml pins."""

import argparse
import os
import subprocess
import sys
import zipfile
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

HERE = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper", nargs="?")
    parser.add_argument("part", nargs="?")
    parser.add_argument("--folder", help="a name under `data` in params.yaml")
    parser.add_argument("--vintages", help="likewise")
    parser.add_argument("--check", action="store_true", help="only check the commit and all data")
    asked = parser.parse_args()
    if not (asked.check or asked.part):
        parser.error("Name a paper and a part, or give --check.")
    pins = yaml.safe_load((HERE / "params.yaml").read_text(encoding="utf-8"))
    code = archive_of(str(pins["code"]))
    if asked.check:
        for name in pins["data"]:
            checked_folder(name, **pins["data"][name])
        return
    arguments = [asked.paper, asked.part, "--profile", "paper"]
    arguments += ["--out", HERE.parent / "reports/studies" / asked.paper]
    for option, name in (("--folder", asked.folder), ("--vintages", asked.vintages)):
        if name:
            arguments += [option, checked_folder(name, **pins["data"][name])]
    with TemporaryDirectory() as checkout:
        code.extractall(checkout)
        environment = {**os.environ, "PYTHONPATH": str(Path(checkout, "src"))}
        command = [sys.executable, "-m", "raggededge", "study", *arguments]
        sys.exit(subprocess.run(command, env=environment, check=False).returncode)


def archive_of(commit: str) -> zipfile.ZipFile:
    command = ["git", "archive", "--format=zip", "--end-of-options", commit]
    made = subprocess.run(command, cwd=HERE.parent, capture_output=True, check=False)
    if made.returncode:
        sys.exit(
            f"This repository has no commit {commit}, which `code` in studies/params.yaml names. "
            "Correct it, or fetch the whole history with `git fetch --unshallow`."
        )
    return zipfile.ZipFile(BytesIO(made.stdout))


def checked_folder(name: str, folder: str, digest: str) -> Path:
    path = (HERE / folder).resolve()
    if not path.is_dir():
        sys.exit(
            f"The reference data {folder} is absent, and no result has been touched. "
            f"Put it there, or correct data.{name}.folder in studies/params.yaml."
        )
    if (found := digest_of(path)) != digest:
        sys.exit(
            f"The files in {folder} are not the pinned ones. To make the tables from them, "
            f"set data.{name}.digest in studies/params.yaml to {found}."
        )
    return path


def digest_of(folder: Path) -> str:
    """Of the files' names and contents."""
    digest = sha256()
    for file in sorted(folder.glob("[!.]*"), key=lambda path: path.name):
        if file.is_file():
            digest.update(file.name.encode() + sha256(file.read_bytes()).digest())
    return f"sha256:{digest.hexdigest()}"


if __name__ == "__main__":
    main()
