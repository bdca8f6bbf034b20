"""Settings for flask-compress."""

from flask import Request

MOST_BUNDLES = 40


class _Bundles(dict[str, bytes]):
    """Keeps Dash's and plotly's scripts compressed: a whole class asks for them in one minute."""

    def set(self, key: str, compressed: bytes) -> None:
        if "/_dash-component-suites/" in key and len(self) < MOST_BUNDLES:
            self[key] = compressed


def _key(request: Request) -> str:
    return request.path if request.method == "GET" else ""


COMPRESSION = {
    "COMPRESS_ALGORITHM": "gzip",
    "COMPRESS_LEVEL": 1,
    "COMPRESS_STREAMS": False,  # flask-compress never closes a file that it streams
    "COMPRESS_CACHE_BACKEND": _Bundles,
    "COMPRESS_CACHE_KEY": _key,
}
