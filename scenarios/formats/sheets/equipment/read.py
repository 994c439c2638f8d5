"""The steps of reading a shop's equipment, in order."""

from collections.abc import Mapping, Sequence

from scenarios.formats.draft import Draft, programme_rows
from scenarios.formats.sheets.equipment.components_in import read_components, read_spares, read_survival
from scenarios.formats.sheets.equipment.intervals import add_interval_columns
from scenarios.formats.sheets.equipment.programme_in import read_programme
from scenarios.formats.tables import Table


def read_equipment(tables: Mapping[str, Sequence[Table]], draft: Draft, unit: str) -> None:
    """Put the components into the draft's machines, and the spares and the programme into its settings."""
    read_components(tables.get("components", ()), draft, unit)
    for table in tables.get("survival", ()):
        read_survival(table, draft, unit)
    for table in tables.get("spares", ()):
        read_spares(table, draft, unit)
    programme = programme_rows(draft)
    programme += [row for table in tables.get("programme", ()) for row in read_programme(table, draft, unit)]
    add_interval_columns([*tables.get("machines", ()), *tables.get("components", ())], programme, draft, unit)
    if programme:
        draft.settings["programme"] = programme
