"""What MusicXML 4.0 allows, as its schema says, and marks as its elements."""

from rastrum.model.musicxml.building import mark_fault
from rastrum.model.musicxml.paths import path_fault
from rastrum.model.musicxml.schema import value_fault

__all__ = ["mark_fault", "path_fault", "value_fault"]
