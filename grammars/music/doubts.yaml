# Written by `rastrum grammar fit`. Each check's doubts are scaled by its weight, and bent by its power.
format: 1
fitted_on: "5913 bars of 77 pieces, 247 of them wrong"
unfitted: [bar_count, bar_line, beats, empty, lone_triplet, metre, part, silent_change, unfinished, unknown_key, unknown_sign, unread]
checks:
  alignment: {weight: 0.469, power: 1.58}
  clash: {weight: 1.57, power: 1.14}
  close_accidental: {weight: 0.274, power: 1.42}
  close_call: {weight: 1.34, power: 1.95}
  close_heading: {weight: 0.72, power: 1.18}
  close_pitch: {weight: 0.334, power: 1.86}
  close_value: {weight: 0.304, power: 1.47}
  crowded_bar: {weight: 0.636, power: 1.3}
  faint_head: {weight: 5, power: 1.82}
  far_fetched: {weight: 0.712, power: 1.1}
  forced: {weight: 0.159, power: 1.21}
  grace: {weight: 0.212, power: 1.13}
  key_fit: {weight: 0.235, power: 1.27}
  ledger_lines: {weight: 0.727, power: 1.17}
  left_out: {weight: 0.389, power: 1.1}
  lost_accidental: {weight: 0.271, power: 1.29}
  lost_dot: {weight: 0.831, power: 1.26}
  lost_note: {weight: 0.384, power: 1.4}
  lost_tie: {weight: 5.2, power: 0.898}
  octave_line: {weight: 1.34, power: 0.916}
  odd_accidental: {weight: 0.448, power: 1.33}
  odd_rest: {weight: 0.659, power: 1.02}
  range: {weight: 0.366, power: 1.03}
  second_look: {weight: 0.323, power: 1.02}
  seconds: {weight: 0.493, power: 1.37}
  strained: {weight: 0.429, power: 1.58}
  tie: {weight: 0.268, power: 1.34}
  unclaimed: {weight: 0.106, power: 1.39}
  unknown_sign: {weight: 0.127, power: 1.06}
  unsteady: {weight: 0.0999, power: 1.43}
