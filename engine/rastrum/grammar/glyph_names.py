"""A vocabulary's glyphs, held against the names of SMuFL."""

from __future__ import annotations

from rastrum.grammar.tables import Tables
from rastrum.language.faults import Faults, nearest
from rastrum_primitives.smufl import characters, is_glyph


def check_glyphs(tables: Tables, faults: Faults) -> None:
    """Where shape is no witness, no glyph is drawn, and a wrong name does no harm."""
    tell = faults.add if tables.settings.get("shape", {}).get("use") else faults.warn
    for name, entry in tables.signs.items():
        glyphs = entry.get("glyph", [])
        for glyph in [glyphs] if isinstance(glyphs, str) else glyphs:
            if not is_glyph(glyph):
                suggestion = nearest(glyph, characters(), "use a SMuFL name, or give the sign 'examples' instead")
                tell(tables.places[name], f"no font has the glyph '{glyph}'", suggestion)
