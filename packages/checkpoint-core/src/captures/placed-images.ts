import type { Image } from "@tickback/archdata";

/** Images of some of a set's states. Two arrays, so that an image costs no allocation. */
export class PlacedImages {
  /** The place of each image's state among the states of the set. */
  readonly places: number[] = [];
  readonly images: Image[] = [];

  add(place: number, image: Image): void {
    this.places.push(place);
    this.images.push(image);
  }
}
