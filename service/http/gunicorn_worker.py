"""gunicorn's threaded worker, for a class whose connections last a whole lesson."""

import socket
import time
from contextlib import suppress
from typing import Any

from gunicorn.workers import gthread

from service.http.paths import CALLBACK

# In seconds. Before it accepts, a worker pauses for each connection and each unanswered request.
PAUSE_A_CONNECTION, PAUSE_A_REQUEST, LONGEST_PAUSE = 5e-5, 1e-3, 1e-2
FIRST_BYTE_SECONDS = 0.001
BEHIND = 8  # unanswered requests, at which a worker gives connections away
GIVE_AWAY_EVERY = 0.1  # seconds


class Worker(gthread.ThreadWorker):
    unanswered = 0
    gave_away_at = 0.0

    def accept(self, listener: socket.socket) -> None:
        """The least busy worker gets there first.

        Left alone, one takes nearly all of them. With SO_REUSEPORT it is chance, and 60 to 40.
        """
        pause = PAUSE_A_CONNECTION * self.nr_conns + PAUSE_A_REQUEST * self.unanswered
        time.sleep(min(pause, LONGEST_PAUSE))
        super().accept(listener)

    def enqueue_req(self, conn: gthread.TConn) -> None:
        self.unanswered += 1
        super().enqueue_req(conn)

    def finish_request(self, conn: gthread.TConn, fs: Any) -> None:
        self.unanswered -= 1
        super().finish_request(conn, fs)

    def handle_request(self, req: Any, conn: gthread.TConn) -> Any:
        """A worker that falls behind ends a connection with its reply, for another to take."""
        is_behind = self.unanswered >= BEHIND and self.cfg.workers > 1
        is_due = time.monotonic() > self.gave_away_at + GIVE_AWAY_EVERY
        if not (is_behind and is_due and req.path.endswith(CALLBACK)):
            return super().handle_request(req, conn)
        self.gave_away_at = time.monotonic()
        req.force_close()
        super().handle_request(req, conn)
        with suppress(OSError):  # or the whole worker would wait for the browser to hang up
            conn.sock.shutdown(socket.SHUT_RD)
        return False

    def handle(self, conn: gthread.TConn) -> Any:
        """A browser opens connections before it needs them, and each would hold a thread for 5 s.

        gunicorn's own constant for that wait also bounds the end of each request. If that were
        as brief, a busy worker would drop connections that it had promised to keep.
        """
        if not conn.initialized and not conn.wait_for_data(FIRST_BYTE_SECONDS):
            return gthread._DEFER
        return super().handle(conn)
