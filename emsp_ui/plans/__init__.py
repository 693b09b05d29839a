"""Kept plans: `keeping` holds them and has the control for Explore, and `page` shows them side by side."""
