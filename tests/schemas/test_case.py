import pytest

from schemas.errors import InputError
from schemas.settings import read_settings
from schemas.toml_file import read_text
from tasks.assess.case_schema import parse_case
from tests.fleet import CASE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "non_detection = 0.001",
            "non_detection = 1.2",
            "taram.non_detection: should be less than or equal to 1",
        ),
        ("non_detection = 0.001", "non_detection = nan", "taram.non_detection: should be a finite number"),
        ("non_detection = 0.001", "non_detection = true", "taram.non_detection: must be a number"),
        ("severity = 1.0", "", "taram: TARAM needs a consequence"),
        ("retire_at = 10_000", "", "fleet.retire_at is missing"),
        ("retire_at = 10_000", 'retire_at = "10,000"', 'fleet.retire_at: "10,000" is text'),
        (
            "retire_at = 10_000",
            "retire_at = 1\nrecords_from = 2025",
            "fleet.records_from: 2025 is not a date",
        ),
        ("[taram]", "[tarram]", 'unknown key "tarram". Did you mean "taram"?'),
        (", shape = 2", "", 'modes[1].life: fit = "weibayes" needs a shape'),
        ("shape = 2", "shape = 2, scale = 5", "modes[1].life: scale and rate are refitted"),
        ("shape = 2", 'material = "wood"', "modes[1].life.material"),
        ('"CRACKED"', "[]", "modes[1].match.condition: give a value"),
        (
            "[taram]",
            "history = { events = 3, level3 = 4 }\n[taram]",
            "modes[1].history: counts are at or above",
        ),
        (
            "[taram]",
            '[[plans]]\nname = "p"\nmodes = ["crak"]\nwithin_months = 1\n[taram]',
            "plans[1].modes: no mode",
        ),
        ("[taram]", '[[modes]]\nname = "Crack"\n[taram]', "is the name of 2"),
        ("[taram]", "[taram", "is not valid TOML"),
    ],
)
def test_an_error_names_the_file_the_key_and_the_remedy(old, new, message):
    with pytest.raises(InputError) as raised:
        parse_case("crack", CASE.replace(old, new))
    assert str(raised.value).startswith("cases/crack.toml")
    assert message in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_case_as_notepad_saves_it_reads_the_same(tmp_path, encoding):
    (tmp_path / "case.toml").write_bytes(CASE.replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "case.toml", "case.toml") == CASE


def test_a_quoted_date_and_american_spelling_are_understood():
    text = CASE.replace("[usage]", 'records_from = "2025-01-01"\n[usage]').replace(
        "shape = 2", 'material = "Aluminum"'
    )
    case = parse_case("crack", text)
    assert (case.fleet.records_from.isoformat(), case.modes[0].life.given_shape) == ("2025-01-01", 4)


def test_settings_name_the_nearest_time_zone(tmp_path):
    (tmp_path / "fleetrisk.toml").write_text('timezone = "Europe/Lundon"')
    with pytest.raises(InputError, match=r'timezone: .*"Europe/London"'):
        read_settings(tmp_path / "fleetrisk.toml")


def test_a_word_from_a_list_may_be_in_any_case():
    case = parse_case("crack", CASE.replace('"cycles"', '"CYCLES"').replace('"weibayes"', '"Weibayes"'))
    assert (case.fleet.clock, case.modes[0].life.fit) == ("cycles", "weibayes")
