"""The routes."""

from __future__ import annotations

import errno
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import resources
from typing import Annotated, Any

from fastapi import APIRouter, FastAPI, Path, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic.json_schema import models_json_schema
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from ..live.events import UnknownTask
from ..version import __version__
from . import schemas
from .computing import result_for, values_for
from .exports import Reading, export_in
from .guard import Access, Guard, body_of
from .refusal import Refusal, json_response, object_in
from .terminal import Terminal
from .worker import Worker

EVENT_MEGABYTES, OTHER_MEGABYTES = 1, 64
READING_SECONDS, SPARE_SECONDS = 300, 10  # for an export; and for a worker, beyond the time of its search
NONSENSE = ValueError, TypeError, OverflowError, RecursionError
REFUSED = Refusal, HTTPException, RequestValidationError, ClientDisconnect, OSError, *NONSENSE
SCHEMAS = "#/components/schemas/{model}"

BlockName = Annotated[str, Path(description="As `GET /blocks` has it.")]
routes = APIRouter(responses={"4XX": {"model": schemas.Error, "description": "Refused; nothing has changed."}})


@dataclass
class Service:
    terminal: Terminal
    reading: Reading
    solve_limit: float  # seconds

    def __post_init__(self) -> None:
        self.reader = Worker(export_in, READING_SECONDS)
        self.evaluator = Worker(values_for, self.solve_limit + SPARE_SECONDS)
        self.solver = Worker(result_for, self.solve_limit + SPARE_SECONDS)

    def end_long_requests(self) -> None:
        self.terminal.stream.close()
        for worker in self.reader, self.evaluator, self.solver:
            worker.stop()


def app_for(service: Service, access: Access) -> FastAPI:
    # FastAPI's pages of documentation would load their scripts from another host.
    app = FastAPI(title="ycs-fast", version=__version__, docs_url=None, redoc_url=None, redirect_slashes=False)
    app.state.service = service
    app.include_router(routes)
    for kind in REFUSED:
        app.add_exception_handler(kind, _refused)
    app.add_middleware(Guard, access=access)
    if origins := list(access.other_origins):
        app.add_middleware(CORSMiddleware, allow_origins=origins, allow_methods=["GET", "POST"], allow_headers=["*"])
    app.openapi = partial(_description, app.openapi, has_token=bool(access.token))  # type: ignore[method-assign]
    app.openapi()  # FastAPI would otherwise prepare the routes during the first event
    return app


