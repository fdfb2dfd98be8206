import type { JSX } from 'preact';
import type { UpdateOutcome } from '../../../state/format/pipeline.js';
import { statusWord } from '../../../update/report/status-word.js';
import type { DatasetReport } from '../../../update/report/summary.js';
import type { Status } from '../../api.js';
import { words } from './format.js';

export interface State {
  label: string;
  tone: 'good' | 'bad' | 'warn' | 'busy' | 'calm';
}

const TONES: Record<string, State['tone']> = {
  updated: 'good',
  'updated in part': 'good',
  published: 'good',
  completed: 'good',
  failed: 'bad',
  skipped: 'warn',
  stopped: 'warn',
  canceled: 'warn',
  interrupted: 'warn',
  starting: 'busy',
  initializing: 'busy',
  resetting: 'busy',
  running: 'busy',
  stopping: 'busy',
};

function stateNamed(label: string): State {
  return { label, tone: TONES[label] ?? 'calm' };
}

export function updateState(state: UpdateOutcome['state'] | Status['activity']): State {
  return state === 'waiting' ? { label: 'waiting for input', tone: 'busy' } : stateNamed(words(state));
}

/** A flow of a killed update is on record as running or queued for ever. */
export function datasetState(report: DatasetReport, isUpdateRunning: boolean): State {
  const isOpen = ['QUEUED', 'STARTING', 'RUNNING'].includes(report.status);
  return stateNamed(isOpen && !isUpdateRunning ? 'interrupted' : statusWord(report));
}

export function Badge({ label, tone }: State): JSX.Element {
  return <span class={`badge ${tone}`}>{label}</span>;
}
