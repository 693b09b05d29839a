"""The Thresholds page: one rule swept over a range."""
