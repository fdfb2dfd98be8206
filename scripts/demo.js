// Runs an example from nothing, and again on more input: npm run demo [NAME]
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';

/** Each demo lists the rounds of input before each of the two updates, and the query to show at the end. */
const DEMOS = {
  retail: ['1 2 3 4 5 6 7', '8', 'SELECT * FROM gold_daily_sales ORDER BY order_date DESC, region LIMIT 10'],
  music: ['1', '2', 'SELECT * FROM artist_popularity ORDER BY plays DESC'],
  orders: ['1 3 4', '2 5 6', 'SELECT * FROM gold_sales ORDER BY segment'],
  clickstream: ['1', '2', 'SELECT * FROM top_referrers ORDER BY threshold, clicks DESC'],
  reviews: ['1', '2 3', 'SELECT * FROM reviewer_score ORDER BY reviews DESC'],
  cdc: ['1', '2', 'SELECT * FROM customers_per_state ORDER BY state'],
  bikes: ['1 2 3 4 5 6 7', '8', 'SELECT * FROM district_days ORDER BY day DESC, district LIMIT 8'],
};

const name = process.argv[2] ?? 'retail';
if (!Object.hasOwn(DEMOS, name)) {
  console.error(`There is no example "${name}"; choose one of ${Object.keys(DEMOS).join(', ')}.`);
  process.exit(2);
}
const [first, second, query] = DEMOS[name];
const example = `examples/${name}`;

function step(title, script, ...args) {
  console.log(`\n▸ ${title}\n`);
  const { status } = spawnSync(process.execPath, [script, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const generate = (title, rounds) =>
  step(title, 'node_modules/jiti/lib/jiti-cli.mjs', 'examples/generate.ts', name, ...rounds.split(' '));
const lakeline = (...args) =>
  step(
    `lakeline ${args.map((arg) => (arg.includes(' ') ? `"${arg}"` : arg)).join(' ')}`,
    'dist/bin/lakeline.js',
    ...args,
  );

for (const made of ['landing', 'kafka', '.lakeline']) rmSync(`${example}/${made}`, { recursive: true, force: true });
generate('The first input arrives', first);
lakeline('run', example);
generate('More arrives, and only that is read', second);
lakeline('run', example);
lakeline('query', example, query);
