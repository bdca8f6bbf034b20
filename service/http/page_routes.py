"""Routes that only the page uses: QR codes, uploads and the queue of jobs."""

from typing import Any

import segno
from flask import Blueprint, Response, jsonify, request
from werkzeug.exceptions import RequestEntityTooLarge

from models.errors import InputError, UserError
from models.limits import LARGEST_UPLOAD
from models.scenario.link import shortest_link
from service.jobs.admission import Admission
from service.jobs.running import trouble_with
from service.settings import Settings
from service.storage.uploads import read_secret, save_upload

LONGEST_QR_LINK = 2953  # bytes: what the largest QR code holds


def create_page_routes(settings: Settings) -> Blueprint:
    routes, admission = Blueprint("page", __name__), Admission(settings)

    @routes.errorhandler(UserError)
    def refuse(error: UserError) -> Response:
        # The page shows the reason; an error status would only litter the browser's console.
        return jsonify(error=error.message)

    @routes.post("/qr")
    def qr_code() -> dict[str, str]:
        link = shortest_link(request.get_data().decode(errors="replace")).encode()
        if len(link) > LONGEST_QR_LINK:
            raise InputError("This link is too long for a QR code. Remove a pin, or copy the link.")
        code = segno.make(link, error="l", micro=False)
        return {"image": code.svg_data_uri(light="white", omitsize=True)}

    @routes.post("/uploads")
    def upload() -> dict[str, str]:
        browser = read_secret(request.headers.get("X-Browser"), "browser's key")
        request.max_content_length = LARGEST_UPLOAD
        try:
            data = request.get_data(cache=False)
        except RequestEntityTooLarge:
            raise InputError(f"A file may have at most {LARGEST_UPLOAD // 2**20} MB.") from None
        name = request.args.get("name", "data")
        return {
            "handle": save_upload(admission.store, browser, name, data, settings.upload_seconds)
        }

    @routes.put("/jobs/<ticket>")
    def admit(ticket: str) -> dict[str, Any]:
        return {"position": admission.admit(read_secret(ticket, "ticket"))}

    @routes.post("/jobs/<ticket>")
    def renew(ticket: str) -> dict[str, Any]:
        admission.renew(read_secret(ticket, "ticket"))
        return {"trouble": trouble_with(admission.store, ticket)}

    @routes.delete("/jobs/<ticket>")
    def release(ticket: str) -> dict[str, Any]:
        admission.release(read_secret(ticket, "ticket"))
        return {}

    return routes
