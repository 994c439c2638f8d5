"""The tables of a plant: its calendars and changeovers."""
