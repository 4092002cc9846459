import io
import operator
import os
import pickle
import subprocess
import sys
import time
from collections import UserList
from contextlib import closing
from pathlib import Path

import pytest

from rastrum.batch.jobs import Failure, Packer
from rastrum.batch.pool import LocalPool
from rastrum.batch.processes import CAN_FORK
from rastrum.cli.terminal import say
from rastrum.support import files

pack = Packer(object()).pack
both_ways = pytest.mark.parametrize("grammar", [None, ""], ids=["spawned", "made ready"])
forking = pytest.mark.skipif(not CAN_FORK, reason="workers are forked only on Linux")


@pytest.fixture(params=[None, ""], ids=["spawned", "made ready"])
def run(request):
    with closing(LocalPool(1, request.param)) as pool:
        yield lambda job, limit=60, fresh=False: pool.result(pool.submit(job, limit, fresh))


def test_a_worker_is_kept_has_one_thread_and_may_print(run):
    worker = run(pack(os.getpid))
    assert run(pack(os.write, 1, b"noise")) == 5
    assert run(pack(os.getenv, "OMP_NUM_THREADS")) == "1"
    assert run(pack(os.getpid)) == worker != os.getpid()


def test_a_fresh_worker_takes_the_place_of_the_old_and_may_give_a_large_answer(run):
    worker = run(pack(os.getpid))
    assert run(pack(bytes, 2**24), fresh=True) == bytes(2**24)
    assert len({worker, run(pack(os.getpid), fresh=True), run(pack(os.getpid))}) == 3


def test_the_shared_object_is_built_once_in_a_worker(run):
    shared = UserList(["a grammar"])
    packer = Packer(shared)
    run(packer.pack(operator.setitem, shared, 0, "compiled"))
    assert run(packer.pack(operator.getitem, shared, 0)) == "compiled"


def test_an_error_a_death_and_a_hang_each_cost_one_job(run):
    assert "ZeroDivisionError" in run(pack(divmod, 1, 0)).cause
    assert run(pack(os._exit, 7)) == Failure("its worker died twice (status 7)")
    assert "time limit" in run(pack(sum, range(10**15)), 0.1).cause  # it never lets go of the interpreter lock
    assert run(pack(divmod, 7, 2)) == (3, 1)


def test_a_job_outlives_a_worker_that_was_killed(run):
    worker = run(pack(os.getpid))
    os.kill(worker, 9)
    assert run(pack(os.getpid)) not in (worker, os.getpid())


@both_ways
def test_closing_ends_busy_workers(grammar):
    pool = LocalPool(1, grammar)
    worker = pool.result(pool.submit(pack(os.getpid), 60))
    pool.submit(pack(time.sleep, 3600), 3600)
    pool.close()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


@forking
def test_forks_come_from_one_process_that_is_ready_and_has_no_thread():
    with closing(LocalPool(1, "music")) as pool:
        template = pool.result(pool.submit(pack(os.getppid), 60))
        assert template != os.getpid() and len(os.listdir(f"/proc/{template}/task")) == 1
        assert "onnxruntime" in Path(f"/proc/{template}/maps").read_text()
        assert pool.result(pool.submit(pack(sys.exit, "farewell"), 60)).cause.endswith("SystemExit: farewell)")
        assert pool.result(pool.submit(pack(os.getppid), 60)) == template


@forking
def test_workers_are_spawned_once_their_template_is_lost():
    with closing(LocalPool(1, "")) as pool:
        template, worker = (pool.result(pool.submit(pack(own), 60)) for own in (os.getppid, os.getpid))
        os.kill(template, 9)
        os.kill(worker, 9)
        assert pool.result(pool.submit(pack(os.getppid), 60)) == os.getpid()


@forking
def test_the_time_of_a_fork_is_counted_as_its_callers():
    before = os.times().children_user
    with closing(LocalPool(1, "")) as pool:
        template = pool.result(pool.submit(pack(os.getppid), 60))
        pool.result(pool.submit(pack(sum, range(10**7)), 60))
        own = pool.result(pool.submit(pack(os.times), 60)).user
        ticks = int(Path(f"/proc/{template}/stat").read_text().rpartition(")")[2].split()[11])
    assert os.times().children_user - before >= own + ticks / os.sysconf("SC_CLK_TCK") - 0.03


def test_the_page_task_loads_no_joining_code():
    script = "import sys, rastrum.page.task, rastrum.page.recognition, rastrum.batch.dispatch; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "rastrum.page.task" in loaded
    assert [name for name in loaded if name.startswith(("rastrum.music", "rastrum.export", "rastrum.report"))] == []


def test_a_worker_leaves_standard_input_free(run):
    assert run(pack(os.read, 0, 1)) == b""


def test_a_path_travels_without_its_system():
    job = Packer([Path("grammar")]).pack(os.fspath, Path("a/b.pdf"))
    assert b"PosixPath" not in job
    assert b"WindowsPath" not in job
    assert pickle.loads(job)[1] == (Path("a/b.pdf"),)


def test_a_file_that_another_program_holds_for_a_moment_is_replaced(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()], os.replace

    def reluctant(*names):
        if refusals:
            raise refusals.pop()
        replace(*names)

    monkeypatch.setattr(files, "_PAUSES", (0,))
    monkeypatch.setattr(os, "replace", reluctant)
    files.write_atomically(tmp_path / "a", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


def test_a_console_that_lacks_a_letter_gets_a_question_mark():
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="")
    say(["Flûte: F♯4"], console)
    assert console.buffer.getvalue() == b"Fl\xfbte: F?4\n"
