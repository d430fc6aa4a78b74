"""How the service says no."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from starlette.responses import Response


class Refusal(Exception):
    """A request that changed nothing, with its HTTP status and the cause."""

    def __init__(self, status: int, cause: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(status, cause, headers)
        self.status, self.cause, self.headers = status, cause, headers

    def response(self) -> Response:
        return json_response({"error": self.cause}, self.status, self.headers)


def json_response(plain: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """In ASCII, since a name need not be valid Unicode."""
    return Response(plain if isinstance(plain, bytes) else json.dumps(plain), status, headers, "application/json")


def object_in(body: bytes, example: str) -> dict[str, Any]:
    try:
        found = json.loads(body)
    except json.JSONDecodeError as fault:
        place = f"line {fault.lineno}, column {fault.colno}"
        raise Refusal(400, f"the body is not valid JSON: {fault.msg} at {place}") from None
    except (ValueError, RecursionError) as fault:
        raise Refusal(400, f"the body is not valid JSON: {fault}") from None
    if not isinstance(found, dict):
        raise Refusal(422, f"the body must be one JSON object, such as {example}")
    return found
