"""What a solver printed, within a fixed size."""

KEPT_BYTES = 32 * 1024
"""Of the start of the output, and as many of its end."""


class Log:
    def __init__(self) -> None:
        self._head = self._tail = b""
        self._total = 0

    def add(self, data: bytes) -> None:
        room = KEPT_BYTES - len(self._head)
        self._head += data[:room]
        self._tail = (self._tail + data[room:][-KEPT_BYTES:])[-KEPT_BYTES:]
        self._total += len(data)

    def text(self) -> str:
        cut = self._total - len(self._head) - len(self._tail)
        middle = f"\n[{cut:,} bytes left out]\n".encode() if cut else b""
        return (self._head + middle + self._tail).decode(errors="replace")
