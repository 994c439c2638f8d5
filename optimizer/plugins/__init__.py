"""Users' own planners and policies: finding their classes, and checking the plans that they return."""
