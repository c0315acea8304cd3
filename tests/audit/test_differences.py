import pytest

from graph.actions.audit import differences
from graph.enums import MemberStatus


@pytest.mark.parametrize(("old", "new"), [(1, True), (False, 0), ({"a": [1]}, {"a": [True]})])
def test_a_boolean_differs_from_a_number_at_any_depth(old, new):
    assert list(differences({"custom": old}, {"custom": new})) == ["custom"]


@pytest.mark.parametrize(
    ("old", "new"),
    [(1, 1.0), ("ACTIVE", MemberStatus.ACTIVE), ({"a": True, "b": 1}, {"b": 1, "a": True})],
)
def test_what_is_the_same_in_json_is_no_difference(old, new):
    assert differences({"custom": old}, {"custom": new}) == {}
