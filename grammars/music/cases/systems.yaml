format: 1

cases:
  - title: A piano system with two voices on a staff
    score: piano.krn
    notes:
      - E5/4 D5/4 C5/2 & G4/2 E4/4 F4/4 | D5/1 & G4/2 F4/2
      - C3/2 A2/2 | G2/4 B2/4 D3/2
