"""A session with no browser behind it: Streamlit's own messages over its socket. Ten of these fit a small machine."""

import time
from contextlib import ExitStack
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from tests.browser.harness import PATIENCE, Server


class Tab:
    def __init__(self, server: Server, query: str = "") -> None:
        address, self._stack = server.url.replace("http", "ws", 1) + "/_stcore/stream", ExitStack()
        self._socket = self._stack.enter_context(connect(address, max_size=None, max_queue=None, proxy=None))
        self._query = query
        self._elements: list[Any] = []
        self._rerun()

    def close(self) -> None:
        self._stack.close()

    @property
    def headline(self) -> str:
        return str(self._all("heading")[0].body.rpartition("] ")[2])

    @property
    def figures(self) -> dict[str, str]:
        return {metric.label: metric.body for metric in self._all("metric")}

    def slide(self, separation: float) -> None:
        slider = self._all("slider")[0]
        self._rerun({"id": slider.id, "double_array_value": {"data": [separation]}})

    def wait_for(self, headline: str) -> None:
        deadline = time.monotonic() + PATIENCE / 1000
        while self.headline != headline:
            assert time.monotonic() < deadline, f"the headline is still {self.headline!r}"
            time.sleep(0.4)
            self._rerun()

    def _all(self, kind: str) -> list[Any]:
        return [getattr(element, kind) for element in self._elements if element.WhichOneof("type") == kind]

    def _rerun(self, *widgets: Any) -> None:
        request: Any = {"query_string": self._query, "widget_states": {"widgets": widgets}}
        self._socket.send(BackMsg(rerun_script=request).SerializeToString())
        while True:
            data = self._socket.recv(timeout=PATIENCE / 1000)
            assert isinstance(data, bytes)
            message = ForwardMsg.FromString(data)
            if message.HasField("new_session"):
                self._elements = []
            elif message.delta.HasField("new_element"):
                self._elements.append(message.delta.new_element)
            elif message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                return
