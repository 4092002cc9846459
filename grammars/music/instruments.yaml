# Instruments and voices, and how staves are given to them. docs/parts.md explains every field.
format: 1

instruments:
  # Woodwind
  piccolo:
    name: Piccolo
    abbreviation: Picc.
    family: woodwind
    order: 10
    usual: 0.25
    clefs: [G2]
    program: 73
    compass: [C4, C7]
    transposition: [7, 12]
    crooks: 8
    names: [Ottavino, Flauto piccolo, Flauti piccoli, Fl. picc., Ott., Kleine Flöte, Kl. Fl., Pikkolo, Pikkoloflöte,
            Petite flûte, Pte Fl.]
  flute:
    name: Flute
    abbreviation: Fl.
    family: woodwind
    order: 20
    usual: 0.6
    clefs: [G2]
    program: 74
    compass: [B3, D7]
    names: [Flutes, Flauto, Flauti, Flauto traverso, Flauto grande, Traverso, Traversi, Trv., Flöte, Flöten,
            Große Flöte, Große Flöten, Querflöte, Gr. Fl., Grande flûte, Grandes flûtes, Gde Fl., Flt.]
  alto_flute:
    name: Alto Flute
    abbreviation: A. Fl.
    family: woodwind
    order: 30
    usual_keys: [F]
    usual: 0.02
    clefs: [G2]
    program: 74
    compass: [C4, C7]
    transposition: [-3, -5]
    crooks: -11
    names: [Flauto contralto, Fl. c-alto, Fl. alto, Altflöte, Flûte alto]
  recorder:
    name: Recorder
    abbreviation: Rec.
    family: woodwind
    order: 40
    usual: 0.02
    clefs: [G2, G1]
    program: 75
    compass: [C4, C7]
    names: [Recorders, Flauto dolce, Flauti dolci, Blockflöte, Blfl., Flûte à bec]
  oboe:
    name: Oboe
    abbreviation: Ob.
    family: woodwind
    order: 50
    usual: 0.6
    clefs: [G2]
    program: 69
    compass: [A3, A6]
    names: [Oboes, Oboi, Oboen, Hoboe, Hoboen, Hob., Hautbois, Hautb., Htb., Hb.]
  oboe_d_amore:
    name: Oboe d'amore
    abbreviation: Ob. d'am.
    family: woodwind
    order: 60
    usual: 0.02
    clefs: [G2]
    program: 69
    compass: [A3, F6]
    transposition: [-2, -3]
    names: [Oboi d'amore, Liebesoboe, Hautbois d'amour]
  english_horn:
    name: English Horn
    abbreviation: E. Hn.
    family: woodwind
    order: 70
    usual: 0.2
    clefs: [G2, C3]
    program: 70
    compass: [A3, G6]
    transposition: [-4, -7]
    names: [Eng. Hn., Corno inglese, Cor. ingl., Cor. ing., C. ingl., Oboe da caccia, Englischhorn,
            Englisches Horn, Engl. Hr., Engl. H., Cor anglais, Cor angl.]
  alto_oboe:
    name: Alto Oboe
    abbreviation: A. Ob.
    family: woodwind
    order: 72
    usual: 0.02
    clefs: [G2]
    program: 70
    compass: [A3, G6]
    transposition: [-4, -7]
    names: [Oboe contralto, Oboe c-alto, Ob. c-alto, Ob. c-a., Altoboe]
  small_clarinet:
    name: Piccolo Clarinet
    abbreviation: Picc. Cl.
    family: woodwind
    order: 80
    usual_keys: [D]
    usual: 0.02
    clefs: [G2]
    program: 72
    compass: [E3, A6]
    transposition: [2, 3]
    crooks: 0
    names: [Clarinetto piccolo, Cl. picc., Clar. picc., Kleine Klarinette, Kl. Klar., Petite clarinette, Pte Cl.]
  clarinet:
    name: Clarinet
    abbreviation: Cl.
    family: woodwind
    order: 90
    usual_keys: [A, C]
    usual: 0.6
    clefs: [G2]
    program: 72
    compass: [D3, C7]
    transposition: [-1, -2]
    crooks: -5
    names: [Clarinets, Clarinetto, Clarinetti, Clar., Klarinette, Klarinetten, Klar., Kl., Clarinette, Clarinettes,
            Clarinetten, Clt.]
  basset_horn:
    name: Basset Horn
    abbreviation: Bst. Hn.
    family: woodwind
    order: 100
    usual: 0.02
    clefs: [G2, F4]
    program: 72
    compass: [C2, G6]
    transposition: [-4, -7]
    crooks: -11
    names: [Corno di bassetto, Corni di bassetto, Bassetthorn, Bassetthörner, Cor de basset]
  bass_clarinet:
    name: Bass Clarinet
    abbreviation: B. Cl.
    family: woodwind
    order: 110
    usual_keys: [A]
    usual: 0.15
    clefs: [G2, F4]
    program: 72
    compass: [C2, G6]
    transposition: [-8, -14]
    crooks: -17
    names: [Bass Cl., Clarinetto basso, Clarone, Cl. basso, Clar. basso, Bassklarinette, Bassklar., Basskl., Bkl.,
            Clarinette basse]
  soprano_saxophone:
    name: Soprano Saxophone
    abbreviation: S. Sax.
    family: woodwind
    order: 120
    usual: 0.02
    clefs: [G2]
    program: 65
    compass: [A3, G6]
    transposition: [-1, -2]
    names: [Soprano Sax, Sassofono soprano, Sopransaxophon, Saxophone soprano]
  alto_saxophone:
    name: Alto Saxophone
    abbreviation: A. Sax.
    family: woodwind
    order: 130
    usual: 0.02
    clefs: [G2]
    program: 66
    compass: [A3, A6]
    transposition: [-5, -9]
    names: [Alto Sax, Saxophone, Sax., Sassofono, Sassofono contralto, Altsaxophon, Saxophone alto]
  tenor_saxophone:
    name: Tenor Saxophone
    abbreviation: T. Sax.
    family: woodwind
    order: 140
    usual: 0.02
    clefs: [G2]
    program: 67
    compass: [A3, A6]
    transposition: [-8, -14]
    names: [Tenor Sax, Sassofono tenore, Tenorsaxophon, Saxophone ténor]
  baritone_saxophone:
    name: Baritone Saxophone
    abbreviation: Bar. Sax.
    family: woodwind
    order: 150
    usual: 0.02
    clefs: [G2]
    program: 68
    compass: [A3, G6]
    transposition: [-12, -21]
    names: [Baritone Sax, Sassofono baritono, Baritonsaxophon, Saxophone baryton]
  bassoon:
    name: Bassoon
    abbreviation: Bsn.
    family: woodwind
    order: 160
    usual: 0.65
    clefs: [F4, C4]
    program: 71
    compass: [A1, F5]
    names: [Bassoons, Bn., Fagotto, Fagotti, Fag., Fg., Fagott, Fagotte, Basson, Bassons, Bon, Bons]
  contrabassoon:
    name: Contrabassoon
    abbreviation: Cbsn.
    family: woodwind
    order: 170
    usual: 0.15
    clefs: [F4, C4]
    program: 71
    compass: [A1, C5]
    transposition: [-7, -12]
    names: [Double Bassoon, C. Bn., Contrafagotto, Controfagotto, C-fag., Cfg., Kontrafagott, Kfag., Kfg., Contrebasson]

  # Brass
  horn:
    name: Horn
    abbreviation: Hn.
    family: brass
    order: 180
    usual_keys: [C, D, Eb, E, G]
    keyless: true
    desks: 2
    usual: 0.6
    clefs: [G2, F4]
    program: 61
    compass: [C2, D6]
    transposition: [-4, -7]
    crooks: -14
    players: 2
    names: [Horns, French Horn, Hns., Corno, Corni, Cor., Cr., Corno da caccia, Hörner, Waldhorn, Ventilhorn, Hr., Hrn.,
            Cors]
  trumpet:
    name: Trumpet
    abbreviation: Tpt.
    family: brass
    order: 190
    usual_keys: [Bb, A, F, D, Eb, E]
    keyless: true
    usual: 0.4
    clefs: [G2]
    program: 57
    compass: [C3, E6]
    crooks: -4
    names: [Trumpets, Trp., Tromba, Trombe, Tr., Tr-ba, Tr-be, Clarino, Clarini, Trompete, Trompeten, Tromp., Trompette,
            Trompettes]
  alto_trumpet:
    name: Alto Trumpet
    abbreviation: A. Tpt.
    family: brass
    order: 195
    usual: 0.02
    keyless: true
    clefs: [G2]
    program: 57
    compass: [C3, E6]
    transposition: [-4, -7]
    names: [Tromba contralta, Tromba c-alta, Tr-ba c-alta, Tr-ba c-a., Tr. c-alta, Alttrompete]
  cornet:
    name: Cornet
    abbreviation: Cnt.
    family: brass
    order: 200
    usual_keys: [A]
    usual: 0.02
    clefs: [G2]
    program: 57
    compass: [F3, D6]
    transposition: [-1, -2]
    crooks: -5
    names: [Cornets, Cornetta, Cornetti, Kornett, Cornet à pistons, Cornets à pistons, Pistons, Pist.]
  flugelhorn:
    name: Flugelhorn
    abbreviation: Flghn.
    family: brass
    order: 210
    usual: 0.02
    clefs: [G2]
    program: 57
    compass: [F3, D6]
    transposition: [-1, -2]
    names: [Flicorno, Bugle]
  trombone:
    name: Trombone
    abbreviation: Tbn.
    family: brass
    order: 220
    desks: 2
    usual: 0.35
    clefs: [F4, C4, C3]
    program: 58
    compass: [E1, G5]
    players: 2
    names: [Trombones, Tromboni, Trb., Trbn., Tr-bne, Tr-bni, Tromb., Posaune, Posaunen, Pos., Ps., Alto Trombone,
            Tenor Trombone, Trombone alto, Trombone tenore, Altposaune, Tenorposaune]
  bass_trombone:
    name: Bass Trombone
    abbreviation: B. Tbn.
    family: brass
    order: 230
    usual: 0.02
    clefs: [F4]
    program: 58
    compass: [B0, C5]
    names: [Trombone basso, Bassposaune, Basspos., Trombone basse]
  euphonium:
    name: Euphonium
    abbreviation: Euph.
    family: brass
    order: 240
    usual: 0.02
    clefs: [F4, C4, G2]
    program: 59
    compass: [B0, D6]
    names: [Eufonio, Tenor Tuba, Tenortuba, Tenorhorn]
  tuba:
    name: Tuba
    abbreviation: Tba.
    family: brass
    order: 250
    usual: 0.2
    clefs: [F4]
    program: 59
    compass: [C1, G4]
    names: [Tubas, Tb., Bass Tuba, Tuba bassa, Btb., Kontrabasstuba, Ophicleide, Oficleide, Oph., Cimbasso, Serpent]

  # Percussion
  timpani:
    name: Timpani
    abbreviation: Timp.
    family: percussion
    order: 260
    keyless: true
    usual: 0.35
    clefs: [F4]
    program: 48
    compass: [C2, C4]
    names: [Timpano, Tympani, Kettle Drums, Tp., Pauken, Pauke, Pk., Timbales, Timb.]
  triangle:
    name: Triangle
    abbreviation: Trgl.
    family: percussion
    order: 270
    drum: 81
    keyless: true
    clefs: [percussion, G2]
    names: [Tri., Triangolo, Triang., Triangel]
  tambourine:
    name: Tambourine
    abbreviation: Tamb.
    family: percussion
    order: 280
    drum: 54
    keyless: true
    clefs: [percussion, G2]
    names: [Tamburino, Tamburello, Tamburin, Schellentrommel, Tambour de basque]
  castanets:
    name: Castanets
    abbreviation: Cast.
    family: percussion
    order: 290
    drum: 75
    keyless: true
    usual: 0.02
    clefs: [percussion, G2]
    names: [Castagnette, Nacchere, Kastagnetten, Castagnettes]
  snare_drum:
    name: Snare Drum
    abbreviation: S. Dr.
    family: percussion
    order: 300
    drum: 38
    keyless: true
    clefs: [percussion, G2]
    names: [Side Drum, Tamburo, Tamburo militare, Tamb., Kleine Trommel, Kl. Tr., Caisse claire, Tambour]
  cymbals:
    name: Cymbals
    abbreviation: Cym.
    family: percussion
    order: 310
    drum: 49
    keyless: true
    clefs: [percussion, F4]
    names: [Piatti, Piat., Cinelli, Becken, Bck., Cymbales, Cymb.]
  bass_drum:
    name: Bass Drum
    abbreviation: B. Dr.
    family: percussion
    order: 320
    drum: 35
    keyless: true
    clefs: [percussion, F4]
    names: [Gran cassa, Cassa, Gr. c., Große Trommel, Gr. Tr., Grosse caisse]
  tam_tam:
    name: Tam-tam
    abbreviation: T-t.
    family: percussion
    order: 330
    drum: 52
    keyless: true
    clefs: [percussion, F4]
    names: [Gong]
  percussion:
    name: Percussion
    abbreviation: Perc.
    family: percussion
    order: 340
    drum: 38
    keyless: true
    usual: 0.2
    clefs: [percussion]
    names: [Drums, Drum Set, Percussione, Batteria, Schlagzeug, Schlagwerk, Batterie]
  glockenspiel:
    name: Glockenspiel
    abbreviation: Glk.
    family: percussion
    order: 350
    keyless: true
    usual: 0.02
    clefs: [G2]
    program: 10
    compass: [F3, C7]
    transposition: [14, 24]
    names: [Glock., Glsp., Campanelli, Camp-lli, Jeu de timbres,
            Camp-li, Camp.]
  xylophone:
    name: Xylophone
    abbreviation: Xyl.
    family: percussion
    order: 360
    keyless: true
    usual: 0.02
    clefs: [G2]
    program: 14
    compass: [F3, C7]
    transposition: [7, 12]
    names: [Xilofono, Silofono, Xylophon]
  vibraphone:
    name: Vibraphone
    abbreviation: Vib.
    family: percussion
    order: 370
    usual: 0.02
    clefs: [G2]
    program: 12
    compass: [C3, F6]
    names: [Vibrafono, Vibraphon]
  marimba:
    name: Marimba
    abbreviation: Mar.
    family: percussion
    order: 380
    usual: 0.02
    clefs: [G2, F4]
    program: 13
    compass: [C2, C7]
    names: [Marimbaphon]
  bells:
    name: Tubular Bells
    abbreviation: Bells
    family: percussion
    order: 390
    keyless: true
    usual: 0.02
    clefs: [G2, F4]
    program: 15
    compass: [C2, G5]
    names: [Chimes, Campane, Glocken, Röhrenglocken, Cloches]

  # Plucked strings
  harp:
    name: Harp
    abbreviation: Hp.
    family: plucked
    order: 400
    usual: 0.2
    clefs: [G2, F4]
    program: 47
    compass: [B0, A7]
    staves: 2
    names: [Harps, Arpa, Arpe, Harfe, Harfen, Hfe., Hrf., Harpe, Harpes]
  mandolin:
    name: Mandolin
    abbreviation: Mand.
    family: plucked
    order: 410
    usual: 0.02
    clefs: [G2]
    program: 26
    compass: [G3, A6]
    names: [Mandolino, Mandoline]
  guitar:
    name: Guitar
    abbreviation: Gtr.
    family: plucked
    order: 420
    usual: 0.02
    clefs: [G2]
    program: 25
    compass: [D3, B6]
    transposition: [-7, -12]
    names: [Guit., Chitarra, Chit., Gitarre, Git., Guitare]
  lute:
    name: Lute
    abbreviation: Lt.
    family: plucked
    order: 430
    usual: 0.02
    clefs: [G2, F4]
    program: 25
    compass: [A1, A5]
    names: [Liuto, Laute, Luth, Theorbo, Tiorba]

  # Keyboards
  celesta:
    name: Celesta
    abbreviation: Cel.
    family: keyboard
    order: 440
    anywhere: true
    usual: 0.02
    clefs: [G2, F4]
    program: 9
    compass: [C2, C8]
    staves: 2
    transposition: [7, 12]
    names: [Celeste]
  piano:
    name: Piano
    abbreviation: Pno.
    family: keyboard
    order: 450
    anywhere: true
    usual: 0.3
    clefs: [G2, F4]
    program: 1
    compass: [A0, C8]
    staves: 2
    names: [Pianoforte, Fortepiano, Pf., Pfte., Klavier, Clavier, Klav.]
  harpsichord:
    name: Harpsichord
    abbreviation: Hpsd.
    family: keyboard
    order: 460
    anywhere: true
    usual: 0.02
    clefs: [G2, F4, C1]
    program: 7
    compass: [F1, G6]
    staves: 2
    names: [Cembalo, Clavicembalo, Cemb., Clavecin]
  organ:
    name: Organ
    desks: 3
    abbreviation: Org.
    family: keyboard
    order: 470
    anywhere: true
    clefs: [G2, F4]
    program: 20
    compass: [C2, C7]
    staves: 3
    names: [Organo, Orgel, Orgue]
  harmonium:
    name: Harmonium
    abbreviation: Harm.
    family: keyboard
    order: 480
    anywhere: true
    usual: 0.02
    clefs: [G2, F4]
    program: 21
    compass: [C2, C7]
    staves: 2
    names: [Armonio]
  accordion:
    name: Accordion
    abbreviation: Acc.
    family: keyboard
    order: 490
    anywhere: true
    usual: 0.02
    clefs: [G2, F4]
    program: 22
    compass: [E1, C8]
    staves: 2
    names: [Fisarmonica, Akkordeon, Accordéon]

  # Voices
  voice:
    name: Voice
    abbreviation: Vo.
    family: voice
    order: 500
    desks: 9
    usual: 0.3
    clefs: [G2, F4, C1, C3, C4]
    program: 54
    names: [Voce, Canto, Singstimme, Singst., Stimme, Gesang, Chant, Voix]
  soprano:
    name: Soprano
    abbreviation: S.
    family: voice
    order: 510
    usual: 0.2
    clefs: [G2, C1]
    program: 53
    compass: [G3, F6]
    names: [Sopranos, Soprani, Sopran, Sopr., Sop., Treble, Cantus, Dessus]
  mezzo_soprano:
    name: Mezzo-soprano
    abbreviation: Mez.
    family: voice
    order: 520
    usual: 0.02
    clefs: [G2, C1, C2]
    program: 53
    compass: [F3, C6]
    names: [Mezzo, Mezzosopran]
  alto:
    name: Alto
    abbreviation: A.
    family: voice
    order: 530
    usual: 0.2
    clefs: [G2, C3]
    program: 53
    compass: [D3, A5]
    names: [Altos, Alti, Alt, Altus, Contralto, Contralti, Countertenor, Haute-contre]
  tenor:
    name: Tenor
    abbreviation: T.
    family: voice
    order: 540
    usual: 0.2
    clefs: [G2, C4, F4]
    program: 53
    compass: [G2, D5]
    treble_octave: -1
    names: [Tenors, Tenore, Tenori, Tenöre, Ten., Taille]
  baritone:
    name: Baritone
    abbreviation: Bar.
    family: voice
    order: 550
    usual: 0.02
    clefs: [F4, G2]
    program: 53
    compass: [E2, A4]
    treble_octave: -1
    names: [Baritono, Bariton, Baryton]
  bass:
    name: Bass
    abbreviation: B.
    family: voice
    order: 560
    usual: 0.2
    clefs: [F4]
    program: 53
    compass: [B1, G4]
    treble_octave: -1
    names: [Basses, Basso, Bassi, Bässe, Basse, Bassus]
  choir:
    name: Choir
    abbreviation: Ch.
    family: voice
    order: 570
    usual: 0.02
    clefs: [G2, F4]
    program: 53
    names: [Chorus, Coro, Chor, Choeur]

  # Bowed strings
  violin:
    name: Violin
    abbreviation: Vln.
    family: strings
    order: 580
    desks: 2
    usual: 0.8
    clefs: [G2]
    program: 41
    compass: [G3, E8]
    names: [Violins, Vn., Vns., Violino, Violini, Viol., Vl., V., Vno., Vni., Violine, Violinen, Geige, Geigen, Violon,
            Violons, Von, Vons]
  viola:
    name: Viola
    abbreviation: Vla.
    family: strings
    order: 590
    usual: 0.75
    clefs: [C3, G2]
    program: 42
    compass: [C3, A6]
    names: [Violas, Viole, Violen, Va., Vle., Bratsche, Bratschen, Br., Alto, Altos, Alt.]
  viola_da_gamba:
    name: Viola da gamba
    abbreviation: Gamba
    family: strings
    order: 600
    usual: 0.02
    clefs: [F4, C3, C4]
    program: 43
    compass: [A1, E5]
    names: [Gambe, Viole de gambe]
  cello:
    name: Violoncello
    abbreviation: Vc.
    family: strings
    order: 610
    usual: 0.75
    clefs: [F4, C4, G2]
    program: 43
    compass: [B1, A6]
    names: [Cello, Cellos, Celli, Violoncellos, Violoncelli, Violoncell, Violoncelle, Violoncelles, Violonc., Vcl.,
            Vcll., Vlc., Vcello, Vcelli, Vcelle, Vell., Velles]
  double_bass:
    name: Double Bass
    abbreviation: Cb.
    family: strings
    order: 620
    usual: 0.6
    clefs: [F4, C4, G2]
    program: 44
    compass: [B1, G5]
    transposition: [-7, -12]
    names: [Double Basses, Contrabass, D. B., C. B., K. B., Contrabasso, Contrabassi, C. Basso, Violone, Vne., Kontrabass,
            Kontrabässe, Kb., Contrebasse, Contrebasses, Bass, Basses, Basso, Bassi, Bässe, Basse, B.]
  continuo:
    name: Continuo
    abbreviation: Cont.
    family: keyboard
    order: 630
    anywhere: true
    usual: 0.02
    clefs: [F4, C4, C3]
    program: 7
    names: [Basso continuo, B. c., Generalbass, Basse continue]

