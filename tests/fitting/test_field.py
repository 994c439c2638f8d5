"""Life data, readings and work orders as they come from the field: each kind in three spellings, and each hint."""

import pytest

import shopworn
from scenarios.questions import answers_to
from tests.commands import run_command
from tests.files.hints import keywords
from tests.fitting.logs import refusal, says
from tests.shops import DATA


def sample(name):
    return (DATA / "logs" / name).read_text()


def respelled(name, header, **words):
    """The sample under another header, and with other words."""
    rows = sample(name).split("\n", 1)[1]
    for old, new in words.items():
        rows = rows.replace(old, new)
    return f"{header}\n{rows}"


def lines(text):
    return text.replace("; ", "\n") + "\n"


MODES = {"seal": (2.38739, 1693.862), "bearing": (3.81038, 1493.448)}
SUPPLIERS = {"Acme": (2.75533, 748.597), "Borg": (2.61705, 1371.247)}
BETWEEN, BOUNDS, UNHEADED = ({"all": fit} for fit in ((2.06907, 516.546), (1.02915, 90.657), (5.01436, 658.313)))
COUNTED, SPACED, OPEN = ({"all": fit} for fit in ((2.79570, 343.332), (1.91566, 599.015), (2.18041, 72.2981)))
# From SciPy: gamma.fit(gains, floc=0), with the shape for each of the 100 hours between two readings.
WEAR = {"all": (0.152851, 0.00572452)}
BY_MODE, LIVES = {"rows": "lifetimes", "component": "cause", "by": "component"}, {"rows": "lifetimes"}
NO_EVENTS = {"none,censored": "Censored", ",failure": ""}
# The file, the flags, and each group's shape and scale.
KINDS = {
    "modes": (sample("two-modes.csv"), BY_MODE, MODES),
    "modes as groups": (respelled("two-modes.csv", "Life,Failure Mode,Status", none=""), {"by": "Failure Mode"}, MODES),
    "modes with no events": (respelled("two-modes.csv", "hours,cause", **NO_EVENTS), BY_MODE, MODES),
    "groups": (sample("lives-by-supplier.csv"), LIVES | {"by": "supplier"}, SUPPLIERS),
    "groups in German": (
        respelled("lives-by-supplier.csv", "Stunden,Lieferant,Ereignis", failure="Ausfall", censored="zensiert"),
        {"by": "Lieferant"},
        SUPPLIERS,
    ),
    "groups coded F and S": (
        respelled("lives-by-supplier.csv", "TTF,make,State", failure="F", censored="S"),
        {"by": "make"},
        SUPPLIERS,
    ),
    "between": (sample("inspected-between.csv"), {}, BETWEEN),
    "between, to infinity": (
        lines("From,To,Frequency; ,150,2; 150,300,6; 300,450,9; 450,600,5; 600,Inf,8"),
        {},
        BETWEEN,
    ),
    "between, last inspected": (
        lines(
            "Number in State,Last Inspected,State,State End Time; 2,0,F,150; 6,150,F,300; 9,300,F,450; 5,450,F,600; "
            "8,450,S,600"
        ),
        {},
        BETWEEN,
    ),
    "bounds": (sample("lower-upper.csv"), {}, BOUNDS),
    "bounds as in R": (lines("left,right,freq; NA,40,12; 40,80,9; 80,120,5; 120,160,3; 160,NA,6"), {}, BOUNDS),
    "bounds in codes": (
        respelled("lower-upper.csv", "xl,xr,c,count", left="-1", interval="2", right="1"),
        {"status": "c", "events": {"-1": "left", "2": "interval", "1": "end"}},
        BOUNDS,
    ),
    "counts under no header": (sample("count-under-no-header.txt"), {}, UNHEADED),
    "counts after a doubled comma": (
        respelled("count-under-no-header.txt", "age,status,,freq", **{"\t": ","}),
        {},
        UNHEADED,
    ),
    "counts of both": (lines("hours,failures,suspensions; 200,3,40; 400,8,35; 600,14,20"), {}, UNHEADED),
    "counts named fail": (sample("count-named-fail.csv"), LIVES | {"columns": {"count": "fail"}}, COUNTED),
    "counts named failed": (respelled("count-named-fail.csv", "age,Failed"), {"columns": {"count": "Failed"}}, COUNTED),
    "counts named pieces": (respelled("count-named-fail.csv", "life,pcs"), {"columns": {"count": "pcs"}}, COUNTED),
    "spaces": (sample("space-separated.txt"), {}, SPACED),
    "aligned spaces": (
        lines("  time  status freq;    120    1    2;    260    1    3;    410    1    4;    500    0    9"),
        {},
        SPACED,
    ),
    "spaces and CRLF": (sample("space-separated.txt").replace(" ", "   ").replace("\n", " \r\n"), {}, SPACED),
    "readings": (sample("wear-readings.csv"), {"readings": "wear", "fails_at": 0.3}, WEAR),
    "readings of a crack": (
        respelled("wear-readings.csv", "serial,cycles,a (mm)"),
        {"readings": "a", "fails_at": 0.3},
        WEAR,
    ),
    "readings that fall": (
        respelled("wear-readings.csv", "id,age,thickness", **{",0.": ",-0."}) + "T1,0,0\nT2,0,0\nT3,0,0\n",
        {"readings": "thickness", "fails_at": -0.3},
        WEAR,
    ),
    "open orders in Spanish": (sample("open-pms-spanish.csv"), {}, OPEN),
    "open orders in French": (
        respelled("open-pms-spanish.csv", "Équipement,Date,Type,Statut", Cerrada="Clôturée", Abierta="Planifiée"),
        {},
        OPEN,
    ),
    "open orders in SAP": (
        respelled(
            "open-pms-spanish.csv", "Equipment,Date,Order Type,System Status", Cerrada="TECO CNF", Abierta="REL NMAT"
        ),
        {},
        OPEN,
    ),
}
ASKED = [name for name in KINDS if name.startswith(("counts named", "readings"))]


