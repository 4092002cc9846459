format: 1

network: network.onnx   # the printed one, trained further on pen strokes

shape:
  votes: []             # the prototypes are printed glyphs, which say little about a pen's forms
  doubted: []
  kin: []               # and no two signs from a pen are alike

# Freehand lines lean and bend.
strokes:
  stem: {shortest: 0.9, bend: 0.05}
  bar: {steepest: 0.7, bend: 0.05}
  beam: {bend: 0.06}
