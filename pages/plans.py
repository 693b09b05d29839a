"""Plans: the results that were kept, side by side."""

from emsp_ui.plans import page

page.draw()
