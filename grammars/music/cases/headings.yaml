format: 1

cases:
  - title: Sharps in the key, and three-four time
    abc: "[M:3/4] [K:A] A B c | f g =g | a3 |]"
    notes: A4/4 B4/4 C#5/4 | F#5/4 G#5/4 G5/4 | A5/2.
    time: 3/4
  - title: The bass clef, flats in the key, and six-eight time
    kern: "*clefF4 *k[b-e-] *M6/8 8BB-L 8C 8DJ 4.E- = 4F 8G 4.B- =="
    notes: Bb2/8 C3/8 D3/8 Eb3/4. | F3/4 G3/8 Bb3/4.
    time: 6/8
  - title: The alto clef, and a change of clef
    kern: "*clefC3 *M2/4 4c 4d = 4e *clefG2 4g = 2cc =="
    notes: C4/4 D4/4 | E4/4 G4/4 | C5/2
  - title: A change of key and time
    kern: "*clefG2 *k[f#] *M2/4 4g 4f# = 2b =|| *k[b-] *M3/4 4f 4a 4b- = 2.cc =="
    notes: G4/4 F#4/4 | B4/2 | F4/4 A4/4 Bb4/4 | C5/2.
    time: 2/4 3/4
  - title: An upbeat is no error
    kern: "*clefG2 *M3/4 4d = 4g 4a 4b = 2.cc = 2b =="
    notes: D4/4 | G4/4 A4/4 B4/4 | C5/2. | B4/2
    findings: []
  - title: A bar that lacks a beat is reported
    kern: "*clefG2 *M4/4 4g 4a 4b 4cc = 4dd 4cc 4b = 2a 2b = 1g =="
    findings: "bar 2: voice 1 has 3 beats"
