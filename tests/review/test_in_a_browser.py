"""From a misread page to the right score, in Chromium, by keyboard alone."""

import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from misread import TUNE, result

from rastrum.authoring.snippets import from_abc
from rastrum.authoring.truths.notation import read_measures

playwright = pytest.importorskip("playwright.sync_api")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")

NAME = "<img src=x>&tune"
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-proxy-server"]


def command(folder, name):
    options = ["-o", folder / "out", "--no-text", "--without", "accidental,dot"]
    return [sys.executable, "-m", "rastrum", name, folder / f"{NAME}.png", *options]


@contextmanager
def reviewing(folder):
    with subprocess.Popen(
        [*command(folder, "review"), "--no-browser"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it as ignored
    ) as server:
        try:
            with playwright.sync_playwright() as driver:
                page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page()
                address, faults = server.stdout.readline().split()[-1], []
                page.on("pageerror", faults.append)
                page.on("request", lambda sent: sent.url.startswith((address[:17], "data:")) or faults.append(sent.url))
                page.goto(address)
                yield page, server
                assert not faults
        finally:
            server.kill()


def press(page, keys, then):
    for key in keys.split():
        page.wait_for_selector("body:not(.busy) main *")
        page.keyboard.press(key)
    playwright.expect(page.locator("body:not(.busy)")).to_contain_text(then, timeout=30_000)


def test_a_misread_page_becomes_the_right_score(tmp_path):
    (tmp_path / f"{NAME}.png").write_bytes(from_abc(TUNE))
    result().write(tmp_path / "right.musicxml")
    with reviewing(tmp_path) as (page, _):
        press(page, "", "Is each staff in its part?")
        assert page.inner_text("h1") == NAME
        press(page, "Enter", "bar 3")
        press(page, "e 5", "Editing")
        page.fill("textarea", "C5 quarter, D5 eighth, E5 quarter, F5 quarter")
        press(page, "Tab", "Voice 1: 3.5 of 4 beats")
        press(page, ". Space", "Voice 1: 4 of 4 beats")
        press(page, "Enter", "2 questions left")
        press(page, "Enter", "1 question left")
        press(page, "Control+z", "2 questions left")
        press(page, "1", "1 question left")
    with reviewing(tmp_path) as (page, server):  # the first was killed
        press(page, "", "1 question left")
        press(page, "1", "No questions are left")
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
    score = tmp_path / "out" / f"{NAME}.musicxml"
    reviewed = score.read_bytes()
    assert read_measures(score) == read_measures(tmp_path / "right.musicxml")
    score.unlink()
    assert "Using the hints in" in subprocess.run(command(tmp_path, "read"), capture_output=True, text=True).stderr
    assert score.read_bytes() == reviewed
