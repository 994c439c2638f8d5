import math

import pytest

from shopworn import InputError, text
from shopworn.folder import file_names
from shopworn.studies import options


@pytest.mark.parametrize(
    ("value", "written"),
    [
        *[(None, "-"), (math.nan, "-"), (math.inf, "∞"), (-math.inf, "-∞"), (0, "0"), (1, "1.00"), (-12.34, "-12.3")],
        *[(12345.6, "12,346"), (1e-5, "0.0000100"), (9e-6, "9.00e-06"), (1e15, "1.00e+15")],
    ],
)
def test_a_number_has_three_digits_and_all_before_the_point(value, written):
    assert text.number(value) == written


@pytest.mark.parametrize(
    ("estimate", "share", "written"),
    [
        ((10, 8, 12), False, "10.0 ± 2.0"),
        ((10, 10, 10), False, "10.0"),
        ((10, None, None), False, "10.0 (? to ?)"),
        ((100, 81, 121), False, "100 ± 20"),
        ((100, 83, 123), False, "100 ± 20"),
        ((100, 85, 125), False, "100 (85 to 125)"),
        ((100, 99.7, 100.3), False, "100.0 ± 0.3"),
        ((9937, 9051, 10823), False, "9,900 ± 900"),
        ((4137, 3985, 4289), False, "4,140 ± 150"),
        ((12346, 12334, 12358), False, "12,350 ± 10"),
        ((-3, -703, 697), False, "0 ± 700"),
        ((0.5, 0.4, 0.6), True, "50 ± 10 %"),
        ((1, 0.9996, 1), True, "100.00 % (99.96 to 100.00)"),
    ],
)
def test_an_interval_is_written_with_its_ends_if_it_is_lopsided(estimate, share, written):
    assert text.interval(estimate, share) == written


@pytest.mark.parametrize(
    ("value", "written"),
    [(1354.4, "1,355"), (1354, "1,354"), (9.9991, "10.00"), (0.1 + 0.2, "0.3000"), (0, "0"), (1.00001e15, "1.001e+15")],
)
def test_rounding_up(value, written):
    assert text.rounded_up(value, 4) == written


def test_words_lists_and_tables():
    assert [text.listed(list("abc"[:n])) for n in range(4)] == ["", "a", "a and b", "a, b and c"]
    assert [text.counted(n, "run") for n in (0, 1, 2000)] == ["0 runs", "1 run", "2,000 runs"]
    assert [text.percent(share) for share in (None, -1e-9, 0.1234)] == ["-", "0.0 %", "12.3 %"]
    assert text.table(["a", "bb"], [["旋盤", "1"]]) == "a     bb\n----  --\n旋盤   1"
    assert text.blocks("a", text.section("T", []), text.section("T", ["x"])) == "a\n\nT\n  - x"
    assert text.paragraph("x" * 97, "5 ± 1 %") == "x" * 97 + "\n5 ± 1 %"


def test_file_names_are_valid_anywhere_and_unique_in_any_case():
    names = ["a:b", "A/B", "a b", "con", "..", "x" * 60]
    assert list(file_names(names).values()) == ["a_b", "A_B-2", "a_b-3", "_con", "_", "x" * 50]


@pytest.mark.parametrize(
    ("check", "taken", "refused"),
    [
        (lambda x: options.whole("f", x, 1, 3), {1: 1, 3.0: 3}, [0, 4, 1.5, True, "2"]),
        (lambda x: options.positive("f", x), {0.1: 0.1}, [0, math.inf, math.nan, "1"]),
        (lambda x: options.amount("f", x), {0: (0, False), " 5% ": (0.05, True)}, [-1, "inf", "x"]),
        (lambda x: options.share("f", x), {"90%": 0.9, 0.5: 0.5}, [0, 1]),
        (lambda x: options.share("f", x, ends=True), {0: 0, "100%": 1}, [1.01]),
    ],
)
def test_options_are_checked_on_both_sides_of_their_limits(check, taken, refused):
    assert {value: check(value) for value in taken} == taken
    for value in refused:
        with pytest.raises(InputError):
            check(value)
