import { HEIGHT, type Push, WIDTH } from "./scene.js";

/**
 * Gives a function to call once a frame. It gives the push, or `undefined` if there is none. A tap
 * that ends between two frames still counts for one.
 */
export function readPushes(canvas: HTMLCanvasElement): () => Push | undefined {
  const held = new Set<string>();
  const tapped = new Set<string>();
  let position = { x: 0, y: 0 };
  const press = (control: string): void => {
    held.add(control);
    tapped.add(control);
  };
  canvas.onpointermove = ({ offsetX, offsetY }) => {
    const x = Math.round((offsetX / canvas.clientWidth) * WIDTH);
    position = { x, y: Math.round((offsetY / canvas.clientHeight) * HEIGHT) };
  };
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove?.(event);
    press("Pointer");
  };
  canvas.onlostpointercapture = () => held.delete("Pointer");
  addEventListener("keydown", ({ code, ctrlKey, metaKey, altKey }) => {
    if (/^Key[WASD]$/.test(code) && !ctrlKey && !metaKey && !altKey) press(code);
  });
  addEventListener("keyup", ({ code }) => held.delete(code));
  addEventListener("blur", () => held.clear());

  return () => {
    const active = new Set([...held, ...tapped]);
    tapped.clear();
    if (active.size === 0) return undefined;
    const axis = (less: string, more: string): number =>
      Number(active.has(more)) - Number(active.has(less));
    const wind = { x: axis("KeyA", "KeyD"), y: axis("KeyW", "KeyS") };
    return { wind, pointer: active.has("Pointer") ? position : null };
  };
}
