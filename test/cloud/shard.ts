/** Returns this machine's share of `items`: the second of every three with LAKELINE_SHARD=2/3, or all without it. */
export function inShard<Item>(items: Item[], shard = process.env.LAKELINE_SHARD || '1/1'): Item[] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(shard)?.slice(1).map(Number) ?? [];
  if (!(index >= 1 && index <= count)) throw new Error(`LAKELINE_SHARD must look like 2/3, but it is "${shard}".`);
  return items.filter((_, position) => position % count === index - 1);
}
