import socket
import tomllib

import pytest

from emsp_core import InputError
from emsp_core.cli.app import SETTINGS, serve
from tests.browser.harness import ROOT


def test_a_busy_port_says_what_to_do():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match=r"in use.*--port \d+"):
        serve("127.0.0.1", taken.getsockname()[1])


def test_a_port_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="1 to 65535"):
        serve("127.0.0.1", 70000)


def test_plain_streamlit_run_has_the_same_settings_and_stays_on_loopback():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    flat = {f"{section}.{name}": str(value).lower() for section in config for name, value in config[section].items()}
    assert flat.items() >= (SETTINGS | {"server.address": "127.0.0.1", "browser.gatherUsageStats": "false"}).items()
