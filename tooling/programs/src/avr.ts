import { avrInstruction, AVRTimer, AVRUSART, CPU, timer0Config, usart0Config } from "avr8js";
import { assemble } from "avr8js/dist/cjs/utils/assembler.js";
import { digestOf, hasSource, inputAt, type Program } from "./program.js";

const CLOCK_HZ = 16e6;
const FRAME_CYCLES = Math.round(CLOCK_HZ / 60);

// An ATmega328P stirs the timer's count into a sum, logs the sum in RAM, and sends it whenever the
// UART is free. The timer's overflow and each received byte change what is added.
const SOURCE = `
        JMP start
        _LOC 0x40       ; the vector of TIMER0_OVF
        JMP timer
        _LOC 0x48       ; the vector of USART_RX
        IN r2, 0x3f     ; SREG
        LDS r3, 0xc6    ; UDR0
        EOR r20, r3
        OUT 0x3f, r2
        RETI
timer:  IN r2, 0x3f
        INC r20
        OUT 0x3f, r2
        RETI
start:  LDI r16, 103
        STS 0xc4, r16   ; UBRR0L: 9600 baud
        LDI r16, 0x98
        STS 0xc1, r16   ; UCSR0B: transmit, receive, interrupt on a byte
        LDI r16, 1
        STS 0x6e, r16   ; TIMSK0: interrupt on overflow
        LDI r16, 2
        OUT 0x25, r16   ; TCCR0B: count every 8 cycles
        SEI
loop:   IN r16, 0x26    ; TCNT0
        ADD r21, r16
        ADC r21, r20
        LDS r16, 0xc0   ; UCSR0A
        SBRS r16, 5     ; is the UART free?
        RJMP loop
        STS 0xc6, r21   ; UDR0
        LDI r27, 2      ; the log is at 0x200 to 0x2ff
        ST X+, r21
        RJMP loop
`;

/** avr8js with a timer and a UART. A frame is a sixtieth of a second. */
export function setUpAvr(): Program {
  const { bytes, errors } = assemble(SOURCE);
  if (errors.length > 0) throw new Error(errors.join("\n"));
  const cpu = new CPU(new Uint16Array(0x4000));
  cpu.progBytes.set(bytes);
  const timer = new AVRTimer(cpu, timer0Config);
  const uart = new AVRUSART(cpu, usart0Config, CLOCK_HZ);
  const sent: number[] = [];
  uart.onByteTransmit = (byte) => void sent.push(byte);
  // The UART keeps a byte in flight in a closure, where nothing can read it, so this has a copy.
  const wire = { byte: 0 };
  const runTo = (cycles: number): void => {
    while (cpu.cycles < cycles) {
      avrInstruction(cpu);
      cpu.tick();
    }
  };
  return {
    entries: { cpu, timer, uart, wire },
    options: {
      remake: {
        sent: {
          match: (value) => hasSource(value, "setInterruptFlag(this.TXC)"),
          make: () => () => {
            cpu.setInterruptFlag(uart["UDRE"] as Interrupt);
            cpu.setInterruptFlag(uart["TXC"] as Interrupt);
          },
        },
        received: {
          match: (value) => hasSource(value, "this.writeByte(value, true)"),
          make: () => () => {
            uart["rxBusyValue"] = false;
            uart.writeByte(wire.byte, true);
          },
        },
      },
    },
    step(frame) {
      sent.length = 0;
      const end = cpu.cycles + FRAME_CYCLES;
      // A byte takes 16,640 cycles, so about half of them are in flight when the frame ends.
      const input = inputAt(frame);
      runTo(end - (input >>> 17));
      if (uart.writeByte(input & 0xff)) wire.byte = input & 0xff;
      runTo(end);
    },
    digest: () => digestOf(sent, cpu.data, [cpu.pc, cpu.cycles]),
  };
}

type Interrupt = Parameters<CPU["setInterruptFlag"]>[0];
