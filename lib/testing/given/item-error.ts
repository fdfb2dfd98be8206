import { UserError } from '../../common/errors.js';

/** Reports a mistake in one item of a list of rows or messages. A data file turns the index into a line. */
export class ItemError extends UserError {
  constructor(
    message: string,
    readonly index: number | undefined,
  ) {
    super(message);
  }
}
