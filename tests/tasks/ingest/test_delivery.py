import os
import time

import pytest

from schemas.errors import UsageError
from tasks.ingest.delivery import deliver
from tasks.ingest.inbox import waiting_files
from tasks.workspace.paths import Workspace


@pytest.fixture
def file(tmp_path):
    (tmp_path / "source.csv").write_text("first")
    return tmp_path / "source.csv"


def test_loads_keep_their_order_and_none_overwrites_another(file, tmp_path):
    space = Workspace(tmp_path)
    ahead = deliver(space, file, "z")
    os.utime(ahead, (0, time.time() + 3600))
    for text, name in (("second", "z"), ("third", "a.csv")):
        file.write_text(text)
        deliver(space, file, name)
    waiting = [(path.name, path.read_text()) for path in waiting_files(space)]
    assert waiting == [("z.csv", "first"), ("z-2.csv", "second"), ("a.csv", "third")]
    assert len(list(space.inbox.iterdir())) == 3


@pytest.mark.parametrize(
    "name", ["../x", "/x", "a\\b", "", " ", ".x", "~$x", "nul", "a\0", "a\n", "\ud800", "x" * 300]
)
def test_a_name_that_would_stray_or_never_be_read_is_refused(name, file, tmp_path):
    with pytest.raises(UsageError, match="cannot name a file"):
        deliver(Workspace(tmp_path), file, name)
    assert list(tmp_path.iterdir()) == [file]
