import { Names, Stack, Token } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { DATABASE_NAME } from '../aws/contract/deployment.js';

/** The default name comes from the stack's name, so that two stages or two pipelines do not share a database. */
export function databaseNameOf(pipeline: Construct, given: string | undefined): string {
  const stack = Stack.of(pipeline);
  const path = pipeline.node.scopes.slice(stack.node.scopes.length).map(({ node }) => node.id);
  const words = Token.isUnresolved(stack.stackName)
    ? [Names.uniqueResourceName(pipeline, { maxLength: 100 })]
    : [stack.stackName, ...path];
  const name =
    given ??
    words
      .join('_')
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '_');
  if (Token.isUnresolved(name) || DATABASE_NAME.test(name)) return name;
  throw new Error(
    `${pipeline.node.path}: databaseName "${name}" must be a letter, then up to 127 lower-case letters, digits and underscores`,
  );
}
