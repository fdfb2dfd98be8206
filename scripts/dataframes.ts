// record               asks Spark for the rows that test/dataframes lacks, and records them with the client's plans
// compare SEED COUNT   runs other random chains on Spark and on the local engine, and prints those that differ
// compare FILE         does the same for the cases in a file
// PYTHON must have pyspark 4.3.0.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../lib/common/errors.js';
import { answerOn } from '../test/dataframes/answering.js';
import { caseOf, casesOf, labelOf, recordingsFile, recordingsOf, TOPICS } from '../test/dataframes/cases.js';
import { randomChains } from '../test/dataframes/chains.js';
import { recorded } from '../test/dataframes/record.js';
import { localEngine } from '../test/sql/athena/local.js';

const [command, first = '1', count = '100'] = process.argv.slice(2);
const python = process.env.PYTHON ?? 'python3';

if (command === 'record') {
  const known = new Map(TOPICS.flatMap((topic) => [...recordingsOf(topic)]));
  const open = TOPICS.flatMap(casesOf).filter((each) => !known.has(labelOf(each)));
  for (const recording of recorded(python, open)) known.set(recording.label, recording);
  for (const topic of TOPICS)
    writeFileSync(
      recordingsFile(topic),
      casesOf(topic)
        .map((each) => `${JSON.stringify(known.get(labelOf(each)))}\n`)
        .join(''),
    );
  console.log(`${open.length} answers recorded`);
} else if (command === 'compare') {
  const lines = existsSync(first)
    ? readFileSync(first, 'utf8').split('\n')
    : randomChains(Number(first), Number(count));
  const [cases, engine] = [lines.filter((line) => line && !line.startsWith('#')).map(caseOf), await localEngine()];
  let differing = 0;
  for (const [index, recording] of recorded(python, cases).entries()) {
    const answer = await answerOn((sql) => engine.query(sql), cases[index]!, recording).catch(messageOf);
    if (isDeepStrictEqual(answer, recording.answer)) continue;
    differing++;
    console.log(
      `${cases[index]!.code}\n  here:  ${JSON.stringify(answer)}\n  Spark: ${JSON.stringify(recording.answer)}`,
    );
  }
  console.log(`${differing} of ${cases.length} differ`);
  process.exitCode = differing > 0 ? 1 : 0;
} else {
  console.error('usage: npx jiti scripts/dataframes.ts record | compare SEED COUNT | compare FILE');
  process.exitCode = 2;
}
