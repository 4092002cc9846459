# Written by `rastrum grammar fit`. Each check's doubts are scaled by its weight, and bent by its power.
format: 1
fitted_on: "5782 bars of 76 pieces, 229 of them wrong"
unfitted: [bar_count, bar_line, beats, empty, lone_triplet, metre, ossia, part, range, short_bar, silent_change, unfinished, unknown_key, unknown_sign, unread]
checks:
  alignment: {weight: 0.198, power: 1.86}
  clash: {weight: 1.27, power: 1.24}
  close_accidental: {weight: 0.398, power: 1.86}
  close_call: {weight: 2.59, power: 2.15}
  close_heading: {weight: 1.02, power: 1.55}
  close_pitch: {weight: 0.35, power: 2.59}
  close_value: {weight: 0.208, power: 1.76}
  crowded_bar: {weight: 0.479, power: 1.54}
  faint_head: {weight: 5.17, power: 1.85}
  far_fetched: {weight: 1.11, power: 0.988}
  forced: {weight: 0.0618, power: 1.34}
  grace: {weight: 0.159, power: 1.17}
  key_fit: {weight: 1.04, power: 1.04}
  ledger_lines: {weight: 0.796, power: 0.961}
  left_out: {weight: 0.132, power: 1.28}
  lost_accidental: {weight: 0.202, power: 1.3}
  lost_dot: {weight: 0.747, power: 1.34}
  lost_note: {weight: 0.582, power: 1.24}
  lost_tie: {weight: 11.9, power: 0.853}
  octave_line: {weight: 0.76, power: 1.13}
  odd_accidental: {weight: 0.432, power: 1.1}
  odd_rest: {weight: 0.238, power: 1.21}
  runner_up: {weight: 0.3, power: 1}
  second_look: {weight: 0.25, power: 1.51}
  seconds: {weight: 0.406, power: 1.51}
  strained: {weight: 0.345, power: 1.58}
  tie: {weight: 0.156, power: 1.53}
  unclaimed: {weight: 0.0487, power: 1.59}
  unsteady: {weight: 0.0719, power: 1.53}
