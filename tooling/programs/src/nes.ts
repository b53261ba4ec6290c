import { type ButtonKey, NES } from "jsnes";
import { nesRom } from "./nes-rom.js";
import { digestOf, inputAt, type Program } from "./program.js";

/** jsnes, with picture and sound. The buttons change in every fourth frame. */
export function setUpNes(): Program {
  let picture: Uint32Array = new Uint32Array();
  const sound: number[] = [];
  const nes = new NES({
    onFrame: (pixels) => void (picture = pixels),
    onAudioSample: (left, right) => void sound.push(left, right),
  });
  nes.loadROM(nesRom());
  return {
    entries: { nes },
    options: {},
    step(frame) {
      sound.length = 0;
      if (frame % 4 === 0) {
        const buttons = inputAt(frame);
        for (let button = 0; button < 8; button++) {
          const press = (buttons >> button) & 1 ? nes.buttonDown : nes.buttonUp;
          press(1, button as ButtonKey);
        }
      }
      nes.frame();
    },
    digest: () => digestOf(picture, sound),
    ownSave: () => nes.toJSON(),
  };
}
