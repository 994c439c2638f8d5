"""What a fit prints, draws and saves, and the command."""

import json
import math

import pytest

import shopworn
from tests.answering import keeps_to_answers
from tests.commands import run_command
from tests.fitting.logs import AGES, events, table, watched
from tests.shops import EXAMPLES

LOG = EXAMPLES / "failure-log.csv"


@pytest.fixture(scope="module")
def example():
    return shopworn.fit(LOG, conditions="load,speed")


@pytest.fixture(scope="module")
def grouped():
    shapes = {"<b>up": 4, "down": 0.3, "flat": 1.5}
    rows = [row for id, shape in shapes.items() for row in watched([100 * math.exp(-1 / shape)] * 10, id=id)]
    return shopworn.fit(events(*rows, *watched([], id="idle")), by="machine")


def lines(found):
    return [" ".join(line.split()) for line in found.details().splitlines()]


def test_the_summary_and_the_tables_hold_the_same_figures(example):
    whole, group = example.summary(), example.groups["all"]
    summary, parameters = whole["groups"]["all"], example.parameters.loc["all"]
    assert (whole["format"], whole["time_unit"], whole["skipped"]) == ("shopworn-fit/1", "min", {})
    assert (whole["warnings"], whole["assumptions"]) == (list(example.warnings), list(example.assumptions))
    assert "scenario_changes" not in whole

    def flat(nested):
        return [nested["shape"], nested["scale"], nested["beta"]["load"], nested["beta"]["speed"]]

    assert list(parameters.index) == ["shape", "scale", "beta[load]", "beta[speed]"]
    assert flat(summary) == list(parameters["estimate"]) == [group.shape, group.scale, *group.beta.values()]
    assert flat(summary["intervals"]) == parameters[["low", "high"]].to_dict("records")
    assert flat(summary["standard_errors"]) == list(parameters["standard_error"])
    assert summary["covariance"] == group.covariance.tolist() and summary["machines"] == ["M1", "M2", "M3", "M4"]
    assert all(
        summary[name] == getattr(group, name)._asdict() for name in ("trend", "machines_alike", "power_law_suits")
    )
    assert summary["oldest_age"] == example.curves.loc["all"].index[-1]
    assert example.table.loc["all"].to_dict() == {
        "machines": 4,
        **{key: summary[key] for key in ("failures", "pms", "time_watched", "log_likelihood", "law", "censored")},
        **parameters["estimate"],
        "trend_p_value": group.trend.p_value,
    }


def test_a_pooled_fit_prints_its_estimates_its_data_and_how_the_log_was_read():
    found = shopworn.fit(events(*watched()), unit="h")
    printed, (_, low, high, _) = lines(found), found.groups["all"].parameters()["shape"]
    longest = found.groups["all"].parameters()["scale"][2]
    shape = 6 / sum(math.log(100 / age) for age in AGES)
    assert keeps_to_answers(found, warns=True) == (
        "Change no PMs on this alone: it cannot tell whether these machines wear out. 63 % of new ones fail "
        f"within 46 h (12 to {longest:.0f}), by a Weibull law with the shape 2.3 (0.92 to 4.7). That rests on "
        "6 failures on 1 machine, so it is rough."
    )
    assert "Units Failures Censored Exposure Shape Scale" in " ".join(
        str(found).split()
    ) and " 1 6 1 100 2.3 " in " ".join(str(found).split())
    assert f"Weibull shape {shape:.3f} {low:.4f} {high:.3f}" in printed
    group = found.groups["all"]
    assert f"1 6 1 0 100 {group.log_likelihood:.3f} p = {group.trend.p_value:.3f} - -" in printed
    assert {"Law Parameter Estimate 95 % low 95 % high", "Warnings", "How the log was read"} <= set(printed)


def test_groups_are_sorted_by_their_trend(grouped):
    assert " ".join(" ".join(lines(grouped)).split()).startswith(
        "Consider PMs first for <b>up: 1 of 3 groups wears out. That rests on 30 failures; 1 more could not be fitted. "
        "A PM would bring more failures on down. The failure rate rises with age in <b>up. The failure rate falls "
        "with age in down. The log does not show a change with age in flat. "
    )
    assert any(line.startswith("down Weibull shape 0.3000") for line in lines(grouped))
    assert list(grouped.summary()["skipped"]) == ["idle"]


