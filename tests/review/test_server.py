"""The server's guards, and the hint file as its state."""

import threading

import pytest
from misread import RIGHT, TUNE, bars, result

from rastrum.authoring.snippets import from_abc
from rastrum.batch.inputs import find_books
from rastrum.review.pictures import Pictures
from rastrum.review.server import DOWNLOADS, make_app
from rastrum.review.session import Session
from rastrum.review.views import Views

HOME = "http://127.0.0.1:8000"


class Tab:
    def __init__(self, folder):
        (folder / "tune.png").write_bytes(from_abc(TUNE))
        self.file = folder / "tune.hints.yaml"
        self.session = Session(result(without=("accidental",)), self.file)
        views = Views(self.session, Pictures(find_books([folder / "tune.png"])[0]))
        self.client = make_app(views, 8000, "secret", threading.Lock()).test_client()

    def ask(self, path, body=None, token="secret", base_url=HOME, **headers):
        method = self.client.get if body is None else self.client.post
        return method(path, json=body, base_url=base_url, query_string={"token": token}, headers=headers)

    def first_choice(self):
        state = self.ask("/state").json
        return {"revision": state["revision"], "corrections": state["questions"][0]["others"][0]["corrections"]}


@pytest.fixture
def tab(tmp_path):
    return Tab(tmp_path)


@pytest.mark.parametrize(
    "stranger",
    [{"token": ""}, {"token": "sécret"}, {"base_url": "http://other.test:8000"}, {"Origin": "http://other.test"}],
)
def test_a_stranger_gets_nothing_and_changes_nothing(tab, stranger):
    assert {tab.ask(path, **stranger).status_code for path in ("/", "/state", "/scan/1", "/download/hints")} == {403}
    assert tab.ask("/answer", tab.first_choice(), **stranger).status_code == 403
    assert not tab.file.exists()


def test_only_the_score_is_served(tab):
    assert {tab.ask(path).status_code for path in ("/tune.png", "/download/tune.png", "/scan/2", "/static/x")} == {404}
    assert tab.ask("/bar/1/1/1/9").status_code == tab.ask("/edit", {"bar": "x"}).status_code == 400
    assert tab.ask("/scan/1").mimetype == "image/jpeg"
    assert "default-src 'none'" in tab.ask("/").headers["Content-Security-Policy"]


def test_every_format_can_be_downloaded(tab):
    for format, suffix in DOWNLOADS.items():
        response = tab.ask(f"/download/{format}")
        assert response.data and f"tune{suffix}" in response.headers["Content-Disposition"]


def test_answers_are_on_the_disk_at_once_and_can_be_undone(tab, tmp_path):
    for _ in range(2):
        state = tab.ask("/answer", tab.first_choice()).json
    assert (state["questions"], bars(Tab(tmp_path).session.result)) == ([], RIGHT)
    state = tab.ask("/undo", {"revision": state["revision"]}).json
    assert (len(state["questions"]), tab.file.read_text().count("notes")) == (1, 1)
    assert tab.ask("/redo", {"revision": state["revision"]}).json["questions"] == []


def test_a_second_tab_does_not_overwrite_the_first(tab, tmp_path):
    other = Tab(tmp_path)
    late = other.first_choice()
    tab.ask("/answer", tab.first_choice())
    saved = tab.file.read_bytes()
    assert [own.ask("/answer", late).status_code for own in (tab, other)] == [409, 409]
    assert tab.file.read_bytes() == saved
    assert len(other.ask("/state").json["questions"]) == 1


def test_a_file_that_was_spoilt_by_hand_gets_its_line_and_is_left_alone(tab):
    answer = tab.first_choice()
    tab.file.write_text("format: 2\nsings: []\n")
    assert "tune.hints.yaml:2: the key 'sings' is not known" in tab.ask("/answer", answer).json["error"]
    assert tab.file.read_text() == "format: 2\nsings: []\n"


def test_a_choice_shows_its_difference_in_colour(tab):
    bar = tab.ask("/bar/1/1/1/2").json
    assert "#D55E00" in bar["choices"][0]["svg"] and "#D55E00" not in bar["svg"]
    assert [moment[0] for moment in bar["moments"]] == [0, 1, 2, 3, 4]
    assert [sound[2] for sound in bar["choices"][0]["sound"]] == [72, 70, 69, 67]