# The key that an instrument is built in, as its place on the circle of fifths. A lone B is the German one.
keys:
  -6: [Ges, Gb, G flat, Solb, Sol bemolle, Sol bémol]
  -5: [Des, Db, D flat, Reb, Re bemolle, Re bémol]
  -4: [As, Ab, A flat, Lab, La bemolle, La bémol]
  -3: [Es, Eb, E flat, Mib, Mi bemolle, Mi bémol]
  -2: [B, Bb, B flat, Sib, Si bemolle, Si bémol]
  -1: [F, Fa]
  0: [C, Do, Ut]
  1: [G, Sol]
  2: [D, Re]
  3: [A, La]
  4: [E, Mi]
  5: [H, Si, B natural]
  6: [Fis, F sharp, "F#", "Fa#", Fa diesis, Fa dièse]

# Words for the number of a player. Roman and Arabic numerals need no entry.
numbers:
  1: [1st, first, primo, prima, primi, 1mo, Imo, erste, erstes, premier, premiers, 1er, 1ers, 1re]
  2: [2nd, second, secondo, seconda, secondi, 2do, IIdo, zweite, zweites, seconds, 2e, 2d, 2ds, 2me]
  3: [3rd, third, terzo, terza, 3zo, dritte, drittes, 3e, 3me]
  4: [4th, fourth, quarto, quarta, 4to, vierte, viertes, 4e, 4me]

