"""The HTTP interface: /api/v1 and the health check."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, jsonify, request
from flask_caching import Cache

from models.errors import SolveError, UnavailableError, UserError
from models.scenario.link import read_option, scenario_from, split_query, write_scenario
from models.scenario.scenario import Scenario
from service.chance import chance_of, read_draw
from service.http.paths import HEALTH_CHECK
from service.http.patience import as_a_job, patiently
from service.jobs.admission import Admission
from service.readiness import warm_up
from service.results import analysis_of, as_csv, map_of, read_times, time_courses
from service.settings import Settings
from service.storage.cache import remembered


def _read_request(*own_keys: str) -> tuple[Scenario, dict[str, str]]:
    pairs = split_query("?" + request.query_string.decode(errors="replace"))
    own = {key: text for key, text in pairs if key in own_keys}
    return scenario_from(tuple(pair for pair in pairs if pair[0] not in own)), own


def create_routes(cache: Cache, settings: Settings) -> Blueprint:
    routes, admission = Blueprint("api", __name__), Admission(settings)

    def answer(key: str, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        return remembered(cache, key, lambda: patiently(key, compute, settings.job_seconds))

    @routes.errorhandler(UserError)
    def refuse(error: UserError) -> tuple[Response, int]:
        busy = isinstance(error, UnavailableError)
        status = 503 if busy else 422 if isinstance(error, SolveError) else 400
        return jsonify(error=error.message, field=error.field), status

    @routes.get("/api/v1/simulate")
    def simulate() -> Response:
        scenario, own = _read_request("t", "format")
        form = read_option(own.get("format", "json"), "format", ("json", "csv"))
        times = read_times(own["t"], scenario) if "t" in own else None
        key = f"simulate {write_scenario(scenario)} {own.get('t')}"
        courses = answer(key, lambda: time_courses(scenario, times))
        return Response(as_csv(courses), mimetype="text/csv") if form == "csv" else jsonify(courses)

    @routes.get("/api/v1/analyse")
    def analyse() -> dict[str, Any]:
        scenario, _ = _read_request()
        key = f"analyse {write_scenario(scenario)}"
        return answer(key, lambda: analysis_of(scenario))

    @routes.get("/api/v1/map")
    def outcome_map() -> dict[str, Any]:
        scenario, own = _read_request("x", "y", "metric")
        key = f"map {write_scenario(scenario)} {sorted(own.items())}"
        return as_a_job(key, lambda progress: map_of(scenario, own, progress), admission)

    @routes.get("/api/v1/chance")
    def chance() -> dict[str, Any]:
        scenario, own = _read_request("runs", "seed", "exact")
        draw = read_draw(own, scenario)
        key = f"chance {write_scenario(scenario)} {draw}"
        return as_a_job(key, lambda progress: chance_of(scenario, draw, progress), admission)

    @routes.get("/api/<path:_rest>")
    def unknown(_rest: str) -> tuple[Response, int]:
        message = "The routes under /api/v1/ are simulate, analyse, map and chance."
        return jsonify(error=message, field=""), 404

    @routes.get(HEALTH_CHECK)
    def health() -> dict[str, str]:
        warm_up()
        return {"status": "ok"}

    return routes
