"""The papers' pipeline as a flow: python flows/studies.py"""

from stages import one_at_a_time, reproduce_stale

# isort: split
from prefect import flow


@flow(name="studies")
def studies() -> list[str]:
    with one_at_a_time():
        return reproduce_stale("studies/dvc.yaml")


if __name__ == "__main__":
    studies()