words:
  before_key: [in, en]
  high_crook: [alto, alta, hoch, aigu]
  low_crook: [basso, bassa, tief, grave]
  ignored: [solo, soli, tutti, div, divisi, unis, pizz, arco, con, col, ripieno, principal, principale, obbligato,
            e, ed, et, and, und, u]
  change: [muta, mutano, muto, to, change, take, takes, nimmt, nehmen, wechselt, prenez, prendre, changez, prende]

# The instruments of parts that have no name.
unnamed: {sung: voice, braced: piano, pedal: organ, hymn: choir, one_line: percussion}

# Points for giving a staff to a part. The assignment with the most points in a system is taken.
weights:
  name: 6               # the most that being the same instrument wins
  near_name: -2         # with less than this, a clear name contradicts its part
  other_name: -12       # the most that a clear name in the margin loses in another part; any other loses half
  above: 1              # a factor: the trust in a name above the staff, against one to its left
  number: 2             # a player's number in common
  other_number: -4
  clef: 1               # a clef that the part has had
  usual_clef: 0         # a clef new to the part, but usual for its instrument
  other_clef: -2
  key: 0.7              # the part's usual distance from the key of the system
  other_key: -1.5
  other_lines: -5       # one line against five
  other_size: -1.5
  size_tolerance: 0.12  # a ratio: staves closer in size than this are alike
  lyrics: 1.5           # won where the part sings; lost where it never has, or where it sings and the staff does not
  brace: 1              # won for the same place in a brace, lost for another
  bracket: 1            # won where two neighbours share a bracket, or do not, as their parts did; else lost
  barred: 0.5           # likewise for bar lines that run through
  presence: 0.8         # times the share of systems in which the part was printed
  full_system: 4        # the n-th staff is the n-th part, where their numbers are equal
  spread: -3            # a new part that is a further staff of its neighbour's instrument
  spread_braced: 2      # added where a brace has grown to hold it
  spread_unnamed: -4    # added as far as it seems to be another instrument
  moved: -7             # a named part out of its order
  new_part: -5
  new_name: 4           # added where the new part has a name that no other has
  doubt: 1              # a lead smaller than this is reported
