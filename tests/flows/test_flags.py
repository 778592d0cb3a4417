import pytest

from tests.fleet import CASE, small_fleet

# At a fixed rate, individual risk is rate × non_detection / hours_per_cycle = non_detection × 1e-4.
FIXED = (
    CASE.replace('fit = "weibayes", shape = 2', 'fit = "fixed", rate = 2e-4')
    + "[guidelines]\nfleet_risk = 9\n"
)
EVENTS = """
    SELECT change, flag_events.level FROM flag_events JOIN flags USING (flag_id)
    WHERE metric = 'individual_risk' ORDER BY event_id
"""


def at(space, non_detection, as_of="2025-06-30"):
    space.case("crack", FIXED.replace("non_detection = 0.001", f"non_detection = {non_detection}"))
    return space.run(as_of).levels["crack"]


@pytest.fixture
def flagged(space):
    assert at(small_fleet(space), 0.005) == "action"
    return space


def changes(space):
    return [tuple(row.values()) for row in space.sql(EVENTS)]


def test_a_flag_opens_once_escalates_eases_and_clears(flagged):
    levels = [at(flagged, share) for share in (0.006, 0.5, 0.05, 0.0005, 0.005)]
    assert levels == ["action", "emergency", "urgent", "acceptable", "action"]
    assert changes(flagged) == [
        ("opened", "action"),
        ("escalated", "emergency"),
        ("eased", "urgent"),
        ("cleared", "acceptable"),
        ("opened", "action"),
    ]
    still_open = "SELECT closed_on IS NULL FROM flags WHERE metric = 'individual_risk' ORDER BY flag_id"
    assert flagged.column(still_open) == [False, True]


def test_a_past_date_changes_no_flag_and_not_the_current_risk(flagged):
    at(flagged, 0.005, "2025-07-31")
    assert at(flagged, 0.0005, "2025-07-01") == "acceptable"
    assert changes(flagged) == [("opened", "action")]
    assert flagged.value("SELECT level FROM case_status") == "action"
    assert flagged.risk("individual_risk") == pytest.approx(5e-7)


def test_a_case_in_error_keeps_its_flags_and_shows_no_figures(flagged):
    flagged.case("crack", "not toml").run()
    assert changes(flagged) == [("opened", "action")]
    assert flagged.value("SELECT level FROM case_status") == "error"
    assert flagged.sql("FROM current_risk") == []


def test_a_lost_case_file_clears_no_flag_until_it_is_acknowledged(flagged, command):
    (flagged.root / "cases" / "crack.toml").unlink()
    assert flagged.run().levels == {"crack": "error"}
    for flag_id in flagged.column("SELECT flag_id FROM flags"):
        assert command("ack", flag_id, "--note", "withdrawn from service", "-w", flagged.root).returncode == 0
    flagged.run()
    assert changes(flagged)[-1] == ("cleared", None)
    assert flagged.sql("FROM case_status") == []
