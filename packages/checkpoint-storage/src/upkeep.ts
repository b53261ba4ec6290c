/** Stored bytes that are not what was written. */
export interface Flaw {
  /** The volumes whose bytes, parity or second copy it touches. None if it is in the storage's own. */
  readonly volumes: readonly string[];
  /** Where it is, and what is wrong there. */
  readonly message: string;
  /** Whether parity or a second copy gives the right bytes. */
  readonly isRepairable: boolean;
}

/**
 * Offered by a storage that heals the volumes of a history by itself. A volume is an entry named
 * `volume-` and 12 digits. A history adds parity of its own to any other storage, so no back end
 * needs this. One history uses it at a time, and its calls that change anything do not overlap.
 */
export interface VolumeUpkeep {
  /** About what a volume takes on the medium, if its values have this many bytes. */
  footprint(valueBytes: number): number;
  /** Calls `listener` when a read mends what it gives. The result stops that. */
  watchRepairs(listener: (flaw: Flaw) => void): () => void;
  /** Reads all that is kept for the volumes, parity and second copies too. It writes nothing. */
  scan(): Promise<Flaw[]>;
  /** Rewrites what is repairable where it is. Without this, a history copies such volumes. */
  mend?(): Promise<void>;
  /** What the volumes take on the medium, with all that is kept for them. A writer may ask often. */
  measure?(): Promise<number>;
  /**
   * A count that rises when a volume goes by anything but `discard`, or is cut short. Every save
   * asks, so it may look at only some of a large store each time.
   */
  countLosses?(): Promise<number>;
  /** From now on, no file holds both a volume committed before this call and one committed after. */
  separate?(): void;
  /**
   * Removes volumes, with no need for free space and no promise of durability: they may be listed
   * again once the storage is opened anew. With `thorough`, it also gives back all the space that
   * removed volumes still hold, as far as there is room to.
   */
  discard?(names: readonly string[], thorough: boolean): Promise<void>;
  /** Runs `work` with the use of space that is kept back for freeing a full medium. */
  withReserve?<T>(work: () => Promise<T>): Promise<T>;
}
