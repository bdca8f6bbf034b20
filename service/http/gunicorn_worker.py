"""gunicorn's threaded worker, for a class whose connections last a whole lesson."""

import socket
import time
from typing import Any

from gunicorn.workers import gthread

PAUSE_A_CONNECTION, LONGEST_PAUSE = 5e-5, 5e-3  # seconds
FIRST_BYTE_SECONDS = 0.001


class Worker(gthread.ThreadWorker):
    def accept(self, listener: socket.socket) -> None:
        """The worker with the fewest connections gets there first.

        Left alone, one takes nearly all of them. With SO_REUSEPORT it is chance, and 60 to 40.
        """
        time.sleep(min(PAUSE_A_CONNECTION * self.nr_conns, LONGEST_PAUSE))
        super().accept(listener)

    def handle(self, conn: gthread.TConn) -> Any:
        """A browser opens connections before it needs them, and each would hold a thread for 5 s.

        gunicorn's own constant for that wait also bounds the end of each request. If that were
        as brief, a busy worker would drop connections that it had promised to keep.
        """
        if not conn.initialized and not conn.wait_for_data(FIRST_BYTE_SECONDS):
            return gthread._DEFER
        return super().handle(conn)
