import pytest

from rastrum.grammar.compiled import load_grammar
from rastrum.grammar.folders import built_in_names


def warnings_of(folder, signs, base="music"):
    (folder / "main.grammar").write_text(f"format 1\nimport {base}\n")
    (folder / "vocabulary.yaml").write_text("format: 1\nsigns:\n" + "".join(f"  {sign}\n" for sign in signs))
    return [str(warning) for warning in load_grammar(folder).warnings]


@pytest.mark.parametrize("name", built_in_names())
def test_the_built_in_vocabularies_use_names_of_the_schema(name, tmp_path):
    assert warnings_of(tmp_path, [], name) == []


def test_a_name_that_the_schema_lacks_is_a_warning_with_its_line(tmp_path):
    signs = {
        "staccato: {musicxml: articulations/stacato}": "did you mean 'staccato'?",
        "accent: {attributes: {placment: above}}": "did you mean 'placement'?",
        "tenuto: {attributes: {placement: abov}}": "did you mean 'above'?",
        "sharp: {musicxml: sharpe}": "did you mean 'sharp'?",
        "head_black: {musicxml: diamant}": "did you mean 'diamond'?",
        "clef_g: {musicxml: g}": "did you mean 'G'?",
        "time_cut: {musicxml: cutt}": "did you mean 'cut'?",
    }
    sound = "segno: {musicxml: barline/bar-style, text: dashed, attributes: {location: left}}"
    warnings = warnings_of(tmp_path, [*signs, sound])
    for line, (warning, advice) in enumerate(zip(warnings, signs.values(), strict=True), 3):
        assert f"vocabulary.yaml:{line}:" in warning
        assert warning.endswith(advice)
