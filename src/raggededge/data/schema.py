"""The shape that observations must have, whatever their source."""

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from raggededge.errors import RaggedEdgeError, listing

OBSERVATIONS = pa.DataFrameSchema(
    {
        "series": pa.Column(str),
        "period": pa.Column(str, pa.Check.str_matches(r"\d{4}(Q[1-4]|-\d\d(-\d\d)?)?$")),
        "vintage": pa.Column("datetime64[s]", nullable=True, coerce=True),
        "value": pa.Column(
            float, pa.Check(lambda v: v.abs() < float("inf"), name="finite"), nullable=True
        ),
    }
)


def check_observations(observations: pd.DataFrame) -> pd.DataFrame:
    try:
        return OBSERVATIONS.validate(observations, lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases[["column", "failure_case", "check"]].itertuples(index=False)
        faults = (f"{column} {case!r} fails {check}" for column, case, check in cases)
        raise RaggedEdgeError(f"Correct these observations: {listing(faults)}.") from None
