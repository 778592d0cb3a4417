import pytest

from tests.fuzz.fuzzing import PARSERS, fuzz


@pytest.mark.parametrize("parser", PARSERS)
def test_any_input_is_read_or_refused(parser):
    found = fuzz(parser, range(60 if parser == "tables" else 300))
    assert not found.faults, "\n".join(found.faults.values())
    # Input that is all refused would test only the first check.
    assert min(found.read, found.refused) > (found.read + found.refused) / 10
