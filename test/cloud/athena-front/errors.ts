/** The API call itself throws this error. */
export class ApiError extends Error {
  constructor(
    readonly type: string,
    message: string,
    readonly athenaErrorCode?: string,
  ) {
    super(message);
  }
}

export const invalidRequest = (message: string, code = 'INVALID_INPUT'): ApiError =>
  new ApiError('InvalidRequestException', message, code);

/** Syntax errors throw from StartQueryExecution (https://docs.aws.amazon.com/athena/latest/APIReference). */
export const malformed = (message: string): ApiError => invalidRequest(message, 'MALFORMED_QUERY');

/** Refuses what Athena may well accept, so that a gap in the front is not taken for a rule of Athena's. */
export const notModelled = (what: string): ApiError => invalidRequest(`The Athena front does not model ${what}.`);

/**
 * The types come from https://docs.aws.amazon.com/athena/latest/ug/error-reference.html.
 * Other errors get a general type.
 */
const ERROR_TYPES: Record<string, number> = {
  TYPE_MISMATCH: 1002,
  COLUMN_NOT_FOUND: 1006,
  TABLE_NOT_FOUND: 1301,
};
/** The reference calls this type only "Iceberg error". */
const ICEBERG_TYPE = 233;
const GENERAL_TYPES = { system: 100, user: 1000 };
const CATEGORIES = { system: 1, user: 2 };

/** This error ends the execution of an accepted statement as FAILED. */
export class QueryFailure extends Error {
  constructor(
    readonly errorName: string,
    detail: string,
    readonly blame: 'system' | 'user' = 'user',
    readonly retryable = false,
  ) {
    super(`${errorName}: ${detail}`);
  }

  get athenaError() {
    return {
      ErrorCategory: CATEGORIES[this.blame],
      ErrorType: this.errorName.startsWith('ICEBERG_')
        ? ICEBERG_TYPE
        : (ERROR_TYPES[this.errorName] ?? GENERAL_TYPES[this.blame]),
      Retryable: this.retryable,
      ErrorMessage: this.message,
    };
  }
}

export const unsupported = (detail: string): QueryFailure => new QueryFailure('NOT_SUPPORTED', detail);
