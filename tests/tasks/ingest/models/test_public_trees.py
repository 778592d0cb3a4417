import json

import pytest

from fleetrisk.trees import Solver, cut_sets
from tasks.ingest.models import parse_model

STATIC = (
    "baobab1 baobab2 cea9601 chinese das9201 das9204 das9209 das9601 das9701 edf9202 edf9203 edf9206 "
    "edfpa14b edfpa15o elf9601 ftr10 isp9602 isp9605 jbd9601"
)
DYNAMIC = "cas cps mdcs mdcs2 ftpp_standard spare3 mcs mcs_4CM simple-fdep csp_no_dorm tiny_cold"
FILES = [f"{name}.xml" for name in STATIC.split()] + [f"{name}.dft" for name in DYNAMIC.split()]


@pytest.fixture(scope="module")
def expected(public_data):
    return json.loads((public_data / "trees" / "expected.json").read_text())


def test_every_tree_with_a_known_value_is_tried(expected):
    assert set(FILES) == {name for name, values in expected.items() if values["probability"]}


@pytest.mark.parametrize("name", FILES)
def test_public_tree(name, public_data, expected):
    model = parse_model((public_data / "trees" / name).read_text(), name)
    solver, right = Solver(model.tree), expected[name]
    assert not model.caveats
    assert solver.solve(right.get("time")).probability == pytest.approx(right["probability"], rel=1e-6, abs=0)
    if right.get("cut_sets"):
        assert cut_sets(solver).count == right["cut_sets"]
