import pytest

from tests.tasks.discover.narrated import NarratedSpace, with_aircraft


@pytest.fixture
def fleet(tmp_path):
    return with_aircraft(NarratedSpace(tmp_path / "workspace"))
