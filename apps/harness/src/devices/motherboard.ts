import { MemoryObject, type TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, BlockingMemoryObjectIF } from "@tickback/memory-if";
import { SimpleMemoryMapIF } from "@tickback/memory-map";
import type { Architecture } from "../isa/architecture.js";
import { CLINT_BASE, EXIT_DEVICE_BASE, PAGE_SIZE, RAM_BASE, UART_BASE } from "../isa/layout.js";
import type { Board, BootRegisters } from "../processor/board.js";
import type { BootPlan } from "../program/boot-plan.js";
import { writeSparsely } from "../program/program.js";
import type { MachineDescription } from "../runs/run-description.js";
import { BootRom, ROM_BASE } from "./boot-rom.js";
import { Clint } from "./clint.js";
import { Clock } from "./clock.js";
import { ConsoleOutput } from "./console-output.js";
import { ExitDevice } from "./exit-device.js";
import { Htif } from "./htif.js";
import { Plic, PLIC_BASE } from "./plic.js";
import { Ram } from "./ram.js";
import { Semihosting } from "./semihosting.js";
import { Uart, UART_SOURCE } from "./uart.js";

/** RAM and the devices of a machine, wired to its bus and to one another. */
export class Motherboard implements Board {
  readonly architecture: Architecture;
  readonly root: TreeNode;
  readonly bus = new SimpleMemoryMapIF({ blockSize: PAGE_SIZE });
  readonly clock: Clock;
  readonly exit: ExitDevice;
  readonly memory: MemoryObject;
  readonly ram: Ram;
  readonly output: ConsoleOutput;
  readonly clint: Clint;
  readonly uart: Uart;
  readonly htif: Htif;
  readonly external?: Plic;
  readonly semihost?: Semihosting;
  readonly #rom?: BootRom;

  constructor(
    root: TreeNode,
    description: MachineDescription,
    onOutput: ((bytes: Uint8Array) => void) | undefined,
  ) {
    const { ramSize, harts, machine, program } = description;
    const { xlen = 32 } = program;
    const isFull = machine === "virt";
    const map = (address: number, device: BlockingMemoryIF): void =>
      void this.bus.addMapping(address, address + Number(device.range), device);
    this.architecture = { xlen, isFull };
    this.root = root;
    const clock = (this.clock = new Clock(root));
    this.exit = new ExitDevice(root, clock, isFull);
    this.memory = new MemoryObject(root, "ram", { blockSize: PAGE_SIZE, size: ramSize, fill: 0 });
    this.ram = new Ram(this.memory, harts);
    this.output = new ConsoleOutput(onOutput);
    this.clint = new Clint(root, clock, harts);
    this.uart = new Uart(root, clock, this.output);
    this.htif = new Htif(root, this.ram, clock, this.output, this.exit, xlen);
    if (description.semihosting) this.semihost = new Semihosting(this, description);
    map(EXIT_DEVICE_BASE, this.exit.device);
    map(CLINT_BASE, this.clint.device);
    map(UART_BASE, this.uart.device);
    map(RAM_BASE, new BlockingMemoryObjectIF(this.memory));
    if (!isFull) return;
    this.external = new Plic(root, clock, harts, [{ id: UART_SOURCE, line: this.uart }]);
    this.#rom = new BootRom(root);
    map(PLIC_BASE, this.external.device);
    map(ROM_BASE, this.#rom.device);
  }

  /** Whether input would interrupt a hart. */
  get isListening(): boolean {
    return this.uart.isListening && !!this.external?.isRouted(UART_SOURCE);
  }

  /** Fills a new board, whose tree is finalized. */
  load(plan: BootPlan): BootRegisters {
    for (const { address, bytes } of plan.segments)
      writeSparsely(this.memory, address - RAM_BASE, bytes);
    this.htif.connect(plan.program.symbols);
    this.#rom?.record(plan, this.architecture.xlen);
    return this.#rom?.registers ?? { pc: plan.entry };
  }

  /** Resets the devices of `virt`, and loads its files again. The rest of RAM stays. */
  reset(): BootRegisters {
    for (const device of [this.clint, this.uart, this.htif, this.external, this.semihost])
      device?.reset();
    this.exit.wantsReset = false;
    this.#rom!.reload(this.memory);
    return this.#rom!.registers;
  }
}
