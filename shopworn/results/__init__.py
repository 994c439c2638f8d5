"""What the results of several commands share, and how they are saved and read again."""
