/** A `UserError` is a fault that the user can mend. It is shown as its message, never with a stack trace. */
export class UserError extends Error {
  override name = 'UserError';
}

/** A command or an update was asked for wrongly. */
export class UsageError extends UserError {
  override name = 'UsageError';
}

/** A repair cannot be done with what is left of its input, and has changed nothing. */
export class RepairRefused extends UserError {
  override name = 'RepairRefused';
}

/** A `SqlError` points at an offset in some SQL text. */
export class SqlError extends UserError {
  override name = 'SqlError';

  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** Athena may well accept the SQL, but the local engine cannot promise the same result. */
export class NotLocalError extends SqlError {
  override name = 'NotLocalError';

  constructor(what: string, offset: number) {
    super(`${what} is not supported on the local engine`, offset);
  }
}

/** Translated Databricks SQL raises its own error by casting this prefix and the message to a boolean. */
export const OWN_FAILURE = 'Lakeline: ';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A transient fault may be gone in a moment, as when a broker cannot be reached. */
export class TransientError extends UserError {
  override name = 'TransientError';
}

/** The engine ended a statement as failed. */
export class StatementError extends UserError {
  override name = 'StatementError';

  constructor(
    message: string,
    readonly retryable = false,
  ) {
    super(message);
  }
}

/** An earlier attempt at a statement left nothing usable, so another attempt is needed. Nothing is at fault. */
export class StaleAttempt extends StatementError {
  override name = 'StaleAttempt';
}

/** Someone, or a limit on time or bytes, ended a statement. */
export class Cancelled extends StatementError {
  override name = 'Cancelled';
}

/** State cannot be read or written, so the update stops where it is, as in a crash. No flow is to blame. */
export class StateError extends UserError {
  override name = 'StateError';
}

/** A suspension is not a failure: the work goes on elsewhere, and the update is to be resumed later. */
export class Suspended extends Error {
  override name = 'Suspended';
}

/** Tells whether an error fails one flow, rather than suspending or stopping the whole update. */
export function failsFlow(error: unknown): error is UserError {
  return error instanceof UserError && !(error instanceof StateError);
}

export function isRetryable(error: unknown): boolean {
  return error instanceof TransientError || (error instanceof StatementError && error.retryable);
}

/** Tells whether different SQL for the same rows might succeed. */
export function blamesSql(error: unknown): error is UserError {
  return failsFlow(error) && !isRetryable(error) && !(error instanceof Cancelled);
}
