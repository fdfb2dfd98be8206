import { expect, it } from 'vitest';
import { inShard } from './shard.js';

it('gives each item to exactly one shard', () => {
  expect(['1/3', '2/3', '3/3'].map((shard) => inShard([...'abcde'], shard).join(''))).toEqual(['ad', 'be', 'c']);
  expect(inShard([...'abc'], '1/1')).toEqual([...'abc']);
});

it.each(['0/3', '4/3', '2', 'two/3'])('refuses the shard %s', (shard) => {
  expect(() => inShard([], shard)).toThrow('must look like 2/3');
});
