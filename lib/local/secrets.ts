import { UserError } from '../common/errors.js';

/** The secret `prod/kafka` is the variable `LAKELINE_SECRET_PROD_KAFKA`. Only the last part of an ARN counts. */
export function secretFromEnvironment(secret: string): Promise<string> {
  const variable = `LAKELINE_SECRET_${secret.split(':').at(-1)!.toUpperCase().replace(/\W/g, '_')}`;
  const text = process.env[variable];
  return text
    ? Promise.resolve(text)
    : Promise.reject(
        new UserError(`a local run takes secret ${secret} from the environment; set ${variable} to its JSON`),
      );
}
