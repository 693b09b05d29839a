"""Sizes at which one method gives way to another. No answer depends on them; tests shrink them to reach every path."""

TINY = 120
"""With this few sites, the integer program is quicker than any local search."""
BITS = 600_000_000
"""The most bits in a table of sites against sites, or against places."""
BATCH = 1000
"""Groups of sites that are too close only to each other are handled about this many sites at a time."""
PART = 150
"""Independent parts of a program are solved about this many columns at a time."""
PAIRS = 2_000_000
"""The most close pairs that are ever listed."""
ENTRIES = 150_000
"""A program with more close pairs, or pairs of a site and a place, is put off until multipliers have shrunk it."""
CORE = 300
"""Promising sites in the first program that looks for a better selection."""
STEPS = 300
"""Of the multipliers, in the first round."""
MOVES = 20
"""Of the first local search, for each chosen site."""
MANY = 6000
"""With more sites than this, pricing usually comes before the search for stand-ins."""
CHOICES = 20_000
"""The most partial packings that a front may carry."""
