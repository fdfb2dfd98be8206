import { UserError } from '../../../common/errors.js';
import type { Options } from './options.js';
import { nameSql, refuseSecret, SECRET, textSql } from './spelling.js';

/** These options decide which messages are read, and from where. */
const MEANINGFUL =
  /^(kafka\.(bootstrap\.servers|security\.protocol|sasl\.mechanism)|subscribe(Pattern)?|assign|(start|end)ingOffsets|maxOffsetsPerTrigger|failOnDataLoss|includeHeaders|secret|valueSchema)$/i;
const BY_TIME = /^(start|end)ing(Timestamp|OffsetsByTimestamp)$/i;
const CERTIFICATES = /^kafka\.ssl\.(key|trust)/i;

/** Returns the call of read_kafka for Spark's options. No message repeats a value that could be a credential. */
export function kafkaSql(options: Options, notice: (message: string) => void): string {
  const login = options.take('kafka.sasl.jaas.config');
  if (login?.includes('IAMLoginModule')) options.set('kafka.sasl.mechanism', 'AWS_MSK_IAM');
  else if (login !== undefined) options.set('secret', secretIn(login, notice));
  for (const [name] of options.entries) {
    if (BY_TIME.test(name)) throw new UserError(`the option ${name} is not supported; give offsets`);
    if (CERTIFICATES.test(name))
      throw new UserError(
        `the option ${name} is not supported; put the certificates in a secret, and name it with the option secret`,
      );
  }
  const ignored = options.entries.flatMap(([name]) => (MEANINGFUL.test(name) ? [] : name));
  if (ignored.length > 0) notice(`these options only tune Spark's client, and are ignored: ${ignored.join(', ')}`);
  const kept = options.entries.filter(([name]) => MEANINGFUL.test(name));
  for (const [, value] of kept) refuseSecret(value);
  return `read_kafka(${kept.map(([name, value]) => `${nameSql(name)} => ${textSql(value)}`).join(', ')})`;
}

/** The login's password, or the whole login, is a reference. The secret of that name holds both user and password. */
function secretIn(login: string, notice: (message: string) => void): string {
  const [, , quoted, bare] = /\bpassword\s*=\s*(?:(["'])(.*?)\1|([^\s;]*))/i.exec(login) ?? [];
  const password = quoted ?? bare ?? login;
  const secret = SECRET.exec(password)?.[1];
  if (secret === undefined)
    throw new UserError('credentials do not go in a definition; take the password from dbutils.secrets.get()');
  notice(
    `the login is read from the secret ${secret} of Secrets Manager, which must hold {"username":"…","password":"…"}`,
  );
  return secret;
}
