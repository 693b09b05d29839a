"""Small things that every stage uses, and that know nothing of sites or rules."""
