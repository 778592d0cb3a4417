from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pytest

from warehouse.arrays import ArrayTable, Floats, Mask, Texts


@dataclass(frozen=True)
class Parts(ArrayTable):
    name: Texts
    age: Floats
    critical: Mask = field(metadata={"default": False})


def test_a_column_that_an_older_table_lacks_takes_its_default():
    parts = Parts.from_arrow(pa.table({"name": ["a", "b"], "age": [1.0, None]}))
    assert parts.critical.tolist() == [False, False]
    assert np.isnan(parts.age[1])


def test_a_column_without_a_default_must_be_given():
    with pytest.raises(TypeError, match="name"):
        Parts.of(age=np.ones(2))


def test_taking_and_stacking_keep_every_column_in_line():
    first, second = (
        Parts.of(name="a", age=np.array([1.0, 2.0])),
        Parts.of(name="long", age=np.array([3.0]), critical=True),
    )
    parts = Parts.stacked(first, second)[np.array([2, 0])]
    assert [each.tolist() for each in parts.columns().values()] == [["long", "a"], [3, 1], [True, False]]


def test_tables_are_the_same_only_if_every_value_is():
    ages = np.array([np.nan, np.nan])
    parts = Parts.of(name="a", age=ages)
    assert parts.same_as(Parts.of(name="a", age=ages.copy()))
    assert not parts.same_as(Parts.of(name="a", age=ages, critical=True))
    assert not parts.same_as(parts[:1])
