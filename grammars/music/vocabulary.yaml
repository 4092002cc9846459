# The signs of the grammar. `symbol(x)` finds those whose name or kind is x. The network knows a sign by its name;
# `glyph` gives it a prototype from a SMuFL font. Values are in quarter notes, and `musicxml` is what is written out.
format: 1

signs:
  # Heads
  head_black: {kind: head, glyph: noteheadBlack, value: 1, mask: {width: 1.3, height: 0.92, tilt: 25}}
  head_half: {kind: head, glyph: noteheadHalf, value: 2, mask: {width: 1.4, height: 0.95, tilt: 28, hollow: true}}
  head_whole: {kind: head, glyph: noteheadWhole, value: 4, mask: {width: 1.75, height: 1.1, hollow: true}}
  head_breve: {kind: head, glyph: noteheadDoubleWhole, value: 8}
  head_cross: {kind: head, glyph: noteheadXBlack, value: 1, musicxml: x}
  head_circled_cross: {kind: head, glyph: noteheadCircleX, value: 1, musicxml: circle-x}
  head_open_cross: {kind: head, glyph: noteheadXHalf, value: 2, musicxml: x}
  head_diamond: {kind: head, glyph: noteheadDiamondBlack, value: 1, musicxml: diamond}
  head_open_diamond: {kind: head, glyph: noteheadDiamondHalf, value: 2, musicxml: diamond}
  head_slash: {kind: head, glyph: noteheadSlashHorizontalEnds, value: 1, musicxml: slash}
  head_open_slash: {kind: head, glyph: noteheadSlashWhiteHalf, value: 2, musicxml: slash}

  # What stands at a stem's tip. Each tail halves the value.
  tip_bare: {kind: bare_tip, tails: 0}
  tip_beams_1: {kind: beamed_tip, tails: 1}
  tip_beams_2: {kind: beamed_tip, tails: 2}
  tip_beams_3: {kind: beamed_tip, tails: 3}
  tip_beams_4: {kind: beamed_tip, tails: 4}
  flag_1: {kind: flag, glyph: [flag8thUp, flag8thDown], tails: 1}
  flag_2: {kind: flag, glyph: [flag16thUp, flag16thDown], tails: 2}
  flag_3: {kind: flag, glyph: [flag32ndUp, flag32ndDown], tails: 3}
  flag_4: {kind: flag, glyph: [flag64thUp, flag64thDown], tails: 4}

  # Dots
  dot: {kind: dot, glyph: augmentationDot}
  repeat_dot: {kind: repeat_dot}

  # Accidentals; `alter` is in semitones
  flat: {kind: accidental, glyph: accidentalFlat, alter: -1, musicxml: flat}
  natural: {kind: accidental, glyph: accidentalNatural, alter: 0, musicxml: natural}
  sharp: {kind: accidental, glyph: accidentalSharp, alter: 1, musicxml: sharp}
  double_sharp: {kind: accidental, glyph: accidentalDoubleSharp, alter: 2, musicxml: double-sharp}
  double_flat: {kind: accidental, glyph: accidentalDoubleFlat, alter: -2, musicxml: flat-flat}
  bracket_before: {kind: accidental_bracket, glyph: accidentalParensLeft}
  bracket_after: {kind: accidental_bracket, glyph: accidentalParensRight}

  # Rests
  rest_long: {kind: rest, glyph: restLonga, value: 16}
  rest_breve: {kind: rest, glyph: restDoubleWhole, value: 8}
  rest_whole: {kind: rest, glyph: restWhole, value: 4}
  rest_half: {kind: rest, glyph: restHalf, value: 2}
  rest_quarter: {kind: rest, glyph: restQuarter, value: 1}
  rest_8th: {kind: rest, glyph: rest8th, value: 0.5}
  rest_16th: {kind: rest, glyph: rest16th, value: 0.25}
  rest_32nd: {kind: rest, glyph: rest32nd, value: 0.125}
  rest_64th: {kind: rest, glyph: rest64th, value: 0.0625}
  rest_multi: {kind: multi_rest}
  bar_repeat: {kind: bar_repeat, glyph: repeat1Bar}
  two_bar_repeat: {kind: two_bar_repeat, glyph: repeat2Bars}
  double_slash: {kind: beat_repeat, value: 1, musicxml: slash}

  # Clefs; `lines` says how usual each line is, from the bottom one
  clef_g: {kind: clef, glyph: gClef, musicxml: G, lines: [0.03, 1, 0.0001, 0, 0]}
  clef_f: {kind: clef, glyph: fClef, musicxml: F, lines: [0, 0, 0.03, 1, 0.001]}
  clef_c: {kind: clef, glyph: cClef, musicxml: C, lines: [0.3, 0.05, 1, 0.7, 0.005]}
  clef_percussion: {kind: clef, glyph: unpitchedPercussionClef1, musicxml: percussion, lines: [0, 0, 1, 0, 0]}

  # Time signatures
  time_common: {kind: time_sign, glyph: timeSigCommon, beats: 4, beat_type: 4, musicxml: common}
  time_cut: {kind: time_sign, glyph: timeSigCutCommon, beats: 2, beat_type: 2, musicxml: cut}
  time_0: {kind: time_digit, glyph: timeSig0, digit: 0}
  time_1: {kind: time_digit, glyph: timeSig1, digit: 1}
  time_2: {kind: time_digit, glyph: timeSig2, digit: 2}
  time_3: {kind: time_digit, glyph: timeSig3, digit: 3}
  time_4: {kind: time_digit, glyph: timeSig4, digit: 4}
  time_5: {kind: time_digit, glyph: timeSig5, digit: 5}
  time_6: {kind: time_digit, glyph: timeSig6, digit: 6}
  time_7: {kind: time_digit, glyph: timeSig7, digit: 7}
  time_8: {kind: time_digit, glyph: timeSig8, digit: 8}
  time_9: {kind: time_digit, glyph: timeSig9, digit: 9}

  # Small numbers: tuplets, fingerings, bar numbers
  figure_0: {kind: figure, digit: 0}
  figure_1: {kind: figure, digit: 1}
  figure_2: {kind: figure, digit: 2}
  figure_3: {kind: figure, glyph: tuplet3, digit: 3}
  figure_4: {kind: figure, digit: 4}
  figure_5: {kind: figure, digit: 5}
  figure_6: {kind: figure, glyph: tuplet6, digit: 6}
  figure_7: {kind: figure, digit: 7}
  figure_8: {kind: figure, digit: 8}
  figure_9: {kind: figure, digit: 9}

  # Marks on a note; `musicxml` is a path below <notations>
  staccato: {kind: articulation, musicxml: articulations/staccato}
  staccatissimo: {kind: articulation, musicxml: articulations/staccatissimo}
  accent: {kind: articulation, glyph: articAccentAbove, musicxml: articulations/accent}
  tenuto: {kind: articulation, musicxml: articulations/tenuto}
  marcato: {kind: articulation, glyph: articMarcatoAbove, musicxml: articulations/strong-accent}
  up_bow: {kind: articulation, glyph: stringsUpBow, musicxml: technical/up-bow}
  down_bow: {kind: articulation, glyph: stringsDownBow, musicxml: technical/down-bow}
  string_harmonic: {kind: articulation, glyph: stringsHarmonic, musicxml: technical/harmonic}
  breath_comma: {kind: breathing, glyph: breathMarkComma, musicxml: articulations/breath-mark}
  breath_strokes: {kind: breathing, glyph: caesura, musicxml: articulations/caesura}
  fermata: {kind: ornament, glyph: [fermataAbove, fermataBelow], musicxml: fermata}
  trill: {kind: ornament, glyph: ornamentTrill, musicxml: ornaments/trill-mark}
  turn: {kind: ornament, glyph: ornamentTurn, musicxml: ornaments/turn}
  mordent: {kind: ornament, glyph: ornamentMordent, musicxml: ornaments/mordent}
  short_trill: {kind: ornament, glyph: ornamentShortTrill, musicxml: ornaments/inverted-mordent}
  end_of_wave: {kind: end_of_wave, glyph: wiggleTrill}
  tremolo_1: {kind: tremolo, musicxml: ornaments/tremolo, text: "1"}
  tremolo_2: {kind: tremolo, musicxml: ornaments/tremolo, text: "2"}
  tremolo_3: {kind: tremolo, musicxml: ornaments/tremolo, text: "3"}
  arpeggio: {kind: arpeggio, musicxml: arpeggiate}

  # Directions; `musicxml` is a path below <direction-type>
  dynamic_p: {kind: dynamic, glyph: dynamicPiano, musicxml: dynamics/p}
  dynamic_pp: {kind: dynamic, glyph: dynamicPP, musicxml: dynamics/pp}
  dynamic_ppp: {kind: dynamic, glyph: dynamicPPP, musicxml: dynamics/ppp}
  dynamic_pppp: {kind: dynamic, glyph: dynamicPPPP, musicxml: dynamics/pppp}
  dynamic_f: {kind: dynamic, glyph: dynamicForte, musicxml: dynamics/f}
  dynamic_ff: {kind: dynamic, glyph: dynamicFF, musicxml: dynamics/ff}
  dynamic_fff: {kind: dynamic, glyph: dynamicFFF, musicxml: dynamics/fff}
  dynamic_ffff: {kind: dynamic, glyph: dynamicFFFF, musicxml: dynamics/ffff}
  dynamic_mp: {kind: dynamic, glyph: dynamicMP, musicxml: dynamics/mp}
  dynamic_mf: {kind: dynamic, glyph: dynamicMF, musicxml: dynamics/mf}
  dynamic_sf: {kind: dynamic, glyph: dynamicSforzando1, musicxml: dynamics/sf}
  dynamic_sfz: {kind: dynamic, glyph: dynamicSforzato, musicxml: dynamics/sfz}
  dynamic_fz: {kind: dynamic, glyph: dynamicForzando, musicxml: dynamics/fz}
  dynamic_fp: {kind: dynamic, glyph: dynamicFortePiano, musicxml: dynamics/fp}
  dynamic_rf: {kind: dynamic, glyph: dynamicRinforzando1, musicxml: dynamics/rf}
  dynamic_rfz: {kind: dynamic, glyph: dynamicRinforzando2, musicxml: dynamics/rfz}
  dynamic_sfp: {kind: dynamic, glyph: dynamicSforzandoPiano, musicxml: dynamics/sfp}
  pedal_down: {kind: pedal, glyph: keyboardPedalPed, musicxml: pedal, attributes: {type: start}}
  pedal_up: {kind: pedal, glyph: keyboardPedalUp, musicxml: pedal, attributes: {type: stop}}
  pedal_change: {kind: notch, glyph: keyboardPedalUpNotch, musicxml: pedal, attributes: {type: change, line: yes}}
  segno: {kind: direction, glyph: segno, musicxml: segno}
  coda: {kind: direction, glyph: coda, musicxml: coda}
  words: {kind: writing, musicxml: words}
  rehearsal: {kind: writing, musicxml: rehearsal}
  ottava: {kind: ottava}
  two_octaves: {kind: ottava, glyph: quindicesima}
  beat_half: {kind: beat, glyph: metNoteHalfUp, value: 2}
  beat_quarter: {kind: beat, glyph: metNoteQuarterUp, value: 1}
  beat_eighth: {kind: beat, glyph: metNote8thUp, value: 0.5}
  fret_frame: {kind: fret_frame, glyph: fretboard6String, strings: 6}
  narrow_fret_frame: {kind: fret_frame, glyph: fretboard4String, strings: 4}
  fret_dot: {kind: fret_mark, glyph: fretboardFilledCircle}
  open_string: {kind: fret_mark, glyph: fretboardO}
  silent_string: {kind: fret_mark, glyph: fretboardX}
  tab_clef: {kind: tab_clef, glyph: 6stringTabClef}

  # Spans, which rules name; `attributes` go on the first end, and `octaves` moves the notes between the ends
  slur: {kind: span, musicxml: slur}
  crescendo: {kind: span, musicxml: wedge, attributes: {type: crescendo}}
  diminuendo: {kind: span, musicxml: wedge, attributes: {type: diminuendo}}
  octave_up: {kind: span, musicxml: octave-shift, attributes: {type: down, size: 8}, octaves: 1}
  octave_down: {kind: span, musicxml: octave-shift, attributes: {type: up, size: 8}, octaves: -1}
  two_octaves_up: {kind: span, musicxml: octave-shift, attributes: {type: down, size: 15}, octaves: 2}
  two_octaves_down: {kind: span, musicxml: octave-shift, attributes: {type: up, size: 15}, octaves: -2}
  glissando: {kind: span, musicxml: slide}
  trill_line: {kind: span, musicxml: ornaments/wavy-line}
  pedal_line: {kind: span, musicxml: pedal, attributes: {line: yes}}

  # Others
  hyphen: {kind: hyphen}

  # Signs that this grammar does not read, but that pass for its own. A dialect that names a glyph takes it from here.
  unknown:
    kind: unknown
    wins: [0.945, 0.975]   # a blotted sharp fits some of these nearly as well as its own glyph
    glyph: [accidentalQuarterToneFlatStein, accidentalThreeQuarterTonesFlatZimmermann, accidentalQuarterToneSharpStein,
            accidentalThreeQuarterTonesSharpStein, accidentalBakiyeFlat, accidentalBuyukMucennebFlat,
            accidentalKucukMucennebSharp, accidentalBuyukMucennebSharp, accidentalKoron, accidentalSori,
            accidentalQuarterToneFlatArrowUp, accidentalThreeQuarterTonesFlatArrowDown,
            accidentalThreeQuarterTonesSharpArrowUp, accidentalQuarterToneSharpArrowDown]
