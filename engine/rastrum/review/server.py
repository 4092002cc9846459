"""The server. It answers on loopback only, to its own page, and to nobody who lacks the token."""

from __future__ import annotations

import hmac
import io
import logging
import secrets
import socket
import threading
from importlib.resources import files
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from flask import Flask, Response, abort, jsonify, render_template_string, request, send_file
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, make_server

from rastrum.batch.jobs import Failure
from rastrum.export import SUFFIXES
from rastrum.model.bar_text import BarTextError
from rastrum.model.hints import SUFFIX
from rastrum.review.session import StaleError
from rastrum.review.views import Views
from rastrum.support.errors import RastrumError, UsageError

HOST = "127.0.0.1"
DOWNLOADS = {**SUFFIXES, "report": ".report.html", "findings": ".report.json", "hints": SUFFIX}
_SCRIPTS = ("main", "server", "elements", "bar", "editor", "parts", "pages", "player")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_Bar = tuple[int, int, int, int]
_Body = TypeVar("_Body")


class _Change(msgspec.Struct):
    revision: str
    corrections: list[dict[str, Any]] = []
    remark: str = ""


class _Edit(msgspec.Struct):
    bar: _Bar
    voices: Annotated[list[str], msgspec.Meta(max_length=8)]
    cursor: tuple[int, int, int] = (0, 0, 0)
    key: str = ""
    text: str = ""


class _Line(msgspec.Struct):
    bar: _Bar
    share: Annotated[float, msgspec.Meta(ge=0, le=1)]
    change: Literal["add", "remove"]


def open_server(views: Views, port: int) -> tuple[BaseWSGIServer, str, threading.Lock]:
    """With it come its address, which holds the token, and the lock that each request takes. Port 0 is any."""
    token, lock = secrets.token_urlsafe(24), threading.Lock()
    try:
        listening = socket.create_server((HOST, port))
    except OSError as error:
        raise UsageError(f"--port: {port} cannot be used: {error.strerror}") from error
    with listening:
        port = listening.getsockname()[1]
        logging.getLogger("werkzeug").setLevel(logging.ERROR)  # its log of requests would show the token
        server = make_server(HOST, port, make_app(views, port, token, lock), threaded=True, fd=listening.fileno())
    return server, f"http://{HOST}:{port}/?token={token}", lock


def make_app(views: Views, port: int, token: str, lock: threading.Lock) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = 1_000_000
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    @app.before_request
    def admit() -> Any:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        if host not in hosts or origin not in (None, f"http://{host}"):
            abort(403, "This server answers only its own page.")
        if not hmac.compare_digest(request.args.get("token", "").encode(), token.encode()):
            abort(403, "Open the whole address that rastrum review has printed.")
        with lock:  # one score is joined at a time
            return app.dispatch_request()

    @app.after_request
    def guard(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> tuple[Response, int]:
        if isinstance(error, HTTPException):
            return jsonify(error=error.description), error.code or 400
        if isinstance(error, RastrumError | BarTextError | msgspec.DecodeError):
            return jsonify(error=str(error)), 409 if isinstance(error, StaleError) else 400
        return jsonify(error=Failure.of(error).cause), 500

    _add_files(app, views, token)
    _add_views(app, views)
    return app


def _static(name: str) -> str:
    return (files("rastrum.review") / "static" / name).read_text("utf-8")


def _add_files(app: Flask, views: Views, token: str) -> None:
    app.get("/", endpoint="index")(
        lambda: render_template_string(_static("index.html"), token=token, formats=DOWNLOADS)
    )
    app.get("/review.css", endpoint="style")(lambda: Response(_static("review.css"), mimetype="text/css"))

    @app.get("/review.js")
    def script() -> Response:
        return Response("\n".join(_static(f"{name}.js") for name in _SCRIPTS), mimetype="text/javascript")

    @app.get("/scan/<int:page>")
    def scan(page: int) -> Response:
        reading = next((own for own in views.joiner.readings if own.page == page and own.picture), None) or abort(404)
        box = msgspec.json.decode(request.args["box"], type=_Bar) if "box" in request.args else None
        return Response(views.pictures.scan(reading, box), mimetype="image/jpeg")

    @app.get("/download/<format>")
    def download(format: str) -> Response:
        result, suffix = views.session.result, DOWNLOADS.get(format) or abort(404)
        data, _ = result._render(suffix)
        name = "".join(letter if letter.isprintable() else "_" for letter in result._name) + suffix
        return send_file(io.BytesIO(data), "application/octet-stream", as_attachment=True, download_name=name)


def _body(kind: type[_Body]) -> _Body:
    return msgspec.json.decode(request.get_data(), type=kind)


def _add_views(app: Flask, views: Views) -> None:
    app.get("/parts")(views.parts)
    app.get("/page/<int:number>")(views.page)

    @app.get("/state")
    def state() -> Any:
        views.session.refresh()
        return views.state()

    @app.get("/bar/<int:page>/<int:system>/<int:staff>/<int:bar>")
    def bar(page: int, system: int, staff: int, bar: int) -> Any:
        return views.bar((page, system, staff, bar))

    @app.post("/edit")
    def edit() -> Any:
        body = _body(_Edit)
        return views.edit(body.bar, body.voices, list(body.cursor), body.key, body.text)

    @app.post("/bar-line")
    def bar_line() -> Any:
        body = _body(_Line)
        return views.bar_line(body.bar, body.share, body.change)

    @app.post("/<any(answer, undo, redo):change>")
    def change(change: str) -> Any:
        body, session = _body(_Change), views.session
        if change == "answer":
            session.answer(body.revision, body.corrections, body.remark)
        else:
            (session.undo if change == "undo" else session.redo)(body.revision)
        return views.state()