async def _refused(request: Request, fault: Exception) -> Response:
    if isinstance(fault, HTTPException):
        cause = f"there is no route {request.method} {request.scope['path']}; /openapi.json lists them"
        fault = Refusal(fault.status_code, cause, fault.headers)
    elif isinstance(fault, RequestValidationError):
        fault = Refusal(422, "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in fault.errors()))
    elif isinstance(fault, OSError):
        status = 507 if fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else 503
        fault = Refusal(status, f"the journal cannot be written, so nothing has changed: {fault.strerror or fault}")
    elif not isinstance(fault, Refusal):
        fault = Refusal(404 if isinstance(fault, UnknownTask) else 422, str(fault))
    return fault.response()


def _description(of_routes: Callable[[], dict[str, Any]], *, has_token: bool) -> dict[str, Any]:
    """The routes read their bodies themselves, so FastAPI does not know those schemas."""
    models = schemas.Event, schemas.Evaluation, schemas.Solving, schemas.Streamed
    whole, own = of_routes(), models_json_schema([(model, "validation") for model in models], ref_template=SCHEMAS)[1]
    whole["components"]["schemas"] = own["$defs"] | whole["components"]["schemas"]
    if has_token:
        whole["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        whole["security"] = [{"token": []}]
    return whole


def _content(model: type, media_type: str = "application/json") -> dict[str, Any]:
    return {"content": {media_type: {"schema": {"$ref": SCHEMAS.format(model=model.__name__)}}}}


def _taking(model: type) -> dict[str, Any]:
    return {"requestBody": {"required": True, **_content(model)}}


def _service(request: Request) -> Service:
    return request.app.state.service


async def _worked_on(request: Request, worker: Worker, *arguments: Any) -> Any:
    async with worker.place_in_line():
        return await worker.run(request.is_disconnected, await body_of(request, OTHER_MEGABYTES), *arguments)


@routes.get("/blocks", response_model=schemas.Blocks, operation_id="blocks")
async def blocks(request: Request) -> Response:
    """Each block's cranes, queue and waits."""
    states = [await desk.state() for desk in list(_service(request).terminal.desks.values())]
    return json_response({"blocks": [{name: own[name] for name in schemas.Block.model_fields} for own in states]})


@routes.post(
    "/blocks/{block:path}/events",
    response_model=schemas.Answer | schemas.Reason,
    responses={507: {"model": schemas.Error, "description": "The disk is full; nothing has changed."}},
    openapi_extra=_taking(schemas.Event),
    operation_id="event",
)
async def event(
    request: Request,
    block: BlockName,
    last: Annotated[str | None, Query(description="Refuse the event unless the last one has this mark.")] = None,
) -> Response:
    """Report what has happened, and get the cranes' next tasks. The event is on disk before it is answered."""
    desk, body = _service(request).terminal.desk(block), await body_of(request, EVENT_MEGABYTES)
    given = object_in(body, '{"event": "orders", "time": 0}')
    reply, is_repeated = await desk.in_turn(partial(desk.reply_to, given, last))
    return json_response(reply, headers={"Idempotent-Replayed": "true"} if is_repeated else None)


@routes.get("/blocks/{block:path}/orders", response_model=schemas.Answer, operation_id="orders")
async def orders(request: Request, block: BlockName) -> Response:
    """The latest answer again."""
    return json_response(_service(request).terminal.desk(block).answer)


@routes.get("/blocks/{block:path}/state", response_model=schemas.BlockInFull, operation_id="state")
async def state(request: Request, block: BlockName) -> Response:
    """All that the board shows of a block."""
    return json_response(await _service(request).terminal.desk(block).state())


@routes.post(
    "/jobs",
    response_model=schemas.Changes,
    openapi_extra={"requestBody": {"required": True, "content": {"*/*": {"schema": {"format": "binary"}}}}},
    operation_id="jobs",
)
async def jobs(request: Request) -> Response:
    """Take a newer export, whose file is the body: add the tasks that are new, and change those that differ."""
    service = _service(request)
    export = await _worked_on(request, service.reader, request.headers.get("content-type", ""), service.reading)
    return json_response(await service.terminal.take(export))


@routes.get(
    "/stream",
    response_class=StreamingResponse,
    responses={200: _content(schemas.Streamed, "text/event-stream")},
    operation_id="stream",
)
async def stream(
    request: Request,
    every: Annotated[
        float, Query(ge=0, le=2, description="Send at most so often, in seconds, each block's latest.")
    ] = 0,
) -> Response:
    """Server-sent events, with each new answer of any block."""
    messages = _service(request).terminal.stream.read(every)
    return StreamingResponse(messages, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})


@routes.post(
    "/evaluate", response_model=schemas.Values, openapi_extra=_taking(schemas.Evaluation), operation_id="evaluate"
)
async def evaluate(request: Request) -> Response:
    """The value of each row on any block."""
    return json_response(await _worked_on(request, _service(request).evaluator))


@routes.post("/solve", response_model=schemas.Result, openapi_extra=_taking(schemas.Solving), operation_id="solve")
async def solve(request: Request) -> Response:
    """The best schedule of any block that is found in time."""
    return json_response(await _worked_on(request, _service(request).solver, _service(request).solve_limit))


@routes.get("/", response_class=HTMLResponse, operation_id="board")
async def board() -> Response:
    """The live board."""
    return _file("board.html", "text/html")


def _file(name: str, media_type: str) -> Response:
    return Response(resources.files(__package__).joinpath(name).read_bytes(), media_type=media_type)


@routes.get("/board.js", include_in_schema=False)
async def board_script() -> Response:
    return _file("board.js", "text/javascript")


@routes.get("/board.css", include_in_schema=False)
async def board_style() -> Response:
    return _file("board.css", "text/css")
