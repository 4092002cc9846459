# Written by `rastrum grammar fit`. Each check's doubts are scaled by its weight, and bent by its power.
format: 1
fitted_on: "6898 bars of 99 pieces, 241 of them wrong"
unfitted: [bar_count, bar_line, beats, empty, lone_triplet, metre, ossia, part, range, short_bar, silent_change, unfinished, unknown_key, unknown_sign, unread]
checks:
  alignment: {weight: 0.551, power: 1.98}
  clash: {weight: 1.79, power: 1.31}
  close_accidental: {weight: 0.104, power: 1.87}
  close_call: {weight: 3.47, power: 2.78}
  close_heading: {weight: 0.323, power: 2.06}
  close_pitch: {weight: 0.978, power: 2.78}
  close_value: {weight: 0.136, power: 2.1}
  crowded_bar: {weight: 0.376, power: 1.74}
  faint_head: {weight: 4.12, power: 2.09}
  far_fetched: {weight: 0.843, power: 1.06}
  forced: {weight: 0.0548, power: 1.35}
  grace: {weight: 0.324, power: 1.13}
  key_fit: {weight: 0.295, power: 1.28}
  ledger_lines: {weight: 0.599, power: 0.868}
  left_out: {weight: 0.0673, power: 1.44}
  lost_accidental: {weight: 0.182, power: 1.32}
  lost_dot: {weight: 0.342, power: 1.66}
  lost_note: {weight: 0.481, power: 1.39}
  lost_tie: {weight: 4.67, power: 0.908}
  mixed_heads: {weight: 5.17, power: 0.88}
  octave_line: {weight: 0.611, power: 1.23}
  odd_accidental: {weight: 0.25, power: 1.19}
  odd_rest: {weight: 0.196, power: 1.29}
  runner_up: {weight: 0.388, power: 1.18}
  second_look: {weight: 0.162, power: 1.47}
  seconds: {weight: 0.329, power: 1.7}
  strained: {weight: 0.22, power: 1.26}
  tie: {weight: 0.0919, power: 1.68}
  unclaimed: {weight: 0.0343, power: 1.7}
  unsteady: {weight: 0.0555, power: 1.71}
