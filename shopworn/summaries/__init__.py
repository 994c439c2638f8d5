"""What a study found, as the typed records that summary.json holds."""
