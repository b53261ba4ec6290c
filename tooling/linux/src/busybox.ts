import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { checkConfig, configLine } from "./kconfig.js";
import { make, step, words } from "./step.js";

/** The applets and their features. All other options are off. */
export const BUSYBOX_OPTIONS = words(`
  STATIC LFS LONG_OPTS SHOW_USAGE FEATURE_VERBOSE_USAGE BUSYBOX FLOAT_DURATION
  ASH SH_IS_ASH ASH_BASH_COMPAT ASH_JOB_CONTROL ASH_ALIAS ASH_ECHO ASH_PRINTF ASH_TEST ASH_HELP
  ASH_CMDCMD ASH_GETOPTS ASH_INTERNAL_GLOB ASH_RANDOM_SUPPORT FEATURE_SH_MATH FEATURE_SH_MATH_64
  FEATURE_EDITING FEATURE_EDITING_MAX_LEN=1024 FEATURE_EDITING_HISTORY=100 FEATURE_TAB_COMPLETION
  FEATURE_EDITING_FANCY_PROMPT
  AWK BASENAME CAT CHMOD CLEAR CMP CP CTTYHACK CUT DATE DD DIFF DIRNAME DMESG DU ECHO ENV EXPR FALSE
  FIND FREE GREP GUNZIP GZIP HEAD HEXDUMP ID KILL LN LS MD5SUM MKDIR MORE MOUNT MV NPROC POWEROFF
  PRINTF PS PWD REBOOT RM RMDIR SED SEQ SETSID SHA256SUM SLEEP SORT STTY TAIL TAR TASKSET TEE TEST
  TEST1 TIME TOP TOUCH TR TRUE UMOUNT UNAME UNIQ UPTIME VI WC WHICH XARGS YES
  FEATURE_FANCY_ECHO FEATURE_FANCY_HEAD FEATURE_FANCY_TAIL FEATURE_FIND_TYPE FEATURE_HUMAN_READABLE
  FEATURE_LS_SORTFILES FEATURE_LS_TIMESTAMPS FEATURE_LS_RECURSIVE FEATURE_LS_FILETYPES
  FEATURE_SORT_BIG FEATURE_TAR_CREATE FEATURE_TR_CLASSES FEATURE_VI_COLON FEATURE_VI_SEARCH
  FEATURE_VI_YANKMARK FEATURE_TOP_INTERACTIVE FEATURE_TOP_CPU_USAGE_PERCENTAGE
`);

/** The system's package sources, rewritten to offer source packages. */
async function copySourceLists(target: string): Promise<void> {
  const parts = await readdir("/etc/apt/sources.list.d").catch(() => []);
  for (const name of ["sources.list", ...parts.map((part) => `sources.list.d/${part}`)]) {
    const text = await readFile(join("/etc/apt", name), "utf8").catch(() => "");
    const rewritten = text.replace(/^deb\s/gm, "deb-src ").replace(/^Types:.*/gm, "Types: deb-src");
    await writeFile(join(target, name.replace("/", "-")), rewritten);
  }
}

/** Fetches BusyBox's source with an apt state of its own, which needs no root. */
async function download(directory: string): Promise<string> {
  await mkdir(join(directory, "lists/partial"), { recursive: true });
  await mkdir(join(directory, "sources"));
  await copySourceLists(join(directory, "sources"));
  const options = [
    ...["Dir::Etc::SourceList=/dev/null", `Dir::Etc::SourceParts=${directory}/sources`],
    ...[`Dir::State::Lists=${directory}/lists`, `Dir::Cache=${directory}`, "Acquire::Retries=3"],
  ].flatMap((option) => ["-o", option]);
  const apt = (...args: string[]): Promise<Buffer> =>
    step(directory, "apt-get", ["-qq", ...options, ...args]);
  // Another vendor's list may fail to update. If Debian's does, the next step says so.
  await apt("update").catch(() => undefined);
  await apt("source", "--download-only", "busybox");
  const archive = (await readdir(directory)).find((name) => /\.orig\.tar\.\w+$/.test(name));
  if (archive === undefined) throw new Error("Debian's busybox package has no source archive");
  return join(directory, archive);
}

/** Builds BusyBox under `scratch`. It gives the program, and the path that each applet should have. */
export async function buildBusybox(scratch: string): Promise<{ program: string; links: string[] }> {
  const archive = await download(join(scratch, "apt"));
  const tree = join(scratch, "busybox");
  await mkdir(tree);
  await step(tree, "tar", ["-xf", archive, "--strip-components=1", "--no-same-owner"]);
  // BusyBox's allnoconfig overrides KCONFIG_ALLCONFIG, so the options go in afterwards.
  await make(tree, "allnoconfig");
  const config = join(tree, ".config");
  const nameIn = (line: string): string | undefined => /CONFIG_\w+/.exec(line)?.[0];
  const wanted = BUSYBOX_OPTIONS.map(configLine);
  const names = new Set(wanted.map(nameIn));
  const rest = (await readFile(config, "utf8")).split("\n").filter((l) => !names.has(nameIn(l)));
  await writeFile(config, [...wanted, ...rest].join("\n"));
  await step(tree, "sh", ["-c", "yes '' | make -s KCONFIG_NOTIMESTAMP=1 oldconfig"]);
  await checkConfig(tree, BUSYBOX_OPTIONS);
  await make(tree, "KCONFIG_NOTIMESTAMP=1", "busybox");
  await make(tree, "KCONFIG_NOTIMESTAMP=1", "busybox.links");
  const links = words(await readFile(join(tree, "busybox.links"), "utf8"));
  return { program: join(tree, "busybox"), links };
}
