"""Whether the server still owes a tab an answer, as told by the messages between them."""

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg


class Traffic:
    def __init__(self, page):
        self.requests = 0  # for a redraw, other than by a timer
        self._waiting, self._running = None, False
        page.on("websocket", self._connect)

    @property
    def busy(self):
        return self._waiting is not None or self._running

    def _connect(self, socket):
        self._waiting, self._running = None, False
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.requests += 1
            self._waiting = message.rerun_script.fragment_id

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            fragments = message.metadata.run.fragment_ids
            if not fragments or self._waiting in fragments:
                self._waiting, self._running = None, True
        elif message.HasField("script_finished"):
            self._running &= message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
