import { Stack } from 'aws-cdk-lib';
import { Construct } from 'constructs';

/** Each class of a CDK library carries its name and the library's version under this key. */
const TYPE_INFO = Symbol.for('jsii.rtti');

type Tagged = { [TYPE_INFO]?: { fqn: string; version: string } };

/**
 * A linked Lakeline loads CDK libraries of its own. Two copies of one version work together, but if the versions
 * differ, each copy reads private fields that the other may lack.
 */
export function checkSameVersions(scope: Construct): void {
  compare('constructs', 'Construct', scope.constructor, Construct);
  compare('aws-cdk-lib', 'Stack', Stack.of(scope).constructor, Stack);
}

function compare(library: string, className: string, ofApp: object, own: object): void {
  const [theirs, ours] = [ofApp, own].map((type) => versionOf(type, `${library}.${className}`));
  if (theirs === undefined || theirs === ours) return;
  throw new Error(
    `this app uses ${library} ${theirs}, but Lakeline has loaded its own ${ours}, as it does when installed by path; ` +
      `put install-links=true in the project's .npmrc and run npm install, or run npm install --save-exact ${library}@${ours}`,
  );
}

function versionOf(type: Tagged | null, fqn: string): string | undefined {
  if (type === null) return undefined;
  const info = type[TYPE_INFO];
  return info?.fqn === fqn ? info.version : versionOf(Object.getPrototypeOf(type) as Tagged | null, fqn);
}
