// These types describe what python/lakeline_dlt sends. A plan is a message of Spark Connect, as protobuf's JSON.
import type { Location } from '../graph.js';
import type { Column, Plans } from './frames/plan.js';

export interface PythonRule {
  name: string;
  action: 'warn' | 'drop' | 'fail';
  condition: Column;
  place: Location;
}

export interface PythonDeclaration {
  call: 'table' | 'materialized_view' | 'view' | 'streaming_table' | 'flow' | 'changes' | 'snapshots' | 'statement';
  name: string;
  /** These are the call's other arguments, under their names in Python. */
  options: Record<string, unknown>;
  place: Location;
  /** The call was made while this file of the pipeline ran. */
  file: string;
  rules: PythonRule[];
  /** The settings are the configuration as the code has left it, and the call's `spark_conf`. */
  settings: Record<string, string>;
  /** This is the id of the plan that the function returned. */
  plan?: number;
  state: 'waiting' | 'calling' | 'done' | 'failed';
}

export interface PythonResult {
  declarations: PythonDeclaration[];
  plans: Plans;
  problems: { severity: 'error' | 'warning'; message: string; place: Location; file: string }[];
}

/** Python starts this hidden command when the code asks for a DataFrame's columns. */
export const ANALYST_COMMAND = '__python-analyst';

/** The analyst needs this to read the rest of the folder as its parent has. */
export interface Context {
  folder: string;
  overrides: Record<string, string>;
}

export interface FrameQuestion extends Omit<PythonResult, 'problems'> {
  wanted: 'columns' | 'streams';
  plan: number;
  settings: Record<string, string>;
}

export type Question = { context: Context } & ({ type: string } | FrameQuestion);

export type Answer =
  /** `unspelled` lists the columns whose names are known only as they are stored. */
  | { type: unknown; unspelled?: string[] }
  | { streams: boolean }
  /** The functions of the declarations at these indexes have to be called first. */
  | { needs: number[] }
  /** Spark would raise an exception, which the code may catch. */
  | { mistake: string; place?: Location }
  | { refusal: string; place?: Location }
  /** A dataset that the DataFrame reads has this mistake, or one that Python has already noted. */
  | { upstream: string; place?: Location };
