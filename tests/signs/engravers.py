"""MusicXML in, PNG out, by Verovio or by MuseScore 3. Import it as `signs.engravers`."""

import io
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from PIL import Image

from rastrum.authoring.fonts import rasterise
from rastrum.export.verovio import verovio_toolkit

needs_musescore = pytest.mark.skipif(not shutil.which("musescore3"), reason="MuseScore 3 is not installed")
ENGRAVERS = ["verovio", pytest.param("musescore", marks=needs_musescore)]  # for pytest's `params`
_TYPES = {"0": "breve", "1": "whole", "2": "half", "4": "quarter", "8": "eighth", "32": "32nd"}
_MUSESCORE_SPACE = 1.764 / 25.4  # inches


class Print(NamedTuple):
    font: str | None = None  # MuseScore has Emmentaler, Bravura and Gonville; Verovio has Leipzig, Bravura and Leland
    space: float = 21  # pixels a staff space


def engrave(engraver, scores, style=None):
    """The first page of each score. MuseScore is slow to start, so give it all of them at once."""
    return {"verovio": _by_verovio, "musescore": _by_musescore}[engraver](list(scores), style or Print())


def _by_verovio(scores, style):
    margins = {f"pageMargin{side}": 100 for side in ("Left", "Right", "Top", "Bottom")}
    options = {"header": "none", "footer": "none", "adjustPageHeight": True, "minLastJustification": 0}
    toolkit, pages = verovio_toolkit(**margins, **options, font=style.font or "Leipzig", pageWidth=1800), []
    for xml in scores:
        assert toolkit.loadData(xml)
        pages.append(rasterise(toolkit.renderToSVG(1), round(100 * style.space)))
    return pages


def _by_musescore(scores, style):
    with tempfile.TemporaryDirectory() as name:
        folder, font = Path(name), style.font or "Emmentaler"
        for n, xml in enumerate(scores):
            (folder / f"{n}.musicxml").write_text(xml, encoding="utf-8")
        jobs = [{"in": f"{n}.musicxml", "out": f"{n}.png"} for n in range(len(scores))]
        (folder / "jobs.json").write_text(json.dumps(jobs))
        (folder / "style.mss").write_text(
            f'<museScore version="3.01"><Style><musicalSymbolFont>{font}</musicalSymbolFont><showFooter>0</showFooter>'
            "<lastSystemFillLimit>0</lastSystemFillLimit></Style></museScore>"
        )
        # The option -S has no effect on a score that is imported.
        (folder / "MuseScore").mkdir()
        (folder / "MuseScore/MuseScore3.ini").write_text(f"[import]\nstyle\\styleFile={folder / 'style.mss'}\n")
        dpi = round(style.space / _MUSESCORE_SPACE)
        command = ["musescore3", "-r", str(dpi), "-T", str(dpi // 3), "-j", "jobs.json"]
        environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": name, "XDG_CONFIG_HOME": name}
        run = subprocess.run(command, cwd=name, env=environment, capture_output=True, text=True, timeout=600)
        assert run.returncode == 0, run.stderr[-2000:]
        return [_on_white(folder / f"{n}-1.png") for n in range(len(scores))]


def _on_white(path):
    with Image.open(path) as image:
        page = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    page.convert("L").save(data := io.BytesIO(), "PNG")
    return data.getvalue()


def note(text, notations="", head="", accidental="", alter=0, beams=(), chord=False):
    """`G4/8.` is a dotted quaver and `r/4` a rest. `notations` is MusicXML; `beams` holds begin, continue or end."""
    pitch, value = text.rstrip(".").split("/")
    dots = text.count(".")
    length = (128 // int(value) if int(value) else 256) * (2 - 0.5**dots)
    sound = f"<pitch><step>{pitch[0]}</step><alter>{alter}</alter><octave>{pitch[1:]}</octave></pitch>"
    return (
        f"<note>{'<chord/>' * chord}{'<rest/>' if pitch == 'r' else sound}<duration>{length:g}</duration>"
        f"<type>{_TYPES.get(value, value + 'th')}</type>{'<dot/>' * dots}"
        + f"<accidental>{accidental}</accidental>" * bool(accidental)
        + f"<notehead>{head}</notehead>" * bool(head)
        + "".join(f'<beam number="{n}">{beam}</beam>' for n, beam in enumerate(beams, 1))
        + f"<notations>{notations}</notations>" * bool(notations)
        + "</note>"
    )


def notes(text, **options):
    return "".join(note(one, **options) for one in text.split())


def score(*bars, clef="<sign>G</sign><line>2</line>", time=(4, 4)):
    """One staff, from the MusicXML content of each bar. A quarter note has 32 divisions."""
    heading = (
        "<attributes><divisions>32</divisions><key><fifths>0</fifths></key>"
        f"<time><beats>{time[0]}</beats><beat-type>{time[1]}</beat-type></time><clef>{clef}</clef></attributes>"
    )
    measures = "".join(
        f'<measure number="{n}">{heading * (n == 1)}{content}</measure>' for n, content in enumerate(bars, 1)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="3.1"><part-list><score-part id="P1">'
        f'<part-name/></score-part></part-list><part id="P1">{measures}</part></score-partwise>'
    )
