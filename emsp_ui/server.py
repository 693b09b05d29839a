"""Streamlit's command line, with the workers already warming up so that the first visitor does not wait for them."""

from streamlit.web import cli

from emsp_ui.pool import shared_pool

if __name__ == "__main__":
    shared_pool()
    cli.main(prog_name="streamlit")
