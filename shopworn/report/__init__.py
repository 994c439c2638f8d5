"""Reports: figures, and pages that open offline."""
