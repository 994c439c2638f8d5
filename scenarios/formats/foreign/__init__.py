"""Shops and schedules in the formats of other tools. None of those tools is imported."""
