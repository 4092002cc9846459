"""Short scores in MEI, engraved by Verovio and read back."""

from lxml import etree

from rastrum.api import TIME_LIMIT
from rastrum.authoring.fonts import rasterise
from rastrum.export import render
from rastrum.export.verovio import verovio_toolkit
from rastrum.grammar import load_grammar
from rastrum.music.join import join
from rastrum.page.task import PageTask, read_page


def notes(text):
    """`c5/4#a` is a crotchet C5 with the id `a`; attributes follow, as in `c5/4,accid=s`."""
    elements = []
    for note in text.split():
        head, *attributes = note.split(",")
        head, _, name = head.partition("#")
        pitch, value = head.split("/")
        fields = [*attributes, f"dur={value}"] + [f"xml:id={name}"] * bool(name)
        fields += [] if pitch == "r" else [f"pname={pitch[0]}", f"oct={pitch[1]}"]
        written = " ".join('{}="{}"'.format(*field.split("=")) for field in fields)
        elements.append(f"<{'rest' if pitch == 'r' else 'note'} {written}/>")
    return "".join(elements)


def bar(layer, controls="", attributes=""):
    return f'<measure {attributes}><staff n="1"><layer>{layer}</layer></staff>{controls}</measure>'


def engrave(*bars, label="", head="", staves=""):
    one = f'<staffDef n="1" lines="5" clef.shape="G" clef.line="2"><label>{label}</label></staffDef>'
    mei = f"""<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.0"><music><body><mdiv><score>
        <scoreDef meter.count="4" meter.unit="4">{head}{staves or f"<staffGrp>{one}</staffGrp>"}</scoreDef>
        <section>{"".join(bars)}</section></score></mdiv></body></music></mei>"""
    margins = {f"pageMargin{side}": 100 for side in ("Left", "Right", "Top", "Bottom")}
    layout = {"breaks": "line", "adjustPageHeight": True, "pageWidth": 1700, "minLastJustification": 0, "scale": 120}
    toolkit = verovio_toolkit(
        **margins, **layout, inputFrom="mei", header="encoded", footer="none", staffLineWidth=0.2, spacingSystem=16
    )
    assert toolkit.loadData(mei)
    return rasterise(toolkit.renderToSVG(1))


def parse(page, grammar="music", text=True):
    reading = read_page(PageTask(page, 1, 1, load_grammar(grammar), text, TIME_LIMIT))
    assert not reading.troubles
    return reading


def joined(reading, grammar="music", doubt=None):
    return join([reading], load_grammar(grammar), doubt=doubt)


def read(page):
    return joined(parse(page)).score


def xml(score):
    data, losses = render(score, "musicxml")
    assert not losses
    return etree.fromstring(data)


def events(score):
    return [[event for event in measure.events if event.notes] for measure in score.parts[0].measures]


def marks(score, prefix=""):
    """Bar from 1, onset, path and type of each mark and direction."""
    found = []
    for number, measure in enumerate(score.parts[0].measures, 1):
        own = [(event.onset, mark) for event in measure.events for mark in event.marks]
        own += [(direction.onset, direction.mark) for direction in measure.directions]
        found += [
            (number, onset, m.path, dict(m.attributes).get("type")) for onset, m in own if m.path.startswith(prefix)
        ]
    return sorted(found, key=lambda mark: mark[:3])
