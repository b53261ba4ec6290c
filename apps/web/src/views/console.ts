import type { Position } from "@tickback/harness";
import { FitAddon } from "@xterm/addon-fit";
import { Terminal } from "@xterm/xterm";
import type { ConsoleTail } from "../protocol.js";
import { byId, type Panel, type Send, setText } from "./elements.js";
import { bytesBetween } from "./terminal-feed.js";

/**
 * The operating system commands that are ignored: titles, links and the clipboard, which reach
 * outside the terminal, and the palette, which would outlast a step back.
 */
const IGNORED_COMMANDS = [0, 1, 2, 8, 52, 4, 10, 11, 12];
/** Reports of the focus and the mouse. As input, a mere click in the past would start a branch. */
// eslint-disable-next-line no-control-regex
const POINTER_REPORT = /^\x1b\[[IO<]/;

function openTerminal(
  frame: HTMLElement,
  onResize: (size: { cols: number; rows: number }) => void,
): Terminal {
  const style = getComputedStyle(frame);
  const terminal = new Terminal({
    fontFamily: style.fontFamily,
    fontSize: parseFloat(style.fontSize),
    minimumContrastRatio: 4.5,
    scrollback: 2000,
    // What it would log is a guest's malformed output.
    logLevel: "off",
  });
  for (const command of IGNORED_COMMANDS) terminal.parser.registerOscHandler(command, () => true);
  // On the alternate screen, the wheel would type cursor keys.
  terminal.attachCustomWheelEventHandler(() => terminal.buffer.active.type === "normal");
  const fitter = new FitAddon();
  terminal.loadAddon(fitter);
  terminal.open(frame);
  terminal.onResize(onResize);
  new ResizeObserver(() => fitter.fit()).observe(frame);

  const paint = (): void => {
    const [background, foreground, cursor, selectionBackground] = [
      ...["--panel", "--ink", "--accent", "--wash"],
    ].map((name) => style.getPropertyValue(name));
    terminal.options.theme = { background, foreground, cursor, selectionBackground };
  };
  paint();
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", paint);

  // Tab and Escape are the guest's, so the frame is the tab stop, and Shift+Tab leads back to it.
  terminal.textarea!.tabIndex = -1;
  frame.querySelector(".xterm-rows")!.ariaHidden = null;
  frame.addEventListener("keydown", (event) => {
    if (event.target !== frame || event.key !== "Enter") return;
    event.preventDefault();
    terminal.focus();
  });
  terminal.attachCustomKeyEventHandler((event) => {
    if (event.key !== "Tab" || !event.shiftKey) return true;
    event.preventDefault();
    frame.focus();
    return false;
  });
  return terminal;
}

/** A terminal that shows what the guest had printed at this position, and sends it the keys. */
export function createConsole(send: Send): Panel {
  let latest: ConsoleTail | undefined;
  let drawn: ConsoleTail | undefined;
  /** The position before the last line that was typed. */
  let earlier: Position | undefined;
  let isWriting = false;
  let emitted = "";
  const terminal = openTerminal(byId("console"), ({ cols, rows }) => {
    setText(byId("console-size"), `${cols}×${rows}`);
    drawn = undefined;
    draw();
  });

  // The terminal gives keys and its replies to queries through one event. A write's callback runs
  // straight after its bytes are parsed, so it drops the replies before a microtask takes the keys.
  terminal.onData((data) => {
    if (!POINTER_REPORT.test(data)) emitted += data;
    queueMicrotask(() => {
      if (emitted) send({ type: "sendInput", text: emitted });
      emitted = "";
    });
  });
  byId("type").addEventListener("click", () => terminal.focus());
  byId("untype").addEventListener(
    "click",
    () => earlier && send({ type: "goTo", position: earlier }),
  );

  /** Waits for the last write, so that a terminal that falls behind skips what it has missed. */
  function draw(): void {
    if (isWriting || !latest) return;
    const bytes = bytesBetween(drawn, latest);
    // Before the write, which calls back at once if it follows a key.
    drawn = latest;
    if (bytes.length === 0) return;
    isWriting = true;
    terminal.write(bytes, () => {
      emitted = "";
      isWriting = false;
      draw();
    });
  }

  return (view) => {
    const { position, typedLines } = view;
    const line = typedLines.findLast(({ instructions }) => instructions < position.instructions);
    earlier = line && { ...position, instructions: line.instructions };
    byId("untype").hidden = typedLines.length === 0;
    byId("untype").ariaDisabled = String(!line);
    latest = view.console;
    byId("console").classList.toggle("silent", latest.bytes.length === 0);
    draw();
  };
}
