"""The command around staged pages: faults, resuming, the index and the cluster."""

import csv
import errno
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
from staged_pages import DIES, HANGS, RAISES, WAITS, InlinePool, book, read_staged, release, started, waiting
from typer.testing import CliRunner

from rastrum import api
from rastrum.batch import cluster, dispatch, pool, resume
from rastrum.cli import app

ENVIRONMENT = {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *filter(None, sys.path)])}
# The version is pinned in every process, so that saving a source file does not upset a running test.
PIN = "from rastrum.batch import cluster, resume; cluster.fingerprint = resume.fingerprint = lambda: 'pinned'"
COMMAND = f"""
{PIN}
from functools import partial
from rastrum.batch import dispatch
from rastrum.cli import app
from staged_pages import read_staged
dispatch.Reader = partial(dispatch.Reader, read=read_staged)
app()
"""


@pytest.fixture(autouse=True)
def stage(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STAGE", str(tmp_path))
    monkeypatch.setattr(dispatch, "Reader", partial(dispatch.Reader, read=read_staged))
    for module in (cluster, resume):
        monkeypatch.setattr(module, "fingerprint", lambda: "pinned")


@pytest.fixture
def inline(monkeypatch):
    monkeypatch.setattr(pool, "open_pool", lambda *_: InlinePool())


def rastrum(*arguments, out="out"):
    return CliRunner().invoke(app, ["read", *arguments, "-o", out], catch_exceptions=False)


def errors(result):
    return [line for line in result.stderr.splitlines() if not line.endswith("no music found")]


def statuses(name):
    return [page["status"] for page in json.loads(Path(f"out/{name}.report.json").read_bytes())["pages"]]


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def dialect(comment=""):
    Path("mine").mkdir(exist_ok=True)
    Path("mine/main.grammar").write_text(f"format 1\nimport music\n# {comment}\n")
    return "mine"


def test_a_page_without_music_is_said_so_and_is_no_failure(inline):
    result = rastrum(book(Path("Fauré & <co>.TIF"), 10))
    assert (result.exit_code, result.stdout, result.stderr) == (0, "", "Fauré & <co>.TIF: no music found\n")
    assert set(files("out")) == {"Fauré & <co>.report.json", "Fauré & <co>.report.html"}


def test_each_bad_file_gets_one_line_and_the_rest_is_read(inline):
    Path("empty.pdf").touch()
    Path("letter.png").write_text("Dear reader,")
    result = rastrum("gone.pdf", "empty.pdf", book(Path("good.tif"), 10), "letter.png")
    assert result.exit_code == 1
    assert [line.split(": ")[0] for line in errors(result)] == ["gone.pdf", "empty.pdf", "letter.png"]
    assert statuses("good") == ["no music"]


def test_what_has_no_effect_is_told_by_the_command_and_to_a_program(inline):
    book(Path("shelf/a.tif"), 10, 11)
    Path("shelf/notes.txt").write_text("about the shelf")
    Path(dialect("\nreplace mark(music) ::= check false"), "settings.yaml").write_text("format: 1\ncolour: red")
    hints = "".join(f"- {{page: {page}, system: 1, key: 0}}\n" for page in (2, 3))
    Path("hints.yaml").write_text(f"format: 1\nsigns:\n{hints}")
    result = rastrum("shelf", "--grammar=mine", "--hints=hints.yaml", "--pages=1")
    with pytest.warns(UserWarning) as told:
        api.read("shelf", grammar="mine", hints="hints.yaml", pages="1")
    assert result.exit_code == 0
    for lines in errors(result), [str(warning.message) for warning in told]:
        assert [line.split(": ")[0] for line in lines] == ["mine/settings.yaml:2:1", "shelf/notes.txt", "hints.yaml:4"]
        assert lines[2].endswith("has no page 3; its last is 2")


def test_a_faulty_instrument_table_is_told_before_any_page_is_read(inline):
    Path(dialect(), "instruments.yaml").write_text("format: 1\ninstruments:\n  flute: {program: 0}")
    result = rastrum(book(Path("a.tif"), 10), "--grammar=mine")
    assert (result.exit_code, started()) == (2, [])
    assert result.stderr.startswith("mine/instruments.yaml:3")


@pytest.mark.parametrize(
    "wrong",
    [
        "--pages=x",
        "--to=pdf",
        "--jobs=0",
        "--time-limit=nan",
        "--grammar=musak",
        "--hints=gone",
        "--without=nothing_so",
    ],
)
def test_wrong_usage_reads_nothing(wrong, inline):
    result = rastrum(book(Path("a.tif"), 10), wrong)
    assert (result.exit_code, len(errors(result)), started()) == (2, 1, [])


def test_a_page_that_hangs_is_stopped():
    result = rastrum(book(Path("a.tif"), HANGS), "--time-limit=0.1")
    assert (result.exit_code, statuses("a")) == (1, ["failed"])
    assert "time limit" in result.stderr


def test_a_page_that_raises_or_dies_costs_only_itself():
    result = rastrum(book(Path("a.tif"), RAISES, 10, DIES, 11), "--jobs=2")
    assert result.exit_code == 1
    assert statuses("a") == ["failed", "no music", "failed", "no music"]
    for line, words in zip(errors(result), ("page 1: a fault", "page 3: its worker died"), strict=True):
        assert words in line


def test_only_what_failed_is_read_again_and_success_clears_the_state(inline):
    inputs = book(Path("a.tif"), 10, 11), book(Path("b.tif"), 12, RAISES)
    assert (rastrum(*inputs).exit_code, started()) == (1, [10, 11, 12, RAISES])
    assert (rastrum(*inputs).exit_code, started()) == (1, [RAISES])
    book(Path("b.tif"), 12, 13)
    assert (rastrum(*inputs).exit_code, started()) == (0, [12, 13])
    assert not Path("out", ".rastrum-resume").exists()


CHANGES = {
    "input": lambda monkeypatch: book(Path("a.tif"), 10, 10),
    "grammar": lambda monkeypatch: dialect("changed"),
    "hints": lambda monkeypatch: Path("hints.yaml").write_text("format: 1\nparts: [Oboe]\n"),
    "version": lambda monkeypatch: monkeypatch.setattr(resume, "fingerprint", lambda: "another"),
    "result deleted": lambda monkeypatch: Path("out/a.report.html").unlink(),
    "state damaged": lambda monkeypatch: next(Path("out").rglob("done.json")).write_text("[1"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_finished_score_is_read_again_only_after_a_change(change, inline, monkeypatch):
    Path("hints.yaml").write_text("format: 1\nparts: [Flute]\n")
    arguments = book(Path("a.tif"), 10), "gone.pdf", "--hints=hints.yaml", "--grammar", dialect()
    first, second = rastrum(*arguments), rastrum(*arguments)
    assert (started(), first.stderr) == ([10], second.stderr)
    CHANGES[change](monkeypatch)
    rastrum(*arguments)
    assert 10 in started()


def test_a_damaged_page_in_the_state_is_read_again(inline):
    rastrum(book(Path("a.tif"), 10, RAISES))
    (kept,) = Path("out").rglob("*.page")
    kept.write_bytes(kept.read_bytes()[:-1])
    rastrum("a.tif")
    assert started() == [10, 10, RAISES, RAISES]


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_is_resumed(stop, status, inline):
    arguments = ["read", book(Path("a.tif"), 10, 11, WAITS), "-o", "out", "--jobs=1"]
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, *arguments],
        env=os.environ | ENVIRONMENT,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it as ignored
    ) as process:
        waiting()
        while len(list(Path("out").rglob("*.page"))) < 2:
            assert process.poll() is None
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate()[1]
    assert (process.returncode, started()) == (status, [10, 11, WAITS])
    release()
    assert (rastrum("a.tif").exit_code, started()) == (0, [WAITS])
    rastrum("a.tif", out="fresh")
    assert files("out") == files("fresh")


def test_a_full_disk_is_told_and_spoils_no_file(inline, monkeypatch):
    rastrum(book(Path("a.tif"), 10))
    before, synced = files("out"), []

    def fill_up(descriptor):
        synced.append(descriptor)
        if len(synced) > 1:  # the page's state still fits
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    result = rastrum(book(Path("a.tif"), 11))
    assert result.exit_code == 1
    assert errors(result) == ["out/a.report.json: it cannot be written: No space left on device"]
    assert all(Path("out", name).read_bytes() == data for name, data in before.items())
    assert not list(Path("out").rglob("*.part"))


def test_an_unwritable_folder_is_told_before_any_page_is_read(inline):
    result = rastrum(book(Path("a.tif"), 10), out="a.tif/out")
    assert (result.exit_code, started()) == (1, [])
    assert result.stderr.startswith("a.tif/out: it cannot be written")


def test_the_index_lists_the_worst_first_and_keeps_text_as_text(inline):
    book(Path("shelf/=1+2.tif"), 10)
    book(Path("shelf/007.tif"), 10)
    book(Path("shelf/z<b>#.tif"), RAISES)
    rastrum("shelf")
    with open("out/index.csv", encoding="utf-8-sig", newline="") as file:
        rows = [(row["name"], row["status"]) for row in csv.DictReader(file)]
    assert rows == [("z<b>#", "failed"), ("'007", "no music"), ("'=1+2", "no music")]
    assert '<a href="./z%3Cb%3E%23.report.html">z&lt;b&gt;#</a>' in Path("out/index.html").read_text()


def test_a_malformed_scheduler_address_is_wrong_usage():
    pytest.importorskip("distributed")
    result = rastrum(book(Path("a.tif"), 10), "--scheduler=smoke://signals")
    assert result.exit_code == 2
    assert "not a scheduler's address" in result.stderr


def test_a_worker_of_another_version_refuses_the_job():
    with pytest.raises(cluster.ClusterError, match="has Rastrum pinned, and this is 0.0.1"):
        cluster._run("0.0.1", b"", 1)


def test_a_cluster_gives_the_same_output_though_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    arguments = book(Path("a.tif"), 10, WAITS, 11), book(Path("b.tif"), 12), "--grammar", dialect()
    loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    Path("elsewhere").mkdir()  # where the relative paths of the inputs and the grammar mean nothing
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}
    ) as dask:
        command = [sys.executable, "-m", "dask", "worker", dask.scheduler_address, "--no-nanny", "--nthreads=1"]
        workers = [
            subprocess.Popen([*command, *loopback, "--preload", PIN], cwd="elsewhere", env=os.environ | ENVIRONMENT)
            for _ in range(2)
        ]

        def kill_one():
            try:
                _, parent = waiting()
                (worker,) = (worker for worker in workers if worker.pid == parent)
                worker.kill()
                worker.wait()
            finally:
                release()

        try:
            with ThreadPoolExecutor() as threads:
                killing = threads.submit(kill_one)
                result = rastrum(*arguments, "--scheduler", dask.scheduler_address)
                release()
                killing.result()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert (result.exit_code, started().count(WAITS)) == (0, 2)
    assert rastrum(*arguments, "--jobs=1", out="local").stderr == result.stderr
    assert files("out") == files("local")
