import type { Recording } from "@tickback/adopt";
import type Matter from "matter-js";
import { engine, fingerprint, type Push, REACH, rope, WIDTH } from "./scene.js";

export const canvas = document.querySelector<HTMLCanvasElement>("#scene")!;
export const scrub = document.querySelector<HTMLInputElement>("#scrub")!;
const pen = canvas.getContext("2d")!;

export function element(id: string): HTMLElement {
  return document.getElementById(id)!;
}

export function showText(id: string, text: string): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

export function showProblem(text: string | undefined): void {
  element("problem").hidden = text === undefined;
  showText("problem", text ?? "");
}

/** Draws the scene as it is now, and the recording around it. */
export function show(recording: Recording<Push>): void {
  const { frame, length, branches, branchId } = recording;
  drawScene(frame > 0 ? recording.inputAt(frame - 1) : undefined);
  showText("frame", `${frame} / ${length}`);
  showText("fingerprint", fingerprint());
  const longest = Math.max(1, ...branches.map((branch) => branch.length));
  scrub.max = String(longest);
  scrub.value = String(frame);
  const lanes = element("branches");
  for (const { id, forkFrame, length } of branches) {
    let lane = lanes.querySelector<HTMLButtonElement>(`[value="${id}"]`);
    if (!lane) {
      lane = lanes.appendChild(document.createElement("button"));
      lane.value = String(id);
      lane.textContent = `Branch ${id}`;
    }
    lane.ariaPressed = String(id === branchId);
    lane.style.setProperty("--from", String(forkFrame / longest));
    lane.style.setProperty("--to", String(length / longest));
    lane.style.setProperty("--now", String(frame / longest));
  }
}

function drawScene(push: Push | undefined): void {
  pen.reset();
  pen.scale(canvas.width / WIDTH, canvas.width / WIDTH);
  Object.assign(pen, { lineWidth: 2, lineJoin: "round", strokeStyle: "#8792a8" });
  trace([rope.pointA, rope.bodyB!.position]);
  pen.stroke();
  drawDisc(rope.pointA, 5, "#8792a8");
  pen.strokeStyle = "#151a26";
  for (const { vertices, position, circleRadius, render } of engine.world.bodies) {
    pen.fillStyle = render.fillStyle!;
    if (circleRadius) drawDisc(position, circleRadius, render.fillStyle!);
    else trace(vertices);
    pen.fill();
    pen.stroke();
  }
  if (push?.pointer) drawDisc(push.pointer, REACH, "#ffffff22");
}

function trace(points: readonly Matter.Vector[]): void {
  pen.beginPath();
  for (const { x, y } of points) pen.lineTo(x, y);
  pen.closePath();
}

function drawDisc({ x, y }: Matter.Vector, radius: number, colour: string): void {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = colour;
  pen.fill();
}
