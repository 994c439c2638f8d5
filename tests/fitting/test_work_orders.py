"""The states, downtimes and costs of work orders."""

import pytest

import shopworn
from tests.files.hints import by_the_one_command
from tests.fitting.logs import fit, refusal, says, table
from tests.fitting.test_layouts import RIGHT, hours, summary

ORDERS = (
    "A,@0,@2,PM,{done}; A,@102,@104,fault,{done}; A,@254,@258,fault,{done}; A,@280,@282,PM,{open}; "
    "A,@290,@291,fault,{cancelled}; A,@300,@302,PM,{planned}; A,@310,@313,fault,{open}; A,@411,@411,setup,{done}"
)
STATES = {
    "English": ("Status", "Closed - Complete", "Not started", "Closed - Incomplete", "Cancelled"),
    "Maximo": ("WO Status", "COMP", "WAPPR", "WSCH", "CAN"),
    "German": ("Zustand", "Erledigt", "Eröffnet", "Geplant", "Storniert"),
    "French": ("État", "Terminée", "Ouverte", "Prévue", "Annulée"),
    "Spanish": ("Estado", "Finalizada", "No realizada", "Programada", "Anulada"),
    "Chinese": ("工单状态", "已完工", "未开始", "已计划", "作废"),
}


def orders(header, *words):
    return hours(
        f"asset,start,end,type,{header};"
        + ORDERS.format(**dict(zip(("done", "open", "planned", "cancelled"), words, strict=True)))
    )


@pytest.mark.parametrize("words", STATES.values(), ids=STATES)
def test_pms_not_yet_done_and_cancelled_orders_are_skipped_but_an_open_breakdown_counts(words):
    found = fit(orders(*words), unit="h")
    assert summary(found) == ([100, 250, 302], 400, [2, 4, 3]) and says(found.assumptions, "not yet done: 3 rows")


def test_unknown_states_are_asked_about_in_one_message():
    text = orders("status", "Afgerond", "Wachtend", "Wachtend", "Vervallen")
    message = refusal(text)
    assert all(f"--events {word}" in message for word in ("Afgerond=done", "Wachtend=open", "Vervallen=cancelled"))
    said = {"afgerond": "done", "Wachtend": "Open", "Vervallen": "cancelled"}
    assert summary(fit(text, unit="h", events=said))[0] == [100, 250, 302]


def test_an_open_breakdown_with_no_start_is_left_out_with_a_warning():
    found = fit(orders(*STATES["Maximo"]) + "; A,,,fault,APPR", unit="h")
    assert summary(found)[0] == [100, 250, 302] and says(
        found.warnings, "Open orders with no 'start' are left out (row 8"
    )


def test_a_state_that_is_denied_is_not_known():
    assert "'Not yet closed' is not a known state" in refusal(
        orders("status", "done", "Not yet closed", "open", "void")
    )


# The orders were closed long after the machine ran again.
LATE = (
    "A,@0,@24,PM,2; A,@102,@120,fault,2; A,@254,@275,fault,4; A,@280,@299,setup,2; A,@310,@330,fault,3; "
    "A,@413,@413,setup,0"
)


@pytest.mark.parametrize("header", ["Downtime (h)", "Downtime Hours", "Ausfallzeit [h]"])
def test_a_downtime_counts_for_more_than_an_orders_end(header):
    assert summary(fit(hours(f"asset,start,finish,type,{header};{LATE}"), unit="h")) == RIGHT


def test_a_downtime_with_no_unit_is_asked_about_unless_it_repeats_the_times():
    def read(rows, **options):
        return fit(hours(f"asset,start,finish,type,Downtime;{rows}"), unit="h", **options)

    found, flags = by_the_one_command(read, LATE)
    assert list(map(str, flags)) == ["--duration-unit h"] and summary(found) == RIGHT
    same = read("A,@0,@2,PM,120; A,@102,@104,fault,120; A,@254,@258,fault,240; A,@310,@313,fault,180")
    assert summary(same)[2] == [2, 4, 3] and says(same.assumptions, "not used: Downtime")


def test_a_machine_does_not_age_while_it_waits_for_its_repair():
    ages, _, lengths = summary(fit(hours(f"asset,start,finish,type,Repair time (h);{LATE}"), unit="h"))
    assert (ages, lengths) == ([78, 212, 228], [2, 4, 3])


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Total Cost,Labor Cost", ["430,1", "1000,1", "1980,1", ",1"]),
        ("Labour cost,Parts cost", ["400,30", "1000,", "980,1000", ","]),
        ("Kosten (EUR)", ["430 €", "EUR 1000", "1980.00", "tbd"]),
    ],
)
def test_costs_are_those_of_the_total_or_else_the_sum_of_the_shares(headers, cells):
    rows = (f"A,{age},{word},{own}" for age, word, own in zip((5, 20, 35, 40), ("PM", 1, 1, 1), cells, strict=True))
    found = fit(f"id,age,event,{headers};" + ";".join(rows))
    group = found.summary()["groups"]["all"]
    assert (group["pm_cost"]["mean"], group["repair_cost"]["mean"], group["repair_cost"]["count"]) == (430, 1490, 2)
    assert says(found.warnings, "Costs that cannot be read") == ("tbd" in cells)


def test_a_column_of_other_costs_is_not_dropped_in_silence():
    found = fit("id,age,event,Estimated cost; A,10,1,5; A,25,1,7; A,30,1,9")
    assert says(found.warnings, "--column 'cost=Estimated cost'") and found.groups["all"].repair_cost is None


def test_dates_that_were_saved_as_numbers_are_asked_about():
    rows = "A,46023,46023.5,PM; A,46033.5,46033.75,fault; A,46048.75,46049,fault; A,46054,46054.25,fault"
    found, flags = by_the_one_command(lambda **options: shopworn.fit(table(f"id,start,end,type;{rows}"), **options))
    assert [flag.value for flag in flags] == ["start=dates", "end=dates"] and summary(found)[0] == [10, 25, 30]


def test_a_failure_that_names_no_part_is_of_another():
    found = fit("id,age,event,part; A,10,1,belt; A,25,1,; A,30,1,belt; A,35,1,belt", by="component")
    assert found.groups["belt"].failures == 3 and "other" in found.skipped and says(found.warnings, "name no part")
