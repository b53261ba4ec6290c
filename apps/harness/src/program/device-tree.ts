import { CLINT_SIZE, TIMEBASE_HZ } from "../devices/clint.js";
import { FINISH } from "../devices/exit-device.js";
import { PLIC_BASE, PLIC_SIZE, PLIC_SOURCES } from "../devices/plic.js";
import { UART_SOURCE } from "../devices/uart.js";
import type { Xlen } from "../isa/architecture.js";
import { CLINT_BASE, EXIT_DEVICE_BASE, PAGE_SIZE, RAM_BASE, UART_BASE } from "../isa/layout.js";
import type { DeviceNode, DeviceTree, PropertyValue } from "./flat-tree.js";

// The numbers by which nodes refer to one another. Each hart has two more.
const [PLIC_HANDLE, EXIT_HANDLE] = [1, 2];
const cpuHandle = (hart: number): number => 3 + 2 * hart;
const controllerHandle = (hart: number): number => 4 + 2 * hart;

type Properties = Readonly<Record<string, PropertyValue>>;

function node(name: string, properties: Properties, children: DeviceNode[] = []): DeviceNode {
  return { name, properties: new Map(Object.entries(properties)), children };
}

const twoCells = (value: number): number[] => [Math.floor(value / 2 ** 32), value % 2 ** 32];

function mapped(name: string, address: number, size: number, properties: Properties): DeviceNode {
  const reg = [...twoCells(address), ...twoCells(size)];
  return node(`${name}@${address.toString(16)}`, { ...properties, reg });
}

function describeHart(id: number, xlen: Xlen): DeviceNode {
  const properties = {
    phandle: [cpuHandle(id)],
    device_type: "cpu",
    reg: [id],
    status: "okay",
    compatible: "riscv",
    "riscv,isa": `rv${xlen}imafdc_zicsr_zifencei_zba_zbb_zbs`,
    "mmu-type": xlen === 32 ? "riscv,sv32" : "riscv,sv39",
  };
  const controller = node("interrupt-controller", {
    phandle: [controllerHandle(id)],
    compatible: "riscv,cpu-intc",
    "#address-cells": [0],
    "#interrupt-cells": [1],
    "interrupt-controller": [],
  });
  return node(`cpu@${id.toString(16)}`, properties, [controller]);
}

/** The tree of the `virt` machine. Each node has the path that it has in QEMU's. */
export function describeBoard(ramSize: number, harts: number, xlen: Xlen): DeviceTree {
  const ids = Array.from({ length: harts }, (_, id) => id);
  /** Wires a device to these bits of every hart's `mip`. */
  const wires = (...bits: number[]): number[] =>
    ids.flatMap((id) => bits.flatMap((bit) => [controllerHandle(id), bit]));
  const cells = { "#address-cells": [2], "#size-cells": [2] };
  const command = (name: string, value: number): DeviceNode =>
    node(name, {
      compatible: `syscon-${name}`,
      regmap: [EXIT_HANDLE],
      offset: [0],
      value: [value],
    });
  const serial = mapped("serial", UART_BASE, 0x100, {
    compatible: "ns16550a",
    "clock-frequency": [3_686_400],
    "interrupt-parent": [PLIC_HANDLE],
    interrupts: [UART_SOURCE],
  });
  const cores = ids.map((id) => node(`core${id}`, { cpu: [cpuHandle(id)] }));
  const root = node("", { ...cells, compatible: "riscv-virtio", model: "riscv-virtio,tickback" }, [
    node("chosen", { "stdout-path": `/soc/${serial.name}` }),
    command("poweroff", FINISH.pass),
    command("reboot", FINISH.reset),
    mapped("memory", RAM_BASE, ramSize, { device_type: "memory" }),
    node(
      "cpus",
      { "#address-cells": [1], "#size-cells": [0], "timebase-frequency": [TIMEBASE_HZ] },
      [
        ...ids.map((id) => describeHart(id, xlen)),
        node("cpu-map", {}, [node("cluster0", {}, cores)]),
      ],
    ),
    node("soc", { ...cells, compatible: "simple-bus", ranges: [] }, [
      serial,
      mapped("test", EXIT_DEVICE_BASE, PAGE_SIZE, {
        phandle: [EXIT_HANDLE],
        compatible: "sifive,test1\0sifive,test0\0syscon",
      }),
      mapped("plic", PLIC_BASE, PLIC_SIZE, {
        phandle: [PLIC_HANDLE],
        compatible: "sifive,plic-1.0.0\0riscv,plic0",
        "#address-cells": [0],
        "#interrupt-cells": [1],
        "interrupt-controller": [],
        "interrupts-extended": wires(11, 9),
        "riscv,ndev": [PLIC_SOURCES - 1],
      }),
      mapped("clint", CLINT_BASE, CLINT_SIZE, {
        compatible: "sifive,clint0\0riscv,clint0",
        "interrupts-extended": wires(3, 7),
      }),
    ]),
  ]);
  return { root };
}

/** Tells the kernel its command line, unless that is empty, and where its initrd is. */
export function setChosen(
  { root }: DeviceTree,
  append: string,
  initrd?: { readonly address: number; readonly size: number },
): void {
  let chosen = root.children.find(({ name }) => name === "chosen");
  if (!chosen) root.children.push((chosen = node("chosen", {})));
  if (append !== "") chosen.properties.set("bootargs", append);
  if (!initrd) return;
  chosen.properties.set("linux,initrd-start", twoCells(initrd.address));
  chosen.properties.set("linux,initrd-end", twoCells(initrd.address + initrd.size));
}
