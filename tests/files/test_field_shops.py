"""Shops from the field are read rightly, at once or after the one command that a message gives."""

import pytest

from shopworn import read_scenario
from tests.files.field_shops import KINDS, saved
from tests.files.hints import by_the_one_command, every_ending

CASES = [
    pytest.param(kind, spelling, id=f"{kind.check.__name__}-{number}")
    for kind in KINDS
    for number, spelling in enumerate(kind.spellings)
]


@pytest.mark.parametrize(("kind", "spelling"), CASES)
def test_one_command_leads_to_the_right_shop(kind, spelling, tmp_path):
    shop, flags = by_the_one_command(read_scenario, saved(spelling, tmp_path))
    kind.check(shop)
    assert kind.asks in (None, bool(flags))


@pytest.mark.parametrize(("kind", "spelling"), [case for case in CASES if case.values[0].asks is not False])
def test_every_hint_ends_at_the_right_shop_unless_its_condition_is_untrue(kind, spelling, tmp_path):
    for shop, answers in every_ending(read_scenario, saved(spelling, tmp_path)):
        if any(other in answer.when for answer in answers for other in kind.others):
            with pytest.raises(AssertionError):
                kind.check(shop)
        else:
            kind.check(shop)
