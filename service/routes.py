"""The HTTP interface: /api/v1 and the health check."""

from typing import Any

import segno
from flask import Blueprint, Response, jsonify, request
from flask_caching import Cache

from models.errors import SolveError, UserError
from models.link import read_option, scenario_from, split_query, write_scenario
from models.scenario import Scenario
from service.cache import remembered
from service.readiness import warm_up
from service.results import analysis_of, as_csv, read_times, time_courses

LONGEST_QR_LINK = 2953  # bytes: what the largest QR code holds


def _read_request(*own_keys: str) -> tuple[Scenario, dict[str, str]]:
    pairs = split_query("?" + request.query_string.decode(errors="replace"))
    own = {key: text for key, text in pairs if key in own_keys}
    return scenario_from(tuple(pair for pair in pairs if pair[0] not in own)), own


def create_routes(cache: Cache) -> Blueprint:
    routes = Blueprint("api", __name__)

    @routes.errorhandler(UserError)
    def refuse(error: UserError) -> tuple[Response, int]:
        status = 422 if isinstance(error, SolveError) else 400
        return jsonify(error=error.message, field=error.field), status

    @routes.get("/api/v1/simulate")
    def simulate() -> Response:
        scenario, own = _read_request("t", "format")
        form = read_option(own.get("format", "json"), "format", ("json", "csv"))
        if "t" in own:
            courses = time_courses(scenario, read_times(own["t"], scenario))
        else:
            key = f"simulate {write_scenario(scenario)}"
            courses = remembered(cache, key, lambda: time_courses(scenario))
        return Response(as_csv(courses), mimetype="text/csv") if form == "csv" else jsonify(courses)

    @routes.get("/api/v1/analyse")
    def analyse() -> dict[str, Any]:
        scenario, _ = _read_request()
        key = f"analyse {write_scenario(scenario)}"
        return remembered(cache, key, lambda: analysis_of(scenario))

    @routes.get("/api/<path:_rest>")
    def unknown(_rest: str) -> tuple[Response, int]:
        return jsonify(error="The routes are /api/v1/simulate and /api/v1/analyse.", field=""), 404

    @routes.post("/qr")
    def qr_code() -> dict[str, str]:
        link = request.get_data()
        if len(link) > LONGEST_QR_LINK:
            return {"error": "This link is too long for a QR code. Remove a pin, or copy the link."}
        code = segno.make(link, error="l", micro=False)
        return {"image": code.svg_data_uri(light="white", omitsize=True)}

    @routes.get("/healthz")
    def health() -> dict[str, str]:
        warm_up()
        return {"status": "ok"}

    return routes
