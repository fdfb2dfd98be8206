import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { UserError } from '../common/errors.js';
import { CLIENT_SETTINGS, isNamed, rethrowRefusal } from './clients.js';

/** The secret is fetched each time, so that a rotated secret takes effect at once. */
export async function secretFromAws(SecretId: string): Promise<string> {
  const client = new SecretsManagerClient({ ...CLIENT_SETTINGS, region: SecretId.split(':')[3] });
  try {
    return (await client.send(new GetSecretValueCommand({ SecretId }))).SecretString ?? '';
  } catch (error) {
    if (isNamed(error, 'ResourceNotFoundException', 'InvalidRequestException', 'DecryptionFailure'))
      throw new UserError(`Secrets Manager cannot give ${SecretId} (${(error as Error).name}); create or restore it`);
    rethrowRefusal(`read secret ${SecretId}`, error);
  }
}
