import shutil

import pytest

from tests.keeping import then_and_now


@pytest.fixture(scope="package")
def history(tmp_path_factory):
    return then_and_now(tmp_path_factory.mktemp("history"))


@pytest.fixture
def then(history):
    return history[0]


@pytest.fixture
def now(history, tmp_path):
    yield history[1].copy(tmp_path / "workspace")
    # Each holds some tens of megabytes.
    shutil.rmtree(tmp_path / "workspace")
