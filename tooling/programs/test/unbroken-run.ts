/** The digest of each frame of a run that Tickback never touches. */
export function unbrokenRun(setUp, numFrames) {
  const program = setUp();
  return Array.from({ length: numFrames }, (_, frame) => {
    program.step(frame);
    return program.digest();
  });
}