def saved(text, folder):
    (path := folder / "log.txt").write_bytes(text.encode())
    return path


def figures(found):
    return {name: pytest.approx((group.shape, group.scale), rel=2e-5) for name, group in found.groups.items()}


@pytest.mark.parametrize(("text", "options", "right"), KINDS.values(), ids=KINDS)
def test_each_spelling_of_each_kind_gives_its_figures(text, options, right, tmp_path):
    assert figures(shopworn.fit(saved(text, tmp_path), **options)) == right


def endings(path, options, given=()):
    """The fit at the end of each way through the questions, with the flags that led there."""
    try:
        yield shopworn.fit(path, **options | keywords(given)), given
    except shopworn.InputError as error:
        answers = answers_to(error.problems[0])
        assert answers, error
        for answer in answers:
            assert not set(answer.flags) <= set(given)
            needed = {"fails_at": 0.3} if answer.flags[0].name == "--readings" else {}
            yield from endings(path, options | needed, (*given, *answer.flags))


@pytest.mark.parametrize("name", ASKED)
def test_what_may_be_counts_or_readings_is_asked_about_and_the_first_answer_is_right(name, tmp_path):
    text, _, right = KINDS[name]
    path = saved(text.replace(",-0.", ",0."), tmp_path)
    (first, flags), *others = endings(path, {})
    assert flags and figures(first) == right
    # Any other way needs the user to say something that is not so.
    untrue = {"--clock", "--events", "--ignore-column"}
    assert all(untrue & {flag.name for flag in given} for _, given in others)


def test_leaving_out_a_column_of_failures_is_not_offered():
    message = refusal(DATA / "logs" / "count-named-fail.csv", rows="lifetimes")
    assert "--column count=fail" in message and "--ignore-column" not in message


def test_what_was_understood_is_printed():
    status, out, _ = run_command(f"fit {DATA}/logs/inspected-between.csv")
    # The units worked for 6 x 150 + 9 x 300 + 5 x 450 + 8 x 600 hours at the least.
    assert status == 0 and "Units Failures Censored Exposure" in (words := " ".join(out.split()))
    assert " 30 22 8 10,650 " in words and "22 failures on 30 units" in words


def test_units_that_were_looked_at_once_are_censored_on_the_left_or_the_right(tmp_path):
    once = saved(lines("hours,inspected,failed; 400,39,0; 1000,53,4; 1800,73,7; 2600,39,9; 3400,13,6"), tmp_path)
    ((found, flags),) = (ending for ending in endings(once, LIVES) if ending[1][0].value == "count=failed")
    bounds = "lower,upper,count; 400,,39; 0,1000,4; 1000,,49; 0,1800,7; 1800,,66; 0,2600,9; 2600,,30; 0,3400,6; 3400,,7"
    assert flags[1].value == "tested=inspected" and found.groups["all"].censored == 191
    assert figures(found) == {"all": figures(shopworn.fit(saved(lines(bounds), tmp_path)))["all"].expected}


def test_two_plain_times_beside_events_are_asked_about(tmp_path):
    path = saved(lines("start,stop,event; 0,10,1; 5,25,1; 20,30,1; 15,40,0"), tmp_path)
    late, flags = next(endings(path, {}))
    assert [flag.value for flag in flags] == ["lifetimes", "entry=start"] and late.groups["all"].time_watched == 65


def test_a_survivor_with_an_upper_bound_is_asked_about():
    assert "though its life has an upper bound" in refusal("lower,upper,event; 1,1,1; 2,5,censored; 3,3,1; 4,4,1")


SERIALS = "serial,hours,failure mode; A,410,seal; B,530,; C,620,belt; D,700,seal; E,880,belt; F,940,seal; G,990,belt"


def test_units_with_a_name_each_are_censored_for_the_other_ways_of_failing(tmp_path):
    groups = shopworn.fit(saved(lines(SERIALS), tmp_path), by="failure mode").groups
    assert {name: (group.failures, group.censored) for name, group in groups.items()} == {
        "seal": (3, 4),
        "belt": (3, 4),
    }


def test_units_with_no_cause_of_failure_are_asked_about(tmp_path):
    assert [found.groups["all"].failures for found, _ in endings(saved(lines(SERIALS), tmp_path), {})] == [6, 7]


def test_a_column_of_readings_for_each_unit_is_not_read_as_failures():
    assert "give each reading a row" in refusal("hours,U1,U2; 10,0.4,0.7; 20,0.9,1.2; 30,2.1,1.9; 40,2.7,2.3")


def test_sorted_times_alone_may_be_lives():
    assert "--rows lifetimes if each row" in refusal("hours; 3; 5; 7; 18; 43")


def test_parts_with_survivors_of_their_own_are_not_ways_of_failing(tmp_path):
    found = shopworn.fit(saved(sample("lives-by-supplier.csv"), tmp_path), **BY_MODE | {"component": "supplier"})
    assert figures(found) == SUPPLIERS and not says(found.assumptions, "each way")
