# Written by `rastrum grammar fit`. Each check's doubts are scaled by its weight, and bent by its power.
format: 1
fitted_on: "5916 bars of 77 pieces, 236 of them wrong"
unfitted: [bar_count, bar_line, beats, empty, lone_triplet, metre, part, silent_change, unfinished, unknown_key, unread]
checks:
  alignment: {weight: 0.296, power: 1.22}
  forced: {weight: 0.0632, power: 0.933}
  clash: {weight: 0.549, power: 1.03}
  close_accidental: {weight: 0.0828, power: 1.1}
  close_call: {weight: 1.04, power: 1.83}
  close_heading: {weight: 0.546, power: 0.877}
  close_pitch: {weight: 0.235, power: 1.52}
  close_value: {weight: 0.257, power: 1.55}
  crowded_bar: {weight: 0.587, power: 1.32}
  faint_head: {weight: 4.39, power: 2.03}
  far_fetched: {weight: 0.764, power: 1.07}
  grace: {weight: 0.21, power: 1.16}
  key_fit: {weight: 0.229, power: 1.27}
  ledger_lines: {weight: 0.818, power: 1.13}
  left_out: {weight: 0.359, power: 1.01}
  lost_accidental: {weight: 0.314, power: 1.3}
  lost_dot: {weight: 2.31, power: 1.49}
  lost_note: {weight: 0.182, power: 2.28}
  lost_tie: {weight: 5.76, power: 0.892}
  odd_accidental: {weight: 0.338, power: 1.33}
  range: {weight: 0.298, power: 1.03}
  second_look: {weight: 0.286, power: 0.902}
  seconds: {weight: 0.5, power: 1.36}
  strained: {weight: 0.566, power: 1.79}
  tie: {weight: 0.296, power: 1.39}
  unclaimed: {weight: 0.137, power: 1.33}
  unknown_sign: {weight: 0.11, power: 1.04}
  unsteady: {weight: 0.177, power: 1.29}
