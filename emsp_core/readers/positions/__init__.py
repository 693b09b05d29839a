"""Where each row is: from the cells or shapes that say so to coordinates."""
