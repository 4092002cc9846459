format: 1

cases:
  - title: Values from the semibreve to the demisemiquaver
    abc: "c4 | B2 A G/F/ | E/4F/4G/4A/4 B/8c/8d/8e/8f/ g2 |]"
    notes: C5/1 | B4/2 A4/4 G4/8 F4/8 | E4/16 F4/16 G4/16 A4/16 B4/32 C5/32 D5/32 E5/32 F5/8 G5/2
    findings: []
  - title: Flags and rests
    abc: "G/ z/ e/4 z/4 z/ z A | z2 c2 | z4 | d4 |]"
    notes: G4/8 r/8 E5/16 r/16 r/8 r/4 A4/4 | r/2 C5/2 | R | D5/1
  - title: Dots and partial beams
    abc: "G3 A | B3/2 c/ d3/4e/4 f/4e3/4 | c7/2 B/ |]"
    notes: G4/2. A4/4 | B4/4. C5/8 D5/8. E5/16 F5/16 E5/8. | C5/2.. B4/8
  - title: Accidentals hold to the end of the bar
    abc: "^F G F =F | _B c B2 | B ^^c __e F |]"
    notes: F#4/4 G4/4 F#4/4 F4/4 | Bb4/4 C5/4 Bb4/2 | B4/4 C##5/4 Ebb5/4 F4/4
  - title: Ledger lines
    abc: "G, A, B, C | a c' d' f' |]"
    notes: G3/4 A3/4 B3/4 C4/4 | A5/4 C6/4 D6/4 F6/4
  - title: Chords, with seconds and accidentals
    abc: "[CEG]2 [DFG] [cde] | [D^FA] [_Bdf] [Gce]2 | [EGc]4 |]"
    notes: C4+E4+G4/2 D4+F4+G4/4 C5+D5+E5/4 | D4+F#4+A4/4 Bb4+D5+F5/4 G4+C5+E5/2 | E4+G4+C5/1
  - title: Triplets
    abc: "(3G/A/B/ c d2 | e (3d/c/B/ A2 |]"
    notes: G4/8:3 A4/8:3 B4/8:3 C5/4 D5/2 | E5/4 D5/8:3 C5/8:3 B4/8:3 A4/2
  - title: A tie carries an accidental over the bar line
    abc: "G2 ^c2- | c2 d-d |]"
    notes: G4/2 C#5/2~ | C#5/2 D5/4~ D5/4
  - title: Grace notes take no time
    kern: "*clefG2 *M2/4 4g 8qdd 4cc = 2a =="
    notes: G4/4 D5/8[grace] C5/4 | A4/2
  - title: Articulations and a fermata
    kern: "*clefG2 *M4/4 4g' 4a^ 4cc~ 4dd = 1ee; =="
    notes: G4/4[staccato] A4/4[accent] C5/4[tenuto] D5/4 | E5/1[fermata]
