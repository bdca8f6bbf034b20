"""How replies are compressed: by flask-compress, and a slider's by something quicker."""

from functools import lru_cache

from flask import Request, Response, request
from isal import igzip
from werkzeug.http import parse_accept_header

from service.http.paths import CALLBACK

MOST_BUNDLES = 40


class _Bundles(dict[str, bytes]):
    """Keeps Dash's and plotly's scripts compressed: a whole class asks for them in one minute."""

    def set(self, key: str, compressed: bytes) -> None:
        if "/_dash-component-suites/" in key and len(self) < MOST_BUNDLES:
            self[key] = compressed


def _key(request: Request) -> str:
    return request.path if request.method == "GET" else ""


@lru_cache(maxsize=16)
def _takes_gzip(accepted: str) -> bool:
    return bool(parse_accept_header(accepted)["gzip"])


def compress_a_callback(response: Response) -> Response:
    """Python's own gzip took 7% of a slider's move. flask-compress leaves this reply alone."""
    is_callback = request.path == CALLBACK and response.status_code == 200
    if is_callback and _takes_gzip(request.environ.get("HTTP_ACCEPT_ENCODING", "")):
        response.set_data(igzip.compress(response.get_data(), 1))
        response.content_encoding = "gzip"
    return response


COMPRESSION = {
    "COMPRESS_ALGORITHM": "gzip",
    "COMPRESS_LEVEL": 1,
    "COMPRESS_STREAMS": False,  # flask-compress never closes a file that it streams
    "COMPRESS_CACHE_BACKEND": _Bundles,
    "COMPRESS_CACHE_KEY": _key,
}
