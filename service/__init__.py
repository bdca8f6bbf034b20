"""The cache, the HTTP routes and the command line."""

import os

# Before NumPy loads. The matrices are small, and on a busy machine the threads of the linear
# algebra library wait for one another: a 200 × 200 problem then takes seconds.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
