"""The `name:key=value` form of policies and planners."""

from typing import Literal

import pytest

from scenarios.formats.specs import configured, parse_spec
from tests.files.helpers import refusal


def typed(size: int, rate: float | None = 1.0, fast: bool = False, by: Literal["1", "2"] = "1", max_age=1, word="a"):
    if size < 0:
        raise ValueError("size must not be negative.")
    return locals()


def built(text, cls=typed):
    return configured(cls, parse_spec(text)[1], text)


def test_a_name_may_hold_colons():
    assert parse_spec(" a=b/file.py:Class : x = 1:y=c=d") == ("a=b/file.py:Class", {"x": "1", "y": "c=d"})


def test_options_take_the_types_of_their_parameters():
    found = built("x:size=2:rate=None:fast=ON:by=2:max-age=2.5:word=3")
    assert found == {"size": 2, "rate": None, "fast": True, "by": "2", "max_age": 2.5, "word": "3"}
    assert repr(built("x:a=1:b=0.5:c=no:d=none:e=inf", lambda **options: list(options.values()))) == (
        "[1, 0.5, False, None, 'inf']"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x", "the option size has no default. Add :size=VALUE"),
        ("x:size=", "'size=' is not an option"),
        ("x:size=1:size=1", "the option size is given twice"),
        ("x:sise=1", "there is no option 'sise'. The nearest known one is 'size'"),
        ("x:size=1.5", "size is '1.5'. Give a whole number"),
        ("x:rate=nan", "rate is 'nan'. Give a number"),
        ("x:fast=2", "fast is '2'. Give true or false"),
        ("x:size=-1", "size must not be negative. Give another value"),
    ],
)
def test_a_wrong_option_is_refused(text, words):
    assert refusal(built, text).startswith(words)
