import { expect } from 'vitest';
import { reviews as reviewsOf } from '../../examples/reviews/data.js';
import { loadPipeline } from '../../lib/pipeline/load/load.js';
import type { Driver } from '../support/driver.js';
import { expectRows, grouped, money, sum } from './checking.js';

/** Checks the tables and the saved queries, once the reviews of these days have been read. */
export async function expectReviews(pipeline: Driver, days: number[]) {
  const valid = days.flatMap(reviewsOf).filter(({ rating }) => rating <= 5);
  const scores = grouped(
    valid,
    ({ reviewer }) => [reviewer],
    (group) => [group.length, money((100 * sum(group.map(({ rating }) => rating))) / group.length)],
  ) as [string, number, string][];
  const newestFirst = valid.toSorted((a, b) => b.reviewed_at.localeCompare(a.reviewed_at));
  const extremes = (choose: typeof Math.max) =>
    grouped(
      newestFirst,
      ({ product }) => [product],
      (group) => {
        const rating = choose(...group.map(({ rating }) => rating));
        return [rating, group.find((review) => review.rating === rating).review_id];
      },
    );
  const [best, worst] = [extremes(Math.max), extremes(Math.min)];
  const saved = Object.fromEntries(
    loadPipeline('examples/reviews').graph.savedQueries.map(({ name, query }) => [name, query.sql]),
  );
  expect(Object.keys(saved)).toHaveLength(3);

  await expectRows(pipeline, {
    'reviewer, reviews, mean_rating FROM reviewer_score': scores,
    'product, rating, review_id FROM top_review': best,
    'product, rating, review_id FROM worst_review': worst,
    [`reviewer, reviews FROM (${saved.busiest_reviewers})`]: scores
      .toSorted((a, b) => b[1] - a[1] || a[0].localeCompare(b[0]))
      .slice(0, 5)
      .map((score) => score.slice(0, 2)),
    [`day, reviews FROM (${saved.reviews_by_day})`]: grouped(
      valid,
      ({ reviewed_at }) => [reviewed_at.slice(0, 10)],
      (group) => [group.length],
    ),
    [`product, best, worst FROM (${saved.best_and_worst})`]: best.map(([product, rating], index) => [
      product,
      rating,
      worst[index][1],
    ]),
  });
}
