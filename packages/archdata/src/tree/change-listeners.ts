/** Those who wait for the next change of one piece of state. Each is called once, then forgotten. */
export class ChangeListeners {
  /** Only the first `#count` wait. The array keeps its length, so waiting again allocates nothing. */
  readonly #listeners: ((() => void) | undefined)[] = [];
  #count = 0;

  add(listener: () => void): void {
    for (let at = 0; at < this.#count; at++) if (this.#listeners[at] === listener) return;
    this.#listeners[this.#count++] = listener;
  }

  remove(listener: () => void): void {
    const at = this.#listeners.indexOf(listener);
    if (at < 0 || at >= this.#count) return;
    this.#listeners.splice(at, 1);
    this.#count--;
  }

  notify(): void {
    while (this.#count > 0) {
      const listener = this.#listeners[--this.#count]!;
      this.#listeners[this.#count] = undefined;
      listener();
    }
  }
}
