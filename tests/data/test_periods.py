import pytest

from raggededge.data import periods
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("05.03.2020", "2020-03-05"),
        ("5.3.20", "2020-03-05"),
        ("03.31.2020", "2020-03-31"),
        ("31/03/2020", "2020-03-31"),
        ("20200305", "2020-03-05"),
        ("201011", "2010-11-30"),
        (202003, "2020-03-31"),
    ],
)
def test_a_named_day_is_read_as_it_is_in_a_file(text, day):
    assert str(periods.last_day(text)) == day


@pytest.mark.parametrize(
    ("text", "day"), [("05/03/2020", "2020-05-03"), ("20-03-15", "2015-03-20")]
)
def test_an_ambiguous_day_says_how_it_was_read(text, day):
    with pytest.warns(RaggedEdgeWarning, match=f"was read as {day}"):
        assert str(periods.last_day(text)) == day


@pytest.mark.parametrize("text", ["31.02.2020", "202013"])
def test_a_day_that_does_not_exist_is_refused(text):
    with pytest.raises(RaggedEdgeError, match="Cannot read the date"):
        periods.last_day(text)
