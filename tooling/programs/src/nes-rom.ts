import { assemble6502 } from "./assembler-6502.js";
import { inputAt } from "./program.js";

// Zero page: $00 frames, $01 buttons, $02 and $03 scroll, $04 random, $05 turns of the main loop.
// Sprites are at $0200. The buttons steer the scroll and stir the random number, which moves the
// sprites, picks the tile to redraw and sets the pitch.
const SOURCE = `
reset:  SEI
        LDX #$ff
        TXS
warm1:  BIT $2002
        BPL warm1
warm2:  BIT $2002
        BPL warm2
        LDA #$01
        STA $04
        LDA #$3f        ; the palette
        STA $2006
        LDX #$00
        TXA
        STA $2006
colour: JSR random
        AND #$3b
        STA $2007
        INX
        CPX #$20
        BNE colour
        LDA #$20        ; two name tables
        STA $2006
        LDX #$00
        TXA
        STA $2006
        LDY #$08
tiles:  JSR random
        STA $2007
        INX
        BNE tiles
        DEY
        BNE tiles
place:  JSR random      ; 64 sprites
        STA $0200,X
        INX
        BNE place
        LDA #$0f        ; two pulses, the triangle and noise
        STA $4015
        LDA #$84
        STA $4000
        LDA #$7a
        STA $4004
        LDA #$c0
        STA $4008
        LDA #$03
        STA $400c
        LDA #$80        ; NMI on
        STA $2000
        LDA #$1e        ; background and sprites on
        STA $2001
main:   INC $05
        JMP main

random: LDA $04
        ASL
        BCC keep
        EOR #$1d
keep:   STA $04
        RTS

nmi:    PHA
        LDA #$02        ; copy the sprites by DMA
        STA $4014
        BIT $2002
        LDA $00         ; redraw one tile
        AND #$07
        ORA #$20
        STA $2006
        JSR random
        STA $2006
        LDA $05
        STA $2007
        LDA #$80
        STA $2000
        LDA $02
        STA $2005
        LDA $03
        AND #$7f
        STA $2005
        INC $00
        LDA #$01        ; read the controller
        STA $4016
        LDA #$00
        STA $4016
        LDX #$08
button: LDA $4016
        LSR
        ROL $01
        DEX
        BNE button
        LDA $01
        AND #$03
        CLC
        ADC $02
        STA $02
        LDA $01
        AND #$0c
        ADC $03
        STA $03
        LDA $01
        EOR $04
        ORA #$10
        STA $04
move:   JSR random      ; X is 0 here
        AND #$03
        ADC $0200,X
        STA $0200,X
        INX
        INX
        INX
        LDA $01
        AND #$01
        ADC $0200,X
        STA $0200,X
        INX
        BNE move
        LDA $00         ; a new note in every eighth frame
        AND #$07
        BNE done
        JSR random
        STA $4002
        STA $400a
        AND #$0f
        STA $400e
        LDA $01
        STA $4006
        LDA #$09
        STA $4003
        STA $4007
        STA $400b
        STA $400f
done:   PLA
irq:    RTI
`;

const HEADER_SIZE = 16;
const PROGRAM_SIZE = 0x4000;
const PATTERN_SIZE = 0x2000;

/** An iNES file for mapper 0: a scrolling background, 64 moving sprites and four voices. */
export function nesRom(): Uint8Array {
  const rom = new Uint8Array(HEADER_SIZE + PROGRAM_SIZE + PATTERN_SIZE);
  // "NES", one bank of each kind, vertical mirroring.
  rom.set([0x4e, 0x45, 0x53, 0x1a, 1, 1, 1]);
  const { bytes, labels } = assemble6502(SOURCE, 0xc000);
  rom.set(bytes, HEADER_SIZE);
  const vectors = ["nmi", "reset", "irq"].flatMap((name) => {
    const address = labels.get(name)!;
    return [address & 0xff, address >> 8];
  });
  const patterns = HEADER_SIZE + PROGRAM_SIZE;
  rom.set(vectors, patterns - vectors.length);
  for (let i = 0; i < PATTERN_SIZE; i++) rom[patterns + i] = inputAt(i);
  return rom;
}
