"""The addresses of the workbench, and who may use them. Each hands its work to the worker."""

import hmac
import mimetypes
import re
import time
from functools import partial
from importlib.resources import files
from pathlib import Path

import flask
from flask import Flask, Response, request
from werkzeug.datastructures import FileStorage
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.wrappers import Response as AnyResponse

from sercat.catalog.intake.questions import without_overruled
from sercat.models.errors import InputError
from sercat.web import browsing, qualifying
from sercat.web.form import SHEET, Form
from sercat.web.qualifying import MOST_UPLOAD_MB
from sercat.web.replies import Reply, of_template, refusal
from sercat.web.work import Work, Worker

_PATIENCE_S = 2.5  # before a page gives way to one on its progress
_CANCELLED = "Cancelled. The catalog holds all of the last step, or none of it."
_DOWNLOADS = {"pdf": "report.pdf", "html": "report.html", "bundle": "bundle.zip"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'self';"
    " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _response(reply: Reply) -> Response:
    if reply.file_name is None:
        return Response(reply.body, reply.status)
    headers = {"Content-Disposition": f'attachment; filename="{reply.file_name}"'}
    return Response(reply.body, headers=headers, mimetype=mimetypes.guess_type(reply.file_name)[0])


def _guard(token: str) -> Response | None:
    """Another site, or another user of this machine, gets nothing."""
    port = request.environ["SERVER_PORT"]
    host = request.headers.get("Host", "")
    is_own_host = host in (f"127.0.0.1:{port}", f"localhost:{port}") or (port, host) == ("80", "127.0.0.1")
    own_origin = f"http://{host}"
    is_own_origin = request.headers.get("Origin", own_origin) == own_origin
    if is_own_host and is_own_origin and hmac.compare_digest(request.path.split("/")[1].encode(), token.encode()):
        return None
    return Response("Open the address that `sercat serve` printed.\n", 403, mimetype="text/plain")


def _saved(upload: FileStorage, sheets: Path) -> str:
    """Under the last part of its own name, which messages and the catalog show."""
    last = re.split(r"[/\\]", upload.filename or "")[-1]
    name = re.sub(r"[^\w .,()+-]", "_", last).lstrip(". -").rstrip()[-60:] or "sheet"
    upload.save(sheets / name)
    return SHEET + name


def _form(sheets: Path) -> Form:
    """The answers on one sheet do not hold for another, nor those on its lines for a corrected file."""
    entered = request.form.to_dict()
    filled = [name + value.strip() for name, value in entered.items() if name.startswith("--") and value.strip()]
    answers = [*filter(None, [*request.form.getlist("kept"), *request.form.getlist("answer")]), *filled]
    if (upload := request.files.get("sheet")) and upload.filename:
        entered["source"] = _saved(upload, sheets)
        answers = [answer for answer in answers if not answer.startswith(("--skip-lines", "--keep-lines"))]
    is_same = entered.get("source") == entered.get("answered")
    return Form(entered, without_overruled(answers) if is_same else [])


class _Workbench:
    def __init__(self, worker: Worker, sheets: Path) -> None:
        self.worker, self.sheets = worker, sheets

    def _answer(self, work: Work) -> AnyResponse:
        """The page of a form gets an address of its own, so that going back to it sends nothing again."""
        self.worker.start(work).ended.wait(_PATIENCE_S)
        if work.reply and (request.method == "GET" or work.reply.file_name):
            return _response(work.reply)
        return flask.redirect(f"work-{work.id}", 303)

    def qualify(self) -> AnyResponse:
        form = _form(self.sheets) if request.method == "POST" else Form()
        page, action = partial(qualifying.page, form=form, sheets=self.sheets), form.text("action")
        if action in _DOWNLOADS:
            file_name, counts = _DOWNLOADS[action], form.text("counts")
            task = partial(qualifying.download, form=form, sheets=self.sheets, counts=counts, file_name=file_name)
            return self._answer(Work(f"Writing {file_name}", task, partial(page, notice=_CANCELLED), request.referrer))
        qualifies = action == "qualify" or (action == "enter" and bool(form.text("place")))
        title = "Qualifying" if qualifies else "Reading"
        return self._answer(Work(title, partial(page, qualifies=qualifies), partial(page, notice=_CANCELLED)))

    def query(self) -> AnyResponse:
        page = partial(browsing.query_page, entered=request.values.to_dict())
        task = partial(page, action=request.form.get("action", ""))
        return self._answer(Work("Running the query", task, partial(page, notice=_CANCELLED), "query"))

    def browse(self, name: str | None = None) -> AnyResponse:
        return self._answer(Work("Reading the catalog", partial(browsing.catalog_page, file=name and f"{name}.html")))

    def lineage(self, ids: str) -> AnyResponse:
        return self._answer(Work("Tracing the lineage", partial(browsing.lineage, ids=ids)))

    def work(self, work_id: str) -> AnyResponse:
        """Its reply once it has one, and until then its progress. A POST cancels it."""
        if (work := self.worker.find(work_id)) is None:
            return _response(refusal(404, "that page is no longer kept: enter it again. The catalog has its runs"))
        if request.method == "POST":
            self.worker.cancel(work)
        if work.is_cancelled:
            return self._answer(Work("Going back", work.instead)) if work.instead else flask.redirect("./", 303)
        if work.reply:
            return _response(work.reply)
        return _response(of_template("work.html", title=work.title, work=work))

    def progress(self, work_id: str) -> Response:
        work = self.worker.find(work_id) or flask.abort(404)
        has_ended = work.ended.wait(0.5)
        text = f"{work.progress} ({time.monotonic() - work.started:.0f} s)"
        return flask.jsonify(text=text, has_ended=has_ended, is_download=bool(work.reply and work.reply.file_name))


def _script(name: str) -> Response:
    return Response(files("sercat.reports").joinpath(f"templates/{name}.js").read_bytes(), mimetype="text/javascript")


def _refused(error: HTTPException | InputError) -> Response:
    if isinstance(error, RequestEntityTooLarge):
        return _response(refusal(413, f"the workbench takes {MOST_UPLOAD_MB} MB at most: use `sercat import` for more"))
    if isinstance(error, InputError):
        return _response(refusal(422, str(error)))
    return _response(refusal(error.code or 500, error.description or error.name))


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def create_app(worker: Worker, sheets: Path, token: str) -> Flask:
    """All pages lie side by side under the token, so that their links are relative and never hold it."""
    app, workbench = Flask("sercat", static_folder=None), _Workbench(worker, sheets)
    app.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD_MB * 10**6 + 10**5  # with the rest of the form
    app.before_request(lambda: _guard(token))
    app.after_request(_with_headers)
    for refused in (HTTPException, InputError):
        app.register_error_handler(refused, _refused)
    app.add_url_rule(f"/{token}/", "qualify", workbench.qualify, methods=["GET", "POST"])
    app.add_url_rule(f"/{token}/query", "query", workbench.query, methods=["GET", "POST"])
    app.add_url_rule(f"/{token}/work-<work_id>", "work", workbench.work, methods=["GET", "POST"])
    app.add_url_rule(f"/{token}/browse", "browse", workbench.browse)
    app.add_url_rule(f"/{token}/<name>.html", "record", workbench.browse)
    app.add_url_rule(f"/{token}/lineage-<ids>", "lineage", workbench.lineage)
    app.add_url_rule(f"/{token}/progress-<work_id>", "progress", workbench.progress)
    app.add_url_rule(f"/{token}/<any(tables, workbench):name>.js", "script", _script)
    return app
