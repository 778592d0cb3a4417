import tomllib

import pytest

from schemas.errors import InputError
from schemas.mode import Mode
from schemas.toml_file import validated
from tasks.evidence.filters import matcher


def selected(pattern, values, **options):
    match = validated(Mode, tomllib.loads(f'name = "m"\nmatch = {{ x = {pattern} }}'), "case.toml").match
    return list(filter(matcher("x", match["x"], **{"or_unreadable": False} | options), values))


@pytest.mark.parametrize(
    ("pattern", "inside", "outside"),
    [
        (
            "{ from = 540, to = 727 }",
            ["540", "727.0", "BS 600A", "STA-663.75"],
            ["99", "7270", "1,600", "-600"],
        ),
        ('{ from = "29500" }', ["29500", "30,001"], ["9999"]),
        ('{ from = "YA9", to = "YA120" }', ["ya-010", "YA120"], ["YA8", "YA1200", "YB10", "10"]),
        ("{ to = 2005-06-30 }", ["2005-06-30", "1999", "2005/6", "2005-06-30 23:00"], ["2005-07-01", "2006"]),
        ('[{ to = 5 }, "N/A", { from = 90 }]', ["5", "n/a", "91"], ["6"]),
        (
            '{ words = ["odor", "fume*", "burnt smell"] }',
            ["AN ODOR.", "Fumes aft", "burnt-smell"],
            ["deodorant", "perfume", "smell"],
        ),
        ('{ words = ["异味", "APU"] }', ["客舱有异味出现", "更换APU后"], ["异常", "APUS"]),
    ],
)
def test_ranges_and_words(pattern, inside, outside):
    assert selected(pattern, inside + outside) == inside


@pytest.mark.parametrize(
    ("pattern", "value"), [("{ from = 1 }", "540 to 727"), ("{ from = 2001-01-01 }", "03/04/2005")]
)
def test_a_value_that_a_range_cannot_read_is_as_a_blank(pattern, value):
    assert (selected(pattern, [value]), selected(pattern, [value], or_unreadable=True)) == ([], [value])


@pytest.mark.parametrize(
    "pattern",
    ["{ from = 9, to = 1 }", "{ from = 1, to = 2001-01-01 }", "{ form = 1 }", "{ words = [] }", "{}"],
)
def test_a_range_that_cannot_be_meant_is_refused(pattern):
    with pytest.raises(InputError, match=r"match\.x"):
        selected(pattern, [])
