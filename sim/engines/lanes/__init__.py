"""The compiled replay, which runs plans whose sequences are kept, many replications at a time."""
