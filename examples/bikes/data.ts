import { jsonLines, numbered, type Files } from '../landing.js';
import { seededRandom } from '../random.js';

export interface Ride {
  ride: string;
  station: number;
  plan?: string;
  started_at: string;
  ended_at?: string;
}

/** These are the districts of the stations, from number 1 on, as people have typed them. */
export const DISTRICTS = ['harbour', 'Harbour ', 'old town', 'OLD TOWN', 'campus', 'campus'];

/** Makes the rides that start on a day of May 2025. Some are from a station that is not listed, and some never end. */
function made(day: number): Ride[] {
  const { between, chance, pick } = seededRandom(day);
  return Array.from({ length: 60 }, (_, index) => {
    const start = Date.UTC(2025, 4, day, 6, between(0, 900));
    return {
      ride: `${day}-${index}`,
      station: between(1, DISTRICTS.length + 1),
      ...(chance(0.8) && { plan: pick(['member', 'casual']) }),
      started_at: new Date(start).toISOString(),
      ...(chance(0.95) && { ended_at: new Date(start + between(0, 70) * 60_000).toISOString() }),
    };
  });
}

/** Returns what arrives on a day: most of its rides, the rest of the day before's, and some of those again. */
export function rides(day: number): Ride[] {
  return [...made(day).slice(0, -5), ...(day > 1 ? made(day - 1).slice(-8) : [])];
}

export function filesOf(day: number): Files {
  const stations = DISTRICTS.map((district, index) => `${index + 1},${district}\n`).join('');
  return {
    ...(day === 1 && { 'landing/stations/stations.csv': `Station Number,District\n${stations}` }),
    [`landing/rides/day-${numbered(day)}.json`]: jsonLines(rides(day)),
  };
}