def test_the_plot_shows_the_observed_and_the_fitted_curve(example, grouped):
    figure, last = example.plot(), example.curves.loc["all"].iloc[-1]
    (axes,) = figure.axes
    ends = {line.get_label(): tuple(line.get_xydata()[-1]) for line in axes.lines}
    assert ends == {"Observed": (last.name, last["observed"]), "Fitted": (last.name, last["fitted"])}
    assert axes.get_xlim() == (0, last.name) and axes.get_ylim()[1] > last["observed"]
    assert figure.get_supxlabel().endswith("(min)") and not axes.get_title()
    assert [axes.get_title(loc="left") or axes.get_title() for axes in grouped.plot().axes][1:] == [
        "down: 10 failures",
        "flat: 10 failures",
    ]


def test_the_report_is_saved_and_names_stay_text(grouped, tmp_path):
    grouped.save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "rises with age in &lt;b&gt;up" in page and "<b>up" not in page and "<img" in page
    assert all(part in page for part in ("idle: Not fitted", "0.3000", "Log-likelihood", "watched from new"))
    assert json.loads((tmp_path / "summary.json").read_text()) == grouped.summary()


def test_the_command_writes_a_report(example, tmp_path):
    status, out, _ = run_command(f"fit {LOG} --conditions load,speed --out {tmp_path}")
    assert status == 0 and out.startswith(str(example))
    assert "The failure rate rises with age" in (tmp_path / "report.html").read_text()


def test_the_command_writes_a_scenario_or_says_that_it_did_not(tmp_path):
    assert (
        "was not written" in (out := run_command(f"fit {LOG} --into tiny --details")[1])
        and "In the fitted scenario" in out
    )
    status, out, _ = run_command(f"fit {LOG} --into tiny --machines M2 --out {tmp_path}/fitted.json --json")
    summary, fitted = json.loads(out), shopworn.read_scenario(tmp_path / "fitted.json")
    assert status == 0 and [m.id for m in fitted.machines if m.shape == summary["groups"]["all"]["shape"]] == ["M2"]
    assert summary["scenario_changes"][0] in fitted.notes and "in failure-log.csv," in summary["scenario_changes"][0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "a,b,c,d,e; A,0,10,1,x; A,0,25,1,x; A,35,40,1,x; A,40,50,0,x",
            {"id": "a", "start": "b", "time": "c", "status": "d", "by": "e", "gaps": "stopped", "clock": "since-pm"},
        ),
        ("id,start,stop,status; A,0,10,1; A,10,25,1; A,35,40,1; A,40,50,0", {"gaps": "stopped"}),
        (
            "id,date,status; A,04/01/2026,1; A,06/01/2026,1; A,09/01/2026,1",
            {
                "dates": "day-first",
                "unit": "min",
                "hours_per_day": 8,
                "installed": "2026-01-01",
                "since": "2026-01-02",
                "until": "2026-01-12",
            },
        ),
    ],
)
def test_each_flag_is_the_argument_of_the_same_name(text, options, tmp_path):
    table(text).to_csv(path := tmp_path / "log.csv", index=False)
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    assert json.loads(run_command(f"fit {path} {flags} --json")[1]) == shopworn.fit(path, **options).summary()


def test_a_word_in_events_may_hold_a_comma(tmp_path):
    rows = [*(("A", age, "jam, feeder") for age in AGES), ("A", 50, "paint"), ("A", 100, "sold")]
    events(*rows).to_csv(path := tmp_path / "log.csv", index=False)
    out = run_command(f"fit {path} --events 'sold=end,jam, feeder=failure' --events paint=ignore --json")[1]
    assert json.loads(out)["groups"]["all"]["failures"] == 6
    status, out, err = run_command(f"fit {path}")
    assert (status, out) == (2, "") and "log.csv" in err and "'jam, feeder' (6), 'paint' (1) and 'sold' (1)" in err


@pytest.mark.parametrize(("groups", "grid", "panels"), [(3, (1, 3), 3), (4, (2, 2), 4), (25, (8, 3), 24)])
def test_each_of_the_first_24_groups_has_a_panel(groups, grid, panels):
    figure = shopworn.fit(events(*(row for id in range(groups) for row in watched(id=id))), by="machine").plot()
    assert [axes.get_subplotspec().get_geometry()[:3] for axes in figure.axes] == [(*grid, k) for k in range(panels)]


def test_the_band_is_the_observed_curves_interval(example):
    (axes,), curve = example.plot().axes, example.curves.loc["all"]
    heights = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert set(heights) == {0, *curve["low"], *curve["high"]}
    assert axes.get_ylim()[0] == 0 and len(axes.figure.legends[0].texts) == 3
