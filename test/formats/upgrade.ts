import { expect } from 'vitest';
import { setClock, UPGRADED_AT } from './clock.js';
import type { Sample } from './samples/sample.js';
import { fixtureFile, type Site } from './site.js';
import { watchSteps } from './step-names.js';
import { kindsOf, openPhases, type Documents } from './stored.js';

/** Checks that the current build goes on from what a release has stored. */
export class Upgrade {
  private constructor(
    private readonly site: Site,
    private readonly sample: Sample,
    private readonly released: Documents,
    private readonly steps = watchSteps(released),
  ) {}

  /** Puts a fixture in place, and checks that it holds what the sample says. */
  static async from(folder: string, site: Site, sample: Sample) {
    setClock(UPGRADED_AT);
    await site.restore(fixtureFile(folder, site, sample.name));
    const released = await site.documents();
    expectHolds(released, site, sample);
    return new Upgrade(site, sample, released);
  }

  /** With no new input, an update writes only the open batches and the tables that read them. */
  async finishOpenBatches() {
    const { open, behind } = this.sample;
    const datasets = await this.update();
    expect(namesOf(datasets.filter(({ rows }) => rows !== null))).toEqual([...Object.keys(open), ...behind].sort());
    expect(namesOf(datasets.filter(({ technique }) => technique === 'COMPLETE_RECOMPUTE'))).toEqual([]);
  }

  async loadThirdRound() {
    const { rounds, unchanged, techniques, warnings, expected } = this.sample;
    await this.site.feed(rounds[2]);
    const datasets = await this.update();
    expect(await this.rows()).toEqual(mapValues(expected, ([, rows]) => rows));
    expect([...this.steps.unseen], 'The release stored these steps, and no batch knows them by those names').toEqual(
      [],
    );

    const tables = datasets.filter(({ name }) => this.released.tables[name].live);
    expect(namesOf(tables.filter(({ rows }) => rows === null))).toEqual(unchanged.toSorted());
    const byName = (list: typeof datasets) => Object.fromEntries(list.map((dataset) => [dataset.name, dataset]));
    const views = byName(datasets.filter(({ technique }) => technique));
    expect(mapValues(views, ({ technique }) => technique)).toEqual(techniques);
    const warned = byName(datasets.filter((dataset) => dataset.warnings.length > 0));
    expect(mapValues(warned, (dataset) => dataset.warnings)).toEqual(
      mapValues(warnings, (warning) => [expect.stringMatching(warning)]),
    );
  }

  async findNothingNew() {
    const datasets = await this.update();
    expect(namesOf(datasets.filter(({ rows, files }) => rows !== null || files > 0))).toEqual([]);
    expect(namesOf(datasets.filter(({ technique = 'NO_OP' }) => technique !== 'NO_OP'))).toEqual([]);
  }

  /** The update must succeed, leave nothing open and rebuild no table, since a rebuild could give the right rows too. */
  private async update() {
    const { state, error, datasets, operations } = await this.site.update(this.steps.tamper);
    expect(datasets.flatMap(({ name, errors }) => errors.map((message) => `${name}: ${message}`))).toEqual([]);
    expect({ state, error, operations }).toEqual({ state: 'COMPLETED', error: undefined, operations: [] });
    const tables = Object.fromEntries(await this.site.pipeline.reader.tableStates());
    expect(mapValues(tables, ({ live, intent }) => ({ generation: live?.number, intent }))).toEqual(
      mapValues(this.released.tables, ({ live }) => ({ generation: live?.number })),
    );
    for (const [name, { live }] of Object.entries(this.released.tables))
      if (live)
        expect(tables[name].live.columns, `${name} keeps its columns`).toEqual(expect.arrayContaining(live.columns));
    expect(await this.site.stagedFiles()).toEqual([]);
    return datasets;
  }

  /** One query reads every table, because each query takes a while on the rig. */
  private async rows() {
    const selects = Object.entries(this.sample.expected).map(([table, [columns]]) => {
      const texts = columns.map((column) => `coalesce(CAST(${column} AS varchar), '')`);
      return `SELECT '${table}' AS name, ${texts.join(" || ',' || ")} AS line FROM ${table}`;
    });
    const { rows } = await this.site.pipeline.query(selects.join('\nUNION ALL '));
    return mapValues(this.sample.expected, (_, table) =>
      rows.flatMap(([name, line]) => (name === table ? [line] : [])).sort(),
    );
  }
}

export function expectHolds(documents: Documents, site: Site, { open, holds, holdsOnAws }: Sample) {
  expect(openPhases(documents)).toEqual(open);
  expect(mapValues(documents.tables, (_, table) => kindsOf(documents, table))).toEqual(
    mapValues({ ...holds, ...(site.kind === 'aws' && holdsOnAws) }, (kinds) => expect.arrayContaining(kinds)),
  );
}

function namesOf(datasets: { name: string }[]) {
  return datasets.map(({ name }) => name).sort();
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}
