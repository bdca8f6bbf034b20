"""What every request passes through: the URL prefix, the class password and the headers."""

import hmac
import html
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Request, Response, request
from flask.sessions import SessionInterface, SessionMixin
from werkzeug.utils import redirect

from service.http.paths import HEALTH_CHECK
from service.settings import Settings

LONGEST_REDIRECT = 3000  # nginx has 4 kB for all the headers of a reply


def _redirection(target: str) -> WSGIApplication:
    if len(target) <= LONGEST_REDIRECT:
        return redirect(target, 308)
    page = f'<!DOCTYPE html><meta http-equiv="refresh" content="0; url={html.escape(target)}">'
    return Response(page + '<link rel="icon" href="data:,">', mimetype="text/html")


def _under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """It works whether or not the proxy strips the prefix."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path, query = environ.get("PATH_INFO", ""), environ.get("QUERY_STRING", "")
        if path == prefix:
            target = f"{prefix}/?{query}" if query else f"{prefix}/"
            return _redirection(target)(environ, start_response)
        if path.startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix)
        return application(environ, start_response)

    return serve


def require_password(server: Flask, password: str) -> None:
    """HTTP Basic authentication, with any user name."""

    @server.before_request
    def check() -> Response | None:
        given = (request.authorization and request.authorization.password) or ""
        if request.path == HEALTH_CHECK or hmac.compare_digest(given.encode(), password.encode()):
            return None
        return Response(
            "This FracEpi needs the class password. Any user name will do.\n",
            401,
            {"WWW-Authenticate": 'Basic realm="FracEpi", charset="UTF-8"'},
            mimetype="text/plain",
        )


class NoSessions(SessionInterface):
    """FracEpi sets no cookies. Flask would prepare to check one at every request."""

    def open_session(self, app: Flask, request: Request) -> None:
        return None

    def save_session(self, app: Flask, session: SessionMixin, response: Response) -> None:
        """Flask never saves the session that stands for none."""


def _with_security_headers(
    application: WSGIApplication, policy: str, frame_ancestors: str
) -> WSGIApplication:
    def headers(ancestors: str) -> list[tuple[str, str]]:
        whole = f"{policy}; frame-ancestors {ancestors}" if ancestors else policy
        return [
            ("X-Content-Type-Options", "nosniff"),
            ("Referrer-Policy", "no-referrer"),
            ("Content-Security-Policy", whole),
        ]

    usual, embedded = headers("'self'"), headers(frame_ancestors)

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # Only a link made for embedding may stand in another site's frame.
        is_embedded = environ.get("QUERY_STRING") and Request(environ).args.get("mode") == "embed"
        added = embedded if is_embedded else usual

        def start(status: str, own: list[tuple[str, str]], *error: Any) -> Any:
            return start_response(status, own + added, *error)

        return application(environ, start)

    return serve


def guard(server: Flask, settings: Settings, script_hashes: Iterable[str]) -> None:
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'"
    )
    server.session_interface = NoSessions()
    application = _with_security_headers(server.wsgi_app, policy, settings.frame_ancestors)
    if settings.prefix:
        application = _under_prefix(application, settings.prefix)
    server.wsgi_app = application  # type: ignore[method-assign,assignment]
