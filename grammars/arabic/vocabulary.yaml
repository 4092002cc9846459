# Quarter-tone accidentals; `alter` is in semitones. The network was never shown them: they are found by shape.
format: 1

signs:
  half_flat_slashed: {kind: accidental, glyph: accidentalBakiyeFlat, alter: -0.5, musicxml: slash-flat}
  half_flat_reversed: {kind: accidental, glyph: accidentalQuarterToneFlatStein, alter: -0.5, musicxml: quarter-flat}
  half_sharp: {kind: accidental, glyph: accidentalQuarterToneSharpStein, alter: 0.5, musicxml: quarter-sharp}
  flat_and_a_half: {kind: accidental, glyph: accidentalThreeQuarterTonesFlatZimmermann, alter: -1.5,
                    musicxml: three-quarters-flat}
  sharp_and_a_half: {kind: accidental, glyph: accidentalThreeQuarterTonesSharpStein, alter: 1.5,
                     musicxml: three-quarters-sharp}
