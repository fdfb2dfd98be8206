import fc from 'fast-check';
import { expect, it } from 'vitest';
import { layOut } from '../../lib/ui/page/diagram/layout.js';
import { neighbour } from '../../lib/ui/page/diagram/navigation.js';

const BANDS = ['sources', 'bronze', 'silver', 'gold'];
const BOX = { width: 200, height: 60 };

/** Boxes lie in any band and are fed by earlier boxes, so links also run backwards, and some boxes have none. */
const diagrams = fc
  .array(fc.record({ band: fc.constantFrom(...BANDS), inputs: fc.array(fc.nat(), { maxLength: 3 }) }), {
    minLength: 1,
    maxLength: 14,
  })
  .map((drawn) => ({
    boxes: drawn.map(({ band }, index) => ({ id: `n${index}`, band })),
    links: drawn.flatMap(({ inputs }, index) =>
      index ? inputs.map((input) => ({ from: `n${input % index}`, to: `n${index}` })) : [],
    ),
  }));

it('a dataset with many readers does not spread the others out', () => {
  const chains = Array.from({ length: 30 }, (_, n) => n);
  const boxes = chains.flatMap((n) => BANDS.slice(1).map((band) => ({ id: `${band}${n}`, band })));
  const links = chains.flatMap((n) => [
    { from: `bronze${n}`, to: `silver${n}` },
    { from: `silver${n}`, to: `gold${n}` },
    { from: `silver${(n * 7) % 3}`, to: `gold${n}` },
  ]);
  const { corners, height } = layOut(boxes, links, BANDS, BOX);
  expect(height).toBeLessThan(30 * BOX.height * 1.4);
  const tops = chains.map((n) => corners.get(`silver${n}`).y).sort((a, b) => a - b);
  expect(Math.min(...tops.slice(1).map((top, index) => top - tops[index]))).toBeGreaterThan(BOX.height);
});

it('boxes lie in their bands and apart, links join them, and the arrow keys reach them all', () => {
  const check = ({ boxes, links }) => {
    const { corners, paths, bands, height } = layOut(boxes, links, BANDS, BOX);
    for (const { id, band } of boxes) {
      const [{ x, y }, own] = [corners.get(id), bands.find(({ name }) => name === band)];
      expect([x >= own.x, x + BOX.width <= own.x + own.width, y >= 0, y + BOX.height <= height]).not.toContain(false);
      const touching = [...corners.values()].filter(
        (it) => Math.abs(it.x - x) < BOX.width && Math.abs(it.y - y) < BOX.height,
      );
      expect(touching).toHaveLength(1);
    }
    links.forEach(({ from, to }, index) => {
      const numbers = paths[index].match(/[\d.]+/g).map(Number);
      const middles = [from, to].map((id) => corners.get(id).y + BOX.height / 2);
      expect([numbers[1], numbers.at(-1)]).toEqual(middles.map((middle) => expect.closeTo(middle)));
    });
    const reached = new Set(['n0']);
    for (const id of reached)
      for (const key of ['Up', 'Down', 'Left', 'Right'])
        reached.add(neighbour(id, `Arrow${key}`, corners, links) ?? id);
    expect(reached.size).toBe(boxes.length);
  };
  fc.assert(fc.property(diagrams, check), { seed: 1, numRuns: 60 });
});
