format: 1

unit: ruling            # distances are in spaces between ruled lines: staff spaces
title_page_unit: 0.011  # of the longer side, on a page that has no ruling
network: network.onnx       # null leaves shape as the only witness
quick_network: quick.onnx   # a narrower one that it taught, for --quick
adapt: true                 # judge each class of sign by how it looks on this page

search:
  belief: 0.4           # a fainter symbol is found only by a terminal that asks for it
  steps: 200000         # for each bar
  delay: true           # false wakes goals with nothing erased

# The second witness compares pieces of ink with the vocabulary's prototypes. The lists hold strokes and kinds of sign.
shape:
  use: true
  ruled: [staff, ledger]          # lines that are taken out of the ink, sparing what crosses them
  touching: [head, stem, bar, beam]   # what a sign may touch; the ink is looked at with and without them
  attached: [head, flag]          # with no network, only these are sought that way: the others wait for Delay
  stacked: [time_digit]           # ink twice as tall as these is also tried as two
  carried: [beam]                 # many stems share one, so no rule claims it: it is erased with those it touches
  # Checked against the prototypes of `unknown`, however sure the network is
  doubted: [accidental, figure, accidental_bracket]
  votes: [accidental, rest, clef, time_digit, time_sign]   # where the network is unsure
  kin: [accidental, head, rest]   # held against the mean picture of their sure readings on the page
  # Only the network finds these. Their glyphs name its classes, and as prototypes would pass for commoner signs.
  sighted: [beat, fret_frame, tab_clef, ottava, head_cross, head_circled_cross, head_diamond, head_open_diamond,
            head_slash, head_open_slash, two_bar_repeat, string_harmonic, accidental_bracket, end_of_wave,
            head_open_cross, breathing, dynamic_pppp, dynamic_ffff, notch, fret_mark]
  speck: 0.07                     # square spaces; a smaller piece is never merged, and only faintly believed
  gap: 0.5                        # the widest break within one sign
  fit: [0.68, 0.88]               # with no network, belief rises from 0 to 1 between these fits
  wins: [0.87, 0.93]              # the same beside the network
  lead: 0.05                      # by which a new sign must fit better than those that the network knows
  anchors: {accidental: baseline, clef: baseline, unknown: baseline, flag: origin}
  level_with: {accidental: head}  # an example that is learnt points at the height of the sign after it
  traits: {on_line: 0.5, small: 0, above: 0.5, below: 0.5, up: 0.4, down: 0.4, dotted: 0.1, in_key: 0.55, slashed: 0,
           tuplet: 0.5, kinship: 1, shaped: 0, triangle: 0, bowl: 0, half_square: 0, square: 0, cone: 0}   # in place of the network's

# Each view has its scale, its shift in the network's pixels, and the share of the page's area that it may take.
second_look:
  views: [[1.1, 2.5, 0.5], [0.94, 5.25, 0.25], [1.18, 7.75, 0.15]]
  strokes: [stem, beam, ledger]   # followed afresh; the others are taken from the first look

text_rules: [lyric, unread_lyrics, words, titles, stanzas, page_has_chords]   # what --no-text leaves out
text_models: null            # a folder with a recognition model for another script

# The lines that the Kalman detector follows, each in its layer of the network's output. With no network it follows
# the ink itself, under the limits of `in_ink`. `bend` is how far the slope may change within one staff space.
strokes:
  staff: {layer: staff, level: 0.4, direction: horizontal, thinnest: 0.1, thickest: 0.6, shortest: 4, gap: 6, overlap: 6,
          steepest: 0.15, bend: 0.004, in_ink: {thinnest: 0.03, thickest: 0.3, gap: 1, overlap: 15, shortest: 8}}
  ledger: {layer: ledger, level: 0.4, direction: horizontal, thinnest: 0.1, thickest: 0.6, shortest: 0.8, gap: 0.3,
           overlap: 0.5, steepest: 0.4, bend: 0.01, in_ink: {thinnest: 0.03, thickest: 0.3, gap: 0.1, overlap: 2, shortest: 1.5, steepest: 0.15}}
  stem: {layer: stem, level: 0.35, may_be_dashed: true,
         direction: vertical, thinnest: 0.1, thickest: 0.6, shortest: 1.1, gap: 0.6, overlap: 1,
         steepest: 0.5, bend: 0.02, in_ink: {thinnest: 0.03, thickest: 0.25, gap: 0.2, overlap: 3.5, shortest: 2.2}}
  bar: {layer: bar, level: 0.4, may_be_dashed: true,
        direction: vertical, thinnest: 0.1, thickest: 1.2, shortest: 1.5, gap: 1, overlap: 3,
        steepest: 0.3, bend: 0.01, in_ink: {thinnest: 0.03, thickest: 0.7, gap: 0.2, overlap: 0.6, shortest: 3.7,
                                            apart_from: [head]}}
  beam: {layer: beam, level: 0.45, direction: horizontal, thinnest: 0.15, thickest: 0.55, shortest: 0.6, gap: 0.3,
         overlap: 4, steepest: 1.2, bend: 0.02, in_ink: {thinnest: 0.36, thickest: 0.78, gap: 0.1, shortest: 0.9, steepest: 0.6,
                                                         fused: 0.75, without_signs: true}}
  curve: {layer: curve, level: 0.35, may_be_dashed: true,
          direction: horizontal, thinnest: 0.1, thickest: 0.9, shortest: 0.8, gap: 1.2,
          overlap: 3, steepest: 3, bend: 0.3, in_ink: {thinnest: 0.03, thickest: 0.35, gap: 0.2, overlap: 0.6, shortest: 2,
                                                      least_bow: 0.2, without_signs: true}}
  wedge: {layer: wedge, level: 0.4, direction: horizontal, thinnest: 0.1, thickest: 0.55, shortest: 1.5, gap: 1,
          overlap: 8, steepest: 0.6, bend: 0.005, in_ink: {thinnest: 0.03, thickest: 0.25, gap: 0.2, overlap: 1, shortest: 3}}
  line: {layer: line, level: 0.4, may_be_dashed: true,
         direction: horizontal, thinnest: 0.1, thickest: 0.6, shortest: 1.5, gap: 1.2, overlap: 1,
         steepest: 0.6, bend: 0.005, in_ink: {thinnest: 0.03, thickest: 0.25, gap: 0.2, shortest: 4}}
  brace: {layer: brace, level: 0.4, direction: vertical, thinnest: 0.1, thickest: 1.6, shortest: 4, gap: 2, overlap: 3,
          steepest: 3, bend: 0.6, in_ink: {thickest: 0.9, gap: 0.3, shortest: 9, least_bow: 0.6}}
  bracket: {layer: bracket, level: 0.4, direction: vertical, thinnest: 0.1, thickest: 1.2, shortest: 3, gap: 1, overlap: 3,
            steepest: 0.2, bend: 0.01, in_ink: {thinnest: 0.35, thickest: 0.8, gap: 0.2, shortest: 8}}
