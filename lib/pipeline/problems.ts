import { NotLocalError, SqlError, UserError } from '../common/errors.js';
import type { Location, SqlText } from './graph.js';

export interface Problem {
  severity: 'error' | 'warning';
  /** `location` is absent when the folder as a whole is at fault. */
  location?: Location;
  message: string;
}

export function formatProblem({ severity, location, message }: Problem): string {
  return `${location ? `${location.file}:${location.line}: ` : ''}${severity}: ${message}`;
}

/** Reports the problems of a definition that cannot run. */
export class DefinitionError extends UserError {
  override name = 'DefinitionError';

  constructor(readonly problems: Problem[]) {
    super(problems.map(formatProblem).join('\n'));
  }
}

export function locationAt({ sql, location }: SqlText, offset: number): Location {
  const { file, line, lines } = location;
  const skipped = sql.slice(0, offset).split('\n').length - 1;
  return lines?.[Math.min(skipped, lines.length - 1)] ?? { file, line: line + skipped };
}

/** A mistake in a query's result is shown where the query starts, or at the last step of a DataFrame. */
function wholeOf({ sql, location }: SqlText): number {
  return location.lines ? sql.length : 0;
}

/** Collects mistakes, so that one pass over a definition reports them all. */
export class Problems {
  private readonly found: Required<Problem>[] = [];
  /** These errors bar only a local run. */
  private readonly localOnly = new Set<string>();

  error(location: Location, message: string): void {
    this.add({ severity: 'error', location, message });
  }

  warn(location: Location, message: string): void {
    this.add({ severity: 'warning', location, message });
  }

  private add(problem: Required<Problem>): void {
    if (!this.found.some((known) => formatProblem(known) === formatProblem(problem))) this.found.push(problem);
  }

  /** Runs `work`. If `work` finds a mistake, the mistake is noted and the result is undefined. */
  attempt<Result>(subject: string, place: SqlText | Location, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      const overflowed = error instanceof RangeError && error.message.includes('call stack');
      if (!(error instanceof UserError || overflowed)) throw error;
      this.note(
        subject,
        place,
        overflowed ? new UserError('the SQL is nested too deeply; split it into views') : error,
      );
      return undefined;
    }
  }

  note(subject: string, place: SqlText | Location, error: UserError): void {
    const location =
      'sql' in place ? locationAt(place, error instanceof SqlError ? error.offset : wholeOf(place)) : place;
    const message = subject ? `${subject}: ${error.message}` : error.message;
    if (error instanceof NotLocalError) this.localOnly.add(message);
    this.error(location, message);
  }

  /** Turns errors about what only the local engine lacks into warnings, for a command that runs nothing locally. */
  allowWhatRunsOnAws(): void {
    for (const problem of this.found.filter(({ message }) => this.localOnly.has(message)))
      Object.assign(problem, { severity: 'warning', message: `${problem.message}, so this can run only on AWS` });
  }

  get all(): Problem[] {
    return this.found.toSorted(
      (a, b) => a.location.file.localeCompare(b.location.file) || a.location.line - b.location.line,
    );
  }

  get hasErrors(): boolean {
    return this.found.some(({ severity }) => severity === 'error');
  }

  throwIfErrors(): void {
    if (this.hasErrors) throw new DefinitionError(this.all);
  }
}
