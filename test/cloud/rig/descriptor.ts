import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { STEERING_VARIABLE, type Environment } from './environment.js';

/** A descriptor holds all that another process needs to use a running rig. */
export interface RigDescriptor {
  awsUrl: string;
  athenaUrl: string;
  trinoUrl: string;
  /** Child processes get this empty home folder, which is new with each start. */
  home: string;
  variables: Environment;
}

export function writeDescriptor(file: string, descriptor: RigDescriptor): void {
  // The file is renamed into place, since other processes may be waiting for it.
  writeFileSync(`${file}.partial`, `${JSON.stringify(descriptor, null, 2)}\n`);
  renameSync(`${file}.partial`, file);
}

export function readDescriptor(file = process.env.LAKELINE_RIG): RigDescriptor {
  if (!file)
    throw new Error('No rig is named: use "npm run test:cloud", or source the env.sh that "npm run rig" writes.');
  if (!existsSync(file))
    throw new Error(`No rig is running at ${file}: start one with "npm run rig", or unset LAKELINE_RIG.`);
  return JSON.parse(readFileSync(file, 'utf8')) as RigDescriptor;
}

/** Points this process's environment, which test workers inherit, at the rig. */
export function adoptRig({ variables }: RigDescriptor): void {
  for (const name of Object.keys(process.env)) if (STEERING_VARIABLE.test(name)) delete process.env[name];
  Object.assign(process.env, variables);
}
