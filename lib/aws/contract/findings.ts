/** A finding is the result of one probe of `lakeline doctor`. */
export interface Finding {
  probe: string;
  /** With a `warning` the pipeline works, but perhaps slowly or not in every case. */
  status: 'passed' | 'warning' | 'failed' | 'skipped';
  /** Says what was found, which for a fault is its cause. */
  detail?: string;
  cure?: string;
}
