import { writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { step, words } from "./step.js";

/** What the shell prints when it waits for a command in its first directory. */
export const PROMPT = "~ # ";

/** The initrd, apart from BusyBox. */
export const INITRD = {
  directories: words("/bin /dev /etc /proc /root /sys /tmp"),
  files: {
    // Ctrl-C and job control need a controlling terminal, which /dev/console cannot be.
    "/init": `#!/bin/sh
export PATH=/bin HOME=/root
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
cd
setsid cttyhack sh
poweroff -f
`,
    "/etc/passwd": "root:x:0:0:root:/root:/bin/sh\n",
    "/etc/group": "root:x:0:\n",
  },
};

/**
 * Packs the initrd with the kernel's `gen_init_cpio`, which needs no root to make a device node.
 * It is not compressed, since the guest would spend longer unpacking it than booting.
 */
export async function packInitrd(
  scratch: string,
  archiver: string,
  busybox: { program: string; links: readonly string[] },
): Promise<string> {
  const entries = INITRD.directories.map((path) => `dir ${path} 755 0 0`);
  entries.push("nod /dev/console 600 0 0 c 5 1", "file /bin/busybox busybox.bin 755 0 0");
  for (const link of busybox.links) entries.push(`slink /bin/${basename(link)} busybox 777 0 0`);
  await step(scratch, "cp", [busybox.program, "busybox.bin"]);
  for (const [path, text] of Object.entries(INITRD.files)) {
    await writeFile(join(scratch, basename(path)), text);
    entries.push(`file ${path} ${basename(path)} ${text.startsWith("#!") ? 755 : 644} 0 0`);
  }
  // A file's time goes into the archive, whatever -t says.
  await step(scratch, "touch", [
    "-d@0",
    "busybox.bin",
    ...Object.keys(INITRD.files).map((path) => basename(path)),
  ]);
  await writeFile(join(scratch, "initrd.list"), entries.join("\n") + "\n");
  const initrd = join(scratch, "initrd.cpio");
  await writeFile(initrd, await step(scratch, archiver, ["-t", "0", "initrd.list"]));
  return initrd;
}
