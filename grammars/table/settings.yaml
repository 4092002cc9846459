format: 1

unit: 1/100   # of the page's longer side: 3 mm on A4

# The gaps are small, so that letters do not join up into lines. The rules bridge the larger breaks.
strokes:
  level: {direction: horizontal, thickest: 0.4, shortest: 1.2, gap: 0.1, steepest: 0.1}
  upright: {direction: vertical, thickest: 0.4, shortest: 1.2, gap: 0.1, steepest: 0.1}
