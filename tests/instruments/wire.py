"""A serial line with its own clock. As on a real one, reopening it discards nothing."""

from collections import deque

# The modules of `instruments` that look at the clock, or sleep.
TIMED = (
    "links.link",
    "links.connection",
    "links.prologix",
    "session",
    "control",
    "drivers.line.listener",
    "drivers.modbus.driver",
)


class Wire:
    """`replies` maps a request to its reply, to a list of them (the last repeats), or is a function.

    Replies keep their order, and come `latency` seconds after the request or after the reply before.
    """

    networked = whole_messages = False

    def __init__(self, replies):
        self.replies = replies
        self.now = self.slept_through = 0.0
        self.latency = 0.01
        self.sent, self.sent_at = [], []
        self._coming = deque()

    def monotonic(self):
        return self.now

    def time(self):
        return self.now + self.slept_through

    def sleep(self, seconds):
        self.now += seconds

    def print(self, data, after=0.0):
        start = max(self.now, self._coming[-1][0]) if self._coming else self.now
        self._coming.append((start + after, data))

    def write(self, data):
        self.sent.append(data)
        self.sent_at.append(self.now)
        reply = self.replies(data) if callable(self.replies) else self.replies.get(data)
        if isinstance(reply, list):
            reply = reply.pop(0) if len(reply) > 1 else reply[0]
        for piece in reply if isinstance(reply, tuple) else [reply] if reply else []:
            self.print(piece, self.latency)

    def receive(self, wait):
        if self._coming and self._coming[0][0] <= self.now + wait:
            due, data = self._coming.popleft()
            self.now = max(self.now, due)
            return data
        self.now += wait
        return b""

    def close(self):
        pass


def answering(device):
    """An emulator's device, as the replies of a `Wire`."""
    received = bytearray()

    def reply(data):
        received.extend(data)
        return b"".join(map(device.reply_to, iter(lambda: device.take_request(received), None)))

    return reply
