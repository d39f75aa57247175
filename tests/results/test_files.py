import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fem3d.results.files import replacing, safe_name


@given(st.text(max_size=300), st.text(max_size=300))
@example("../a", "a")
@example("a/b", "a b")
@example("NUL", "..")
@example("𠀀" * 200, "")
def test_names_become_distinct_plain_file_names(first, second):
    name = safe_name(first)
    assert re.fullmatch(r"\w[\w-]*", name)
    assert name.upper() not in {"NUL", "CON"}
    assert len(name.encode()) <= 200
    assert (name == safe_name(second)) == (first == second)


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as partial:
        partial.write_bytes(b"ne")
        raise KeyboardInterrupt
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("a.txt", b"old")]
