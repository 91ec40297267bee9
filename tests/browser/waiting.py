"""Conditions that browser tests wait for."""

import time
from contextlib import contextmanager

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

_GIVE_UP_SECONDS = 60


def settle(page):
    page.wait_for_selector("[data-test-script-state=notRunning]")


def next_frame(page):
    page.evaluate("new Promise(requestAnimationFrame)")


class Runs:
    """Counts the runs of the script that the server has ended, though the page may not know yet."""

    def __init__(self, page):
        self.page, self.ended = page, 0

    def note(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("script_finished"):
            self.ended += message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN

    def listen(self):
        """Call this before the page connects."""
        self.page.on("websocket", lambda socket: socket.on("framereceived", self.note))
        return self

    @contextmanager
    def answered(self, runs=1):
        """Wait for the end of the runs that the block brings about."""
        before, deadline = self.ended, time.monotonic() + _GIVE_UP_SECONDS
        yield
        while self.ended < before + runs:
            assert time.monotonic() < deadline, "The server didn't answer."
            next_frame(self.page)
