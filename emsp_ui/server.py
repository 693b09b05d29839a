"""Streamlit's command line, with the workers already warming up so that the first visitor does not wait for them."""

from streamlit.runtime.pages_manager import PagesManager
from streamlit.web import cli

from emsp_ui.session.pool import shared_pool
from emsp_ui.session.shelf import shared_shelf

if __name__ == "__main__":
    shared_shelf()  # a bad setting is refused now, not at the first visit
    shared_pool()
    # Otherwise a first visitor who comes straight to /compare gets the script in pages/ without app.py around it.
    PagesManager.uses_pages_directory = False
    cli.main(prog_name="streamlit")
