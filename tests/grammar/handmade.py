"""Grammars written in a test, and evidence placed by hand."""

from textwrap import dedent

from rastrum.grammar import Grammar
from rastrum.grammar.folders import Folder
from rastrum.parser.elements import Segment, Symbol
from rastrum.parser.page import parse
from rastrum.parser.search import Limits
from rastrum.parser.tree import to_data

SETTINGS = """
format: 1
strokes:
  across: {direction: horizontal}
  upright: {direction: vertical}
"""
VOCABULARY = """
format: 1
signs:
  disc: {kind: round, size: 1}
  ring: {kind: round, size: 2}
  star: {kind: pointed}
"""


def grammar_of(rules, without=(), files=None, format=2):
    """The first rule is `page`. The rules start on line 1."""
    main = dedent(rules).lstrip("\n") + f"\nformat {format}\nstart page\n"
    texts = {"main.grammar": main, "settings.yaml": SETTINGS, "vocabulary.yaml": VOCABULARY} | (files or {})
    files = tuple((name, text.encode() if isinstance(text, str) else text) for name, text in texts.items())
    return Grammar(Folder("g", files), without)


def sign(name, x, y=10, belief=1.0, **others):
    return Symbol((x - 0.5, y - 0.5, x + 0.5, y + 0.5), x, y, [(name, belief), *others.items()])


def across(y, left, right, thickness=0.1):
    return Segment("across", False, [left, right], [y, y], thickness)


def upright(x, top, bottom):
    return Segment("upright", True, [top, bottom], [x, x], 0.1)


class Page:
    """`hidden` elements appear only when a region is segmented afresh with something erased."""

    width = height = 100

    def __init__(self, *elements, texts=(), hidden=()):
        self.elements, self.words, self.hidden = elements, dict(texts), list(hidden)
        self.erasures, self.was_read = [], []

    def segments(self):
        return [element for element in self.elements if isinstance(element, Segment)]

    def symbols(self):
        return [element for element in self.elements if isinstance(element, Symbol)]

    def texts(self):
        return list(self.words)

    def read(self, text):
        self.was_read.append(self.words[text])
        text.text, text.belief = self.words[text], 0.9

    def segment_afresh(self, bounds, erased):
        self.erasures.append(list(erased))
        return [element for element in self.hidden if erased and bounds[0] <= element.x < bounds[2]]


def run(rules, page, without=(), **limits):
    grammar = grammar_of(rules, without)
    value, troubles = parse(grammar.matchers, page, grammar.signs, Limits(**limits))
    return to_data(value), troubles


def read(rules, *elements, **limits):
    value, troubles = run(rules, Page(*elements), **limits)
    assert not troubles
    return value
