"""The page that races algorithms."""
