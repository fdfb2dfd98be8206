import type { Routes, Selection, Status, UpdateView } from '../api.js';
import type { Whereabouts } from './location.js';

/** Every view is given these props. */
export interface Shown {
  at: Whereabouts;
  definition: Routes['GET /api/definition']['gives'];
  status: Status;
  /** The view shows the chosen update, or else the latest. */
  update?: UpdateView;
  /** The version changes when an update ends, after which the tables may hold other rows. */
  dataVersion: string;
  /** Opens the dialog that confirms a refresh. */
  offerRefresh: (selection: Partial<Selection>) => void;
}
