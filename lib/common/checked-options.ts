import type { z } from 'zod';
import { UserError } from './errors.js';
import { suggest } from './suggest.js';

/** Checks options against their schema, and words what is wrong for the person who wrote them. */
export function checkedOptions<Schema extends z.ZodObject>(schema: Schema, options: unknown): z.output<Schema> {
  const result = schema.safeParse(options, { reportInput: true });
  if (result.success) return result.data;
  const known = Object.keys(schema.shape);
  throw new UserError(result.error.issues.map((issue) => describeIssue(issue, known)).join('; and '));
}

function describeIssue(issue: z.core.$ZodIssue, known: string[]): string {
  if (issue.path.length === 0 && issue.code === 'invalid_type')
    return `give the options as an object, such as { ${known[0]}: … }`;
  const option = `option "${issue.path.join('.')}"`;
  if (issue.code === 'unrecognized_keys') {
    return issue.keys
      .map((key) => `there is no option "${key}"${suggest(key, issue.path.length === 0 ? known : [])}`)
      .join('; and ');
  }
  if (issue.input === undefined) return `${option} must be given`;
  const given = `${option} is ${JSON.stringify(issue.input, (_, value: unknown) => (typeof value === 'function' ? 'a function' : value))}`;
  if (issue.code === 'invalid_value' && issue.values.every((value) => typeof value === 'number'))
    return `${given}, but must be the number ${issue.values.join(' or ')}`;
  if (issue.code === 'invalid_value')
    return `${given}${suggest(JSON.stringify(issue.input).replaceAll('"', ''), issue.values.map(String))}`;
  return `${given}, but ${issue.code === 'invalid_type' ? `must be of type ${issue.expected}` : issue.message}`;
}
