"""The API's routes."""

import math
from importlib.metadata import version
from typing import Annotated, Any

from fastapi import Body, Depends, FastAPI, HTTPException, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse, Response, StreamingResponse
from fastapi.security import HTTPBearer

from daq.errors import HeatrigError, InputError
from daq.live.api.answers import EventAnswer, HistoryAnswer, Problem, RigAnswer
from daq.live.api.metrics import metrics
from daq.live.api.stream import Streams
from daq.live.run import Run
from daq.live.status import ChannelState, Status
from daq.pipeline.actions import OperatorAction
from daq.tables import Cell

After = Annotated[int, Query(ge=0, description="Only those with a greater number")]
Seconds = Annotated[float | None, Query(allow_inf_nan=False)]
_REFUSALS: dict[int | str, dict[str, Any]] = {
    code: {"model": Problem, "description": why}
    for code, why in {
        400: "The body is not JSON",
        401: "No valid token",
        403: "The token can only watch",
        409: "It cannot be done on this rig, or not now",
        413: "The body is too long",
        422: "The request is malformed",
        503: "The run is ending, or has too many clients",
    }.items()
}


def build_api(run: Run) -> FastAPI:
    """The routes, which trust their caller: `Guard` goes in front of them."""
    monitor, streams = run.monitor, Streams(run.monitor)
    api = FastAPI(
        title="heatrig",
        version=version("heatrig"),
        docs_url=None,
        redoc_url=None,
        dependencies=[Depends(HTTPBearer(auto_error=False))],
        responses=_REFUSALS,
        exception_handlers={HeatrigError: _refuse, RequestValidationError: _refuse, Exception: _refuse},
    )

    @api.get("/status")
    def status() -> Status:
        """The gate, the heat balance, the main results, and what is safely stored."""
        return monitor.status()

    @api.get("/channels")
    def channels() -> list[ChannelState]:
        """Every channel and result in the last scan."""
        return monitor.channels()

    @api.get("/rig")
    def rig() -> RigAnswer:
        """The rig file."""
        return RigAnswer.of(monitor)

    @api.get("/history", response_model=HistoryAnswer)
    def history(
        name: Annotated[list[str] | None, Query(description="Repeat it for several; without it, all")] = None,
        since: Seconds = None,
        until: Seconds = None,
        most: Annotated[int, Query(ge=1, le=5000, description="Rows, not counting those that mark gaps")] = 1000,
    ) -> Response:
        """Thinned values for t after `since` and up to `until`, back to this start of the run."""
        span = -math.inf if since is None else since, math.inf if until is None else until
        answer = HistoryAnswer.of(monitor, name or (), *span, most)
        return Response(answer.model_dump_json(), media_type="application/json")

    @api.get("/points")
    def points(after: After = 0) -> list[dict[str, Cell]]:
        """The rows of the table of points, each by its header."""
        return [dict(point.row) for point in monitor.points(after)]

    @api.get("/events")
    def events(after: After = 0) -> list[EventAnswer]:
        """Events, out of the latest 5,000."""
        return [EventAnswer.of(*item) for item in monitor.events(after)]

    @api.get("/stream", response_class=StreamingResponse, responses={200: {"content": {"text/event-stream": {}}}})
    async def stream() -> StreamingResponse:
        """Server-sent events, each with `status`, new `scans` (as /history) and new `events`; up to four a second."""
        if streams.full:
            raise HTTPException(503, "Too many clients follow the stream. Ask /status instead.")
        return StreamingResponse(streams.updates(), media_type="text/event-stream")

    @api.get("/metrics", response_class=PlainTextResponse)
    def prometheus() -> Response:
        """The run in Prometheus's text format."""
        return Response(metrics(monitor), media_type="text/plain; version=0.0.4; charset=utf-8")

    @api.post("/actions")
    def act(action: Annotated[OperatorAction, Body(discriminator="kind")]) -> list[EventAnswer]:
        """Record an operator's action and carry it out. The answer is the events that it caused."""
        return [EventAnswer.of(None, event) for event in run.submit(action)]

    @api.post("/stop", status_code=202)
    def stop() -> Status:
        """End the run after the present scan, and close the session."""
        run.stop()
        return monitor.status()

    return api


async def _refuse(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        status = 422
        detail = "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in error.errors()[:5])
    elif isinstance(error, HeatrigError):
        status, detail = 409 if isinstance(error, InputError) else 503, str(error)
    else:  # it is raised again after this answer, and the server logs it
        status, detail = 500, f"The request failed with {type(error).__name__}. The run goes on, and its log says more."
    return JSONResponse({"detail": detail.encode("utf-8", "replace").decode("utf-8")}, status)
