"""The search for a maintenance programme and its spares. docs/programme.md has the method."""
