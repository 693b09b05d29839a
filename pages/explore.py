"""Explore: set the rules, and see the best selection on the map."""

from emsp_ui.explore import address, board, details, outcome, screen, sidebar

address.synchronise()
now = outcome.start()  # first, so that the solver works while the controls are drawn
size = screen.map_size()
sidebar.draw()
board.draw(now, size)
details.draw(now, size)
