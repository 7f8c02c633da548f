"""Try every experiment with the working tree's code: few replications, on the bundled data."""

from pathlib import Path

from raggededge import studies

OUT = Path(__file__).resolve().parents[1] / "reports/studies/quick"

if __name__ == "__main__":
    for paper in studies.PAPERS:
        for name, part in studies.parts_of(paper).items():
            print(paper, name, flush=True)
            part(studies.Run(quick=True, out=OUT / paper))
    print(f"The results are in {OUT}. They are too rough to read.")
