import { createHash, randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { aroundWrites } from '../support/crash.js';
import type { Driver, RunOptions } from '../support/driver.js';
import { jsonLines } from '../support/folder.js';
import { LocalDriver } from '../support/local-driver.js';
import { READERS, type Reader } from './readers.js';
import { storedCopies } from './stored-copies.js';

// One pipeline suffers mistakes and their repairs. Another is then given only the right input, in the same batches.

const PEOPLE = [1, 2, 3, 4];
const emailOf = (id: number) => `person-${id}@example.com`;
const streetOf = (id: number) => `${id} Elm Row`;

function definition(readers: Reader[], isBuggy: boolean) {
  return `
    CREATE STREAMING TABLE bronze AS SELECT * FROM STREAM read_files('in', format => 'json',
      schema => 'id INT, email STRING, street STRING, amount INT, n INT, day INT, at TIMESTAMP');
    CREATE STREAMING TABLE silver (CONSTRAINT positive EXPECT (amount > 0) ON VIOLATION DROP ROW) TBLPROPERTIES (lakeline.quarantine = 'rejected')
      AS SELECT id, email, street, ${isBuggy ? '2 - amount' : 'amount'} AS amount, n, day, at FROM STREAM(bronze);
    ${readers.map(({ sql }) => sql).join('\n')}`;
}

class Killed extends Error {}

class Story {
  private readonly log: string[] = [];
  /** Holds the right rows of each day's file. A file that should never have come has none. */
  private readonly days: ReturnType<Story['rowsOf']>[] = [];
  private readonly wrong = new Set<number>();
  private readonly erased = new Set<number>();
  /** The bug came in after this update. */
  private beforeBug?: string;
  private lastUpdate: string;

  constructor(
    private readonly p: Driver,
    private readonly readers: Reader[],
    private readonly below: (limit: number) => number,
  ) {}

  async tell(rounds: number) {
    await this.p.define(definition(this.readers, false));
    await this.arrive(false);
    const events = [
      () => this.arrive(false),
      () => this.arrive(true),
      () => this.arrive(true),
      () => this.correct(),
      () => this.correct(),
      () => (this.beforeBug ? this.rewind() : this.deployBug()),
      () => (this.beforeBug ? this.rewind() : this.deployBug()),
      () => this.erase(),
      () => this.update('optimize', () => ({ optimize: [] })),
    ];
    try {
      for (let round = 0; round < rounds; round++) await events[this.below(events.length)]();
      if (this.beforeBug) await this.rewind();
      while (this.wrong.size > 0) await this.correct();
      await this.compare();
    } catch (error) {
      error.message = `after ${this.log.join('; ')}: ${error.message}`;
      throw error;
    }
  }

  /** Person 0 is in every file and is never erased, since a snapshot with no rows has no version. */
  private rowsOf(day: number) {
    return [0, ...PEOPLE.filter(() => this.below(3) > 0)].map((id) => ({
      id,
      email: emailOf(id),
      street: streetOf(id),
      amount: id === 0 ? 1 : this.below(5) - 1,
      n: 100 * this.below(9) + 10 * id + day,
      day,
      at: new Date(Date.UTC(2024, 0, 1, 0, 25 * day + this.below(60))).toISOString(),
    }));
  }

  private async arrive(isWrong: boolean) {
    const day = this.days.length;
    this.days.push(this.rowsOf(day));
    await this.p.land({ [`in/${day}.json`]: jsonLines(...(isWrong ? this.rowsOf(day) : this.days[day])) });
    if (isWrong) this.wrong.add(day);
    await this.update(`${isWrong ? 'wrong' : 'right'} file ${day}`, () => ({}));
  }

  private async correct() {
    const day = [...this.wrong][this.below(this.wrong.size)] ?? this.below(this.days.length);
    const [path, way] = [`in/${day}.json`, this.below(3)];
    if (this.days[day].length === 0) return;
    const isBogus = way === 0 && this.wrong.has(day);
    if (isBogus) this.days[day] = [];
    // The blank line changes the size, which a file's time might not show.
    await (isBogus
      ? this.p.remove(path)
      : this.p.land({ [path]: `${jsonLines(...this.days[day])}${'\n'.repeat(this.log.length)}` }));
    this.wrong.delete(day);
    await this.update(`${isBogus ? 'withdraw' : 'correct'} file ${day}`, () => ({ reload: way === 1 ? [] : [path] }));
  }

  private async deployBug() {
    this.beforeBug = this.lastUpdate;
    await this.p.define(definition(this.readers, true));
    this.log.push('bug');
    await this.arrive(false);
  }

  private async rewind() {
    const tables = [this.below(3) === 0 ? 'bronze' : 'silver'];
    await this.update(`rewind ${tables}`, () => ({ rewind: { tables: [...tables, 'silver'], to: this.beforeBug } }));
    this.beforeBug = undefined;
    await this.p.define(definition(this.readers, false));
    if (this.below(4) === 0) await this.erase();
    await this.arrive(false);
  }

  private async erase() {
    const id = PEOPLE[this.below(PEOPLE.length)];
    this.erased.add(id);
    await this.update(`erase ${id}`, () => this.p.erasing('bronze', 'email', [emailOf(id)]));
    if (this.p instanceof LocalDriver) expect(await storedCopies(this.p, [emailOf(id)])).toEqual([]);
  }

  /** Locally, one update in three is killed at a random write, and then resumed or asked for again. */
  private async update(what: string, request: () => RunOptions | Promise<RunOptions>) {
    const [{ p }, killedAt, resumes] = [
      this,
      this.below(3) === 0 ? 1 + this.below(150) : Infinity,
      this.below(2) === 0,
    ];
    this.log.push(
      `${what}${killedAt < Infinity ? `, killed at write ${killedAt} and ${resumes ? 'resumed' : 'repeated'}` : ''}`,
    );
    const [options, id] = [await request(), randomUUID()];
    let writes = 0;
    const dying = aroundWrites((write) => (writes++ >= killedAt ? Promise.reject(new Killed()) : write()));
    const report = await (p instanceof LocalDriver ? p.update(options, dying, id) : p.update(options)).catch(
      async (error) => {
        if (!(error instanceof Killed)) throw error;
        const local = p as LocalDriver;
        if (resumes) return local.update(options, undefined, id);
        return local.update(await request());
      },
    );
    const faults = [
      report.error?.message,
      ...report.failedOperations,
      ...report.datasets.flatMap(({ errors }) => errors),
    ];
    expect([report.state, ...faults.filter(Boolean)]).toEqual(['COMPLETED']);
    this.lastUpdate = report.updateId;
  }

  private async compare() {
    const model = new LocalDriver();
    await model.define(definition(this.readers, false));
    for (const [day, rows] of this.days.entries()) {
      if (rows.length === 0) continue;
      await model.land({ [`in/${day}.json`]: jsonLines(...rows.filter(({ id }) => !this.erased.has(id))) });
      await model.run();
    }
    const checks = [
      'SELECT * FROM bronze',
      'SELECT * FROM silver',
      'SELECT id, amount, n FROM rejected',
      ...this.readers.flatMap((reader) => reader.checks),
    ];
    const contents = async (p: Driver) => {
      if (this.readers.includes(READERS.expiry)) await p.run({ optimize: ['recent'] }).then(() => p.run());
      else if (p !== model) await p.run();
      const rows = {};
      for (const sql of checks) rows[sql] = (await p.rows(sql)).sort();
      return rows;
    };
    expect(await contents(this.p)).toEqual(await contents(model));
  }
}

/** Plays `rounds` random events on a pipeline with some kinds of reader, and compares it with one that had no mistake. */
export function checkRepairs(p: Driver, seed: number, rounds: number, kinds = 3) {
  const below = randomBelow(seed);
  const all = Object.values(READERS);
  // Successive seeds go through all the kinds.
  const readers = Array.from({ length: kinds }, (_, index) => all[(seed * kinds + index) % all.length]);
  return new Story(p, readers, below).tell(rounds);
}

function randomBelow(seed: number) {
  let drawn = 0;
  return (limit: number) =>
    createHash('sha1').update(`${seed} ${drawn++}`).digest().readUInt32BE() % Math.max(limit, 1);
}
