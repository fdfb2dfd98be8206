import { KEYS, PARTITIONS } from '../../state/keys.js';
import { ControlItem, epochSeconds } from './control-items.js';
import { FREE_OR_OWN, holderOf, type Held } from './lease.js';

/** A waiting execution renews its place well within this time. */
const PLACE_SECONDS = 3 * 60;

/**
 * One update can wait for the lease in each of two places. The update in the follow-up place also does the work of
 * every plain update that is asked for before it starts. Any other request takes the special place, so that no trigger
 * takes its turn.
 */
export class WaitingPlace {
  private readonly place: ControlItem<Held & { must_list?: boolean }>;

  constructor(table: string, name: typeof KEYS.followUp | typeof KEYS.special) {
    this.place = new ControlItem(table, PARTITIONS.lease, name);
  }

  /**
   * Takes or renews the place, or else joins the update that has it. Returns the holder's id, or undefined if the
   * holder has just left. `mustList` tells the holder to list its sources, since someone is waiting for all that is
   * there now.
   */
  async join(updateId: string, mustList: boolean): Promise<string | undefined> {
    const now = epochSeconds();
    const own = { ':update': updateId, ':until': now + PLACE_SECONDS, ':now': now };
    const marking = `must_list = ${mustList ? ':list' : 'if_not_exists(must_list, :list)'}`;
    const place =
      (await this.place.set('held_by = :update, held_until = :until', own, FREE_OR_OWN)) ??
      (await this.place.set(marking, { ':list': mustList, ':now': now }, 'held_until >= :now'));
    return place?.held_by;
  }

  /** Returns true if an update that joined this one needs the sources to be listed. */
  async leave(updateId: string): Promise<boolean> {
    return (await this.place.remove('held_by = :update', { ':update': updateId }))?.must_list === true;
  }

  async holder(): Promise<string | undefined> {
    return holderOf(await this.place.read());
  }
}

export async function leavePlaces(table: string, updateId: string): Promise<void> {
  for (const name of [KEYS.followUp, KEYS.special]) await new WaitingPlace(table, name).leave(updateId);
}
