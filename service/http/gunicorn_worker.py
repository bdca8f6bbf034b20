"""gunicorn's threaded worker, for a class whose connections last a whole lesson."""

import socket
import time

from gunicorn.workers import gthread

# A browser opens connections before it needs them, and each would hold a thread for five seconds.
gthread.DEFAULT_WORKER_DATA_TIMEOUT = 0.001

PAUSE_A_CONNECTION, LONGEST_PAUSE = 5e-5, 5e-3  # seconds


class Worker(gthread.ThreadWorker):
    def accept(self, listener: socket.socket) -> None:
        """The worker with the fewest connections gets there first.

        Left alone, one takes nearly all of them. With SO_REUSEPORT it is chance, and 60 to 40.
        """
        time.sleep(min(PAUSE_A_CONNECTION * self.nr_conns, LONGEST_PAUSE))
        super().accept(listener)
