import pytest

from schemas.errors import InputError
from tests.fuzz.fuzzing import PARSERS, fuzz
from tests.fuzz.models import parse_galileo


@pytest.mark.parametrize("parser", PARSERS)
def test_any_input_is_read_or_refused(parser):
    found = fuzz(parser, range(60 if parser == "tables" else 300))
    assert not found.faults, "\n".join(found.faults.values())
    # Input that is all refused would test only the first check.
    assert min(found.read, found.refused) > (found.read + found.refused) / 10


def test_a_long_run_of_digits_is_refused():
    with pytest.raises(InputError, match="not a number"):
        parse_galileo(f"toplevel a; a lambda={'1' * 200_000}x;")
