import type { Runtime } from '../../lib/update/runtime.js';

const PORTS = ['engine', 'state', 'sources', 'work'];

/**
 * Holds back each statement until the update can do nothing else, and then lets all that wait go together. So `rounds`
 * has as many entries as the update has statements in a row, if all take equally long. No clock is involved.
 */
export function lockstep() {
  const rounds: string[][] = [];
  let [busy, waiting] = [0, [] as { sql: string; go: () => void }[]];
  const releaseIfIdle = () =>
    setImmediate(() => {
      if (busy > 0 || waiting.length === 0) return;
      rounds.push(waiting.map(({ sql }) => sql));
      for (const { go } of waiting) go();
      waiting = [];
    });
  const tracked = (result: unknown) => {
    if (!(result instanceof Promise)) return result;
    busy++;
    return result.finally(() => (busy--, releaseIfIdle()));
  };
  const heldBack = (sql: string) => new Promise<void>((go) => (waiting.push({ sql, go }), releaseIfIdle()));
  const watched = (port: object) =>
    new Proxy(port, {
      get(_, name) {
        const member = port[name];
        if (typeof member !== 'function') return member;
        const call = (...args) => tracked(member.apply(port, args));
        if (name !== 'execute' && name !== 'query') return call;
        return (work, ...rest) => heldBack(textOf(work)).then(() => call(work, ...rest));
      },
    });
  const tamper = (runtime: Runtime): Runtime => ({
    ...runtime,
    ...Object.fromEntries(PORTS.map((name) => [name, watched(runtime[name])])),
    runTasks: (queue, tasks) => tracked(runtime.runTasks(queue, tasks)) as never,
  });
  return { tamper, rounds, figures: () => ({ statements: rounds.flat().length, inARow: rounds.length }) };
}

function textOf(work): string {
  if (typeof work === 'string') return work;
  return work.kind === 'store'
    ? `STORE ${work.helper} AS ${work.sql}`
    : (work.sql ?? `${work.kind} ${work.table.name}`);
}
