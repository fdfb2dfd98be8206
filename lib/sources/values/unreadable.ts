/** Gives the reason why some bytes cannot be read. Whoever knows their file makes a `FileError` of it. */
export class Unreadable extends Error {
  override name = 'Unreadable';
}
