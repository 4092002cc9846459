"""IIIF manifests, against a mock on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from typer.testing import CliRunner

import rastrum
from rastrum.authoring.snippets import from_abc
from rastrum.batch import fetching, iiif
from rastrum.batch.inputs import find_books
from rastrum.cli import app
from rastrum.support.errors import RastrumWarning
from rastrum_primitives.pages import PageError


class Library(BaseHTTPRequestHandler):
    """Each path has a list of answers, of which the last is given again and again."""

    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.shelf.get(self.path, [404])
        answer = answers.pop(0) if answers[1:] else answers[0]
        if answer == "silence":
            self.server.closing.wait()
            return
        status, headers, body = (answer, {}, b"") if isinstance(answer, int) else answer
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def library(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(fetching, "PAUSE", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Library) as server:
        server.shelf, server.asked, server.closing = {}, [], threading.Event()
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.closing.set()
        server.shutdown()


def good(body):
    return 200, {}, body if isinstance(body, bytes) else json.dumps(body).encode()


def version_2(address, *names):
    services = [{"@id": f"{address}/{name}", "profile": "http://iiif.io/api/image/2/level1.json"} for name in names]
    images = [{"resource": {"@id": f"{service['@id']}.png", "service": service}} for service in services]
    return {"@type": "sc:Manifest", "sequences": [{"canvases": [{"images": [image]} for image in images]}]}


def version_3(address, *names):
    services = [{"id": f"{address}/{name}", "type": "ImageService3"} for name in names]
    bodies = [{"type": "Choice", "items": [{"id": f"{own['id']}.png", "service": [own]}]} for own in services]
    return {"type": "Manifest", "items": [{"items": [{"items": [{"body": body}]}]} for body in bodies]}


def test_an_address_is_read_and_only_the_pages_asked_for_are_fetched(library, tmp_path):
    library.shelf["/tunes/op%201/manifest.json"] = [good(version_3(library.address, "cover", "tune", "lost"))]
    library.shelf["/tune/full/max/0/default.jpg"] = [503, good(from_abc("M:4/4\nL:1/4\nK:C\nCDEF|GABc|]"))]
    address = f"{library.address}/tunes/op%201/manifest.json"
    run = CliRunner().invoke(app, ["read", address, "--pages", "2-3", "--to", "mei", "--no-text", "-o", str(tmp_path)])
    assert run.exit_code == 1
    assert f"{address}: page 3: {library.address}/lost/full/max/0/default.jpg: the server answers 404" in run.stderr
    assert not any("cover" in path for path in library.asked)
    root = etree.parse(tmp_path / "op 1.mei")
    assert [note.get("pname") for note in root.iter("{*}note")] == list("cdefgabc")
    assert root.find(".//{*}graphic").get("target") == f"{library.address}/tune/full/max/0/default.jpg"
    first, second = root.iter("{*}zone")
    assert int(first.get("ulx")) < int(first.get("lrx")) == int(second.get("ulx"))


def test_a_file_of_version_2_falls_back_on_the_plain_image(library, tmp_path):
    (tmp_path / "book.json").write_text(json.dumps(version_2(library.address, "one")))
    library.shelf["/one.png"] = [good(b"pixels")]
    (book,) = find_books([tmp_path / "book.json"])
    assert (book.name, book.pages[0].source()) == ("book", b"pixels")
    assert library.asked == ["/one/full/full/0/default.jpg", "/one.png"]


def test_a_manifest_in_a_folder_is_not_followed(library, tmp_path):
    for name in "book.json", "disguised.png":
        (tmp_path / name).write_text(json.dumps(version_2(library.address, "one")))
    with pytest.warns(RastrumWarning, match="book.json: passed over"), pytest.raises(rastrum.RastrumError):
        rastrum.read(tmp_path)
    assert library.asked == []


def test_a_manifest_cannot_name_a_file(tmp_path):
    (tmp_path / "book.json").write_text(json.dumps(version_3(tmp_path.as_uri(), "one")))
    with pytest.raises(rastrum.RastrumError, match="page 1: its canvas has no image with an http or https address"):
        rastrum.read(tmp_path / "book.json")


@pytest.mark.parametrize(
    ("answer", "cause", "tries"),
    [
        (403, "the server answers 403", 1),
        (503, "the server answers 503, in 4 tries", 4),
        ((200, {"Content-Length": 99}, b"{"), "broke off, in 4 tries", 4),
        ("silence", "the server was silent", None),
        ((302, {"Location": "/manifest"}, b""), "redirects without end", None),
        (good(b" " * 2000), "larger than 1,000 bytes", 1),
        (good(b"<html>"), "it is not JSON", 1),
        (good({"type": "Collection"}), "give the addresses of its manifests", 1),
        (good([1]), "not a IIIF manifest", 1),
        (good({"type": "Manifest"}), "has 0 canvases", 1),
    ],
)
def test_a_failure_names_the_address_and_the_cause(library, monkeypatch, answer, cause, tries):
    monkeypatch.setattr(iiif, "LARGEST", 1000)
    monkeypatch.setattr(fetching, "SILENCE", 0.05 if answer == "silence" else 60)
    library.shelf["/manifest"] = [answer]
    with pytest.raises(rastrum.RastrumError, match=f"^{library.address}/manifest: .*{cause}"):
        rastrum.read(f"{library.address}/manifest")
    assert tries in (None, len(library.asked))


def test_a_server_that_asks_for_a_pause_gets_it_within_a_limit(library, monkeypatch):
    pauses = []
    monkeypatch.setattr(fetching.time, "sleep", pauses.append)
    library.shelf["/a"] = [(429, {"Retry-After": 7}, b""), (429, {"Retry-After": 9999}, b""), good(b"a")]
    assert fetching.fetch(f"{library.address}/a", 9) == b"a"
    assert pauses == [7, fetching.LONGEST_PAUSE]


KEYS = st.sampled_from(
    ["items", "sequences", "canvases", "images", "resource", "body", "service", "id", "@id", "type", "profile"]
)
JSON = st.recursive(
    st.text(max_size=3) | st.none(), lambda own: st.lists(own) | st.dictionaries(KEYS, own), max_leaves=9
)


@given(st.dictionaries(KEYS, JSON))
def test_any_manifest_gives_canvases_or_an_error(tmp_path_factory, manifest):
    file = tmp_path_factory.getbasetemp() / "any.json"
    file.write_text(json.dumps(manifest | {"type": "Manifest"}))
    try:
        assert all(canvas.fault for canvas in iiif.canvases(file))
    except PageError as error:
        assert "0 canvases" in str(error)
