import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { HOUR, messagesOf } from '../../examples/music/data.js';
import { SONGS, STATES } from '../../examples/music/reference.js';
import type { Driver } from '../support/driver.js';
import { distinct, expectRows, firstOfEach, grouped } from './checking.js';

const md5 = (...parts: unknown[]) => createHash('md5').update(parts.join('|')).digest('hex');
const text = (ms: number) => new Date(ms).toISOString().replace('T', ' ').replace('Z', '000');
const hourOf = (ms: number) => text(ms - (ms % HOUR));

/** Works out the users' versions and the listens from the messages, without any SQL. */
function model(rounds: ReturnType<typeof messagesOf>[]) {
  const eventsOf = (values: string[]) =>
    [...new Set(values)].filter((value) => /^\{"ts":\d/.test(value)).map((value) => JSON.parse(value));
  const everything = eventsOf(rounds.flatMap((round) => Object.values(round).flat())).sort((a, b) => a.ts - b.ts);
  const versions = [];
  for (const { userId, level, gender = 'Unknown', ts } of everything.filter(({ userId }) => userId)) {
    const open = versions.findLast((version) => version.userId === userId);
    if (open?.level === level) continue;
    if (open) open.end = ts;
    versions.push({ key: md5(userId, text(ts)), userId, level, gender, start: ts });
  }
  const listens = eventsOf(rounds.flatMap((round) => round.listen_events)).map((event) => ({
    ...event,
    user: versions.findLast(({ userId, start }) => userId === event.userId && start <= event.ts),
    songId: SONGS.find(({ artist_name, title }) => artist_name === event.artist && title === event.song)?.song_id,
    artist: event.artist.replace(/["\\]/g, ''),
    stateName: STATES.find(({ stateCode }) => stateCode === event.state)?.stateName ?? 'NA',
    date: text(event.ts).slice(0, 10),
  }));
  return { versions, listens };
}

/** Plays two hours of events up to now, so some users are active. `send` gets a round's messages to the topics. */
export async function music(pipeline: Driver, send: (round: number, until: number) => Promise<unknown>) {
  const ends = [Date.now() - HOUR, Date.now()];
  const rounds = ends.map((until, index) => messagesOf(index + 1, until));
  await send(1, ends[0]);
  await pipeline.run();
  await send(2, ends[1]);
  const report = await pipeline.run();
  expect(report).toMatchObject({
    raw_listen_events: { rows: rounds[1].listen_events.length },
    bronze_listen_events: { droppedRows: 2 },
    dim_datetime: { rows: null },
  });
  expect(report.fact_stream.technique).toBe('ROW_BASED');
  expect(report.bronze_listen_events.duplicateRows).toBeGreaterThan(0);

  const { versions, listens } = model(rounds);
  const rekeyed = model(rounds.slice(0, 1)).listens.filter(
    (old) => listens.find(({ ts }) => ts === old.ts).user?.key !== old.user?.key,
  );
  const counts =
    (...fields: string[]) =>
    (group: typeof listens) => [group.length, ...fields.map((field) => distinct(group.map((listen) => listen[field])))];
  const known = listens.filter(({ userId }) => userId);
  await expectRows(pipeline, {
    'user_key, gender, level, row_activation_date, row_expiration_date, current_row FROM dim_users': versions.map(
      ({ key, gender, level, start, end }) => [
        key,
        gender,
        level,
        text(start),
        text(end ?? Date.UTC(9999, 11, 31)),
        !end,
      ],
    ),
    'zip, state_name FROM dim_location': firstOfEach(listens, ({ zip }) => zip).map((l) => [l.zip, l.stateName]),
    'event_timestamp, user_key, artist_key, song_key, hour_start, is_weekend, zip FROM fact_stream LEFT JOIN dim_datetime USING (date_key) LEFT JOIN dim_location USING (location_key)':
      listens.map(({ ts, user, artist, songId, zip }) => [
        text(ts),
        user?.key,
        md5(artist),
        songId && md5(songId),
        hourOf(ts),
        new Date(ts).getUTCDay() % 6 === 0,
        zip,
      ]),
    // Late events gave these listens to another version of their user, and no other row was touched.
    "event_timestamp, user_key FROM table_changes('fact_stream', 0) WHERE _change_type = 'delete'": rekeyed.map(
      ({ ts, user }) => [text(ts), user.key],
    ),
    'date, user_id, plays, songs, artists FROM daily_user_summary': grouped(
      known,
      ({ date, userId }) => [date, userId],
      counts('songId', 'artist'),
    ),
    'date, state_name, city, plays, users, songs FROM daily_location_summary': grouped(
      listens,
      ({ date, stateName, city }) => [date, stateName, city],
      counts('userId', 'songId'),
    ),
    'artist, plays, users, songs, days FROM artist_popularity': grouped(
      listens,
      ({ artist }) => [artist],
      counts('userId', 'songId', 'date'),
    ),
  });

  const { rows } = await pipeline.query('SELECT user_id, plays, to_unixtime(current_timestamp) FROM active_users');
  const active = known.filter(({ ts }) => ts > Number(rows[0][2]) * 1000 - HOUR / 2);
  expect(rows.map((row) => row.slice(0, 2).join()).sort()).toEqual(
    grouped(active, ({ userId }) => [userId], counts())
      .map(String)
      .sort(),
  );
}
