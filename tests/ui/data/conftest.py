import pytest
from streamlit.testing.v1 import AppTest

from emsp_core.common.paths import APP


@pytest.fixture
def page():
    return AppTest.from_file(str(APP.with_name("pages") / "data.py"), default_timeout=120).run()
