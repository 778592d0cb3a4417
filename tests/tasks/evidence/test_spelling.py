import pytest

from tasks.evidence.filters import matcher

SAME = [
    ("model", "737-823", "737823"),
    ("model", "737 823", "737–823"),
    ("model", "737/823", "737_823"),
    ("model", "B737-823", "737823"),
    ("model", "Boeing 737-823", "737-823"),
    ("model", "A-320-214", "a320 214"),
    ("model", "CFM56-7B26", "CFM 567B-26"),
    ("part_number", "65-1234-5", "651234-5"),
    ("config", "pre-mod", "PREMOD"),
    ("config", "S.B. 72", "SB72"),
    ("base", "Malmö", "Malmo"),
    ("mode", "skin_crack", "Skin crack"),
]
DIFFERENT = [
    ("part_number", "12-345", "123-45"),
    ("position", "1-2", "12"),
    ("thrust", "22.50", "2250"),
    ("offset", "-5000", "5000"),
    ("model", "737-8", "737-800"),
    ("model", "A330", "330"),
    ("model", "A320-214", "B320-214"),
    ("part_number", "B737823", "737823"),
    ("grade", "A+", "A"),
]


@pytest.mark.parametrize(("column", "one", "other"), SAME + DIFFERENT)
def test_spellings_match_both_ways_round_or_not_at_all(column, one, other):
    is_same = (column, one, other) in SAME
    assert (matcher(column, [one])(other), matcher(column, [other])(one)) == (is_same, is_same)


@pytest.mark.parametrize(
    ("column", "pattern", "found", "not_found"),
    [
        ("model", "7378??", ["737-823", "737 8H4", "B737-823"], ["737-8", "737-723", "737-8200"]),
        ("model", "737-8??", ["737823", "7378H4"], ["7378", "737923"]),
        ("model", "737-*", ["737823", "737 MAX"], ["747-400"]),
        ("model", "737?823", ["737-823"], ["737-824"]),
        ("model", "T-1-*", ["T-1-A", "T 1 200"], ["T-10", "T-10-2"]),
        ("description", "*lap joint*", ["at LAP-JOINT 4", "lapjoint"], ["lap of the joint"]),
        ("description", "*ice*", ["ice on wing"], ["hydraulic error"]),
        ("description", "* nut *", ["a nut fell"], ["minute", "a minute later"]),
        ("description", "*a*" * 30 + "b", ["a" * 30 + "b"], ["a" * 200]),
    ],
)
def test_wildcards_look_past_spelling(column, pattern, found, not_found):
    assert list(filter(matcher(column, [pattern]), found + not_found)) == found
