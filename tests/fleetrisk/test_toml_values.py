import tomllib

from hypothesis import example, given
from hypothesis import strategies as st

from fleetrisk.toml_values import toml_value

VALUES = st.recursive(
    st.text() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)


@given(VALUES)
@example({"a.b\n": '\x1b\x7f\n"\\'})
def test_a_value_reads_back_the_same(value):
    assert tomllib.loads(f"key = {toml_value(value)}") == {"key": value}
