import type { Routes, Selection, Status, UpdateView } from '../api.js';
import type { Whereabouts } from './location.js';

/** What every view is given. */
export interface Shown {
  at: Whereabouts;
  definition: Routes['GET /api/definition']['gives'];
  status: Status;
  /** The chosen update, or else the latest. */
  update?: UpdateView;
  /** Changes when an update ends, after which the tables may hold other rows. */
  dataVersion: string;
  /** Opens the dialog that confirms a refresh. */
  offerRefresh: (selection: Partial<Selection>) => void;
}
