"""The bundled plant, its file and its workbook are one shop."""

from dataclasses import replace

import shopworn
from tests.shops import EXAMPLES


def test_the_workbook_and_the_file_hold_the_bundled_plant():
    shop = shopworn.read_scenario("machine-shop")
    assert shopworn.read_scenario(EXAMPLES.parent / "scenarios/cases/machine-shop.json") == shop
    book = shopworn.read_scenario(EXAMPLES / "machine-shop.xlsx")
    assert replace(book, notes=shop.notes) == shop
    assert "generated" in book.notes[0]
