"""A visitor without a browser, since twenty browsers would measure the machine, not the server."""

import asyncio
import time
from dataclasses import dataclass, field
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect
from websockets.typing import Subprotocol

SLIDERS = {"false_alarms": "ar", "copulas": "ar", "detection": "noise_ar"}


@dataclass
class Visitor:
    """Watches a live curve as the front end does, and moves one slider now and then."""

    page: str
    query: str
    slider_key: str
    waits: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    seen: set[str] = field(default_factory=set)
    redraws: int = 0
    _page_hash: str = ""
    _slider_id: str = ""
    _slider_value: float | None = None
    _timer: tuple[str, float] | None = None
    _drawn: asyncio.Event = field(default_factory=asyncio.Event)

    async def attend(self, url: str, moves: list[tuple[float, float]]) -> None:
        """`moves` are seconds to watch for, each followed by a value for the slider."""
        address = url.replace("http", "ws") + "/_stcore/stream"
        options: dict[str, Any] = {"max_size": None, "proxy": None, "ping_interval": None}
        async with connect(address, subprotocols=[Subprotocol("streamlit")], **options) as socket:
            listening = asyncio.create_task(self._listen(socket))
            await self._full_run(socket)
            for seconds, value in moves:
                until = time.monotonic() + seconds
                while (left := until - time.monotonic()) > 0:
                    pause = self._timer[1] if self._timer else 0.5
                    await asyncio.sleep(min(pause, left))
                    if self._timer and pause < left:
                        await socket.send(self._request(self._timer[0]))
                self._slider_value = value
                self.waits.append(await self._full_run(socket))
            listening.cancel()

    async def _full_run(self, socket: Any) -> float:
        began = time.perf_counter()
        self._drawn.clear()
        await socket.send(self._request())
        await asyncio.wait_for(self._drawn.wait(), 45)
        return time.perf_counter() - began

    def _request(self, fragment: str = "") -> bytes:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.query_string = self.page, self.query
        state.page_script_hash = self._page_hash  # without it, st.rerun loses the page
        state.context_info.timezone = "UTC"  # as a browser does, to get the same charts
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        if self._slider_value is not None:
            slider = state.widget_states.widgets.add(id=self._slider_id)
            slider.double_array_value.data.append(self._slider_value)
        return bytes(message.SerializeToString())

    async def _listen(self, socket: Any) -> None:
        timer = None
        async for data in socket:
            message = ForwardMsg.FromString(data)
            element = message.delta.new_element
            if message.HasField("auto_rerun"):
                timer = message.auto_rerun.fragment_id, message.auto_rerun.interval
            elif message.HasField("navigation"):
                self._page_hash = message.navigation.page_script_hash
            elif message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            elif message.HasField("script_finished"):
                self.redraws += 1
                if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                    self._timer, timer = timer, None  # a full run replaces the timer
                    self._drawn.set()
            elif element.slider.id.endswith(f"-{self.slider_key}"):
                self._slider_id = element.slider.id
            elif element.HasField("exception") or element.HasField("alert"):
                self.errors.append(str(element))
            else:
                self.seen |= {element.html.body, element.markdown.body}
