# The accidentals of the Arel-Ezgi-Uzdilek system. A whole tone has 9 commas and an octave 53, so `alter`, which is in
# semitones, is commas x 12/53. The network knows the plain flat and sharp; the others are found by shape.
format: 1

signs:
  # 1 comma
  koma_flat: {kind: accidental, glyph: [accidentalKomaFlat, accidentalQuarterToneFlatStein], alter: -0.23,
              musicxml: quarter-flat}
  koma_sharp: {kind: accidental, glyph: [accidentalKomaSharp, accidentalQuarterToneSharpStein], alter: 0.23,
               musicxml: quarter-sharp}

  # 4 commas
  bakiye_flat: {kind: accidental, glyph: accidentalBakiyeFlat, alter: -0.91, musicxml: slash-flat, anchor: 0.72,
                examples: [examples/high-slash-1.png, examples/high-slash-2.png]}   # drawn: a thin slash, set high
  sharp: {alter: 0.91}

  # 5 commas
  flat: {alter: -1.13}
  kucuk_mucenneb_sharp: {kind: accidental, glyph: accidentalKucukMucennebSharp, alter: 1.13,
                         musicxml: slash-quarter-sharp}

  # 8 commas
  buyuk_mucenneb_flat: {kind: accidental, glyph: accidentalBuyukMucennebFlat, alter: -1.81, musicxml: double-slash-flat}
  buyuk_mucenneb_sharp: {kind: accidental, glyph: accidentalBuyukMucennebSharp, alter: 1.81, musicxml: slash-sharp}

  # 9 commas
  double_flat: {alter: -2.04}
  double_sharp: {alter: 2.04}
