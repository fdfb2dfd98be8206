import { ArnFormat, Stack } from 'aws-cdk-lib';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';

// CDK's own grants on a bucket hold wildcards such as s3:GetObject*, and rights to tags and legal holds.
const S3_ACTIONS = {
  list: { bucket: ['ListBucket'], objects: [] },
  // Without ListBucket, a missing file would be reported as a denied one.
  read: { bucket: ['ListBucket', 'GetBucketLocation'], objects: ['GetObject'] },
  write: { bucket: [], objects: ['PutObject', 'AbortMultipartUpload'] },
  manage: {
    bucket: ['ListBucket', 'GetBucketLocation', 'ListBucketMultipartUploads'],
    objects: ['GetObject', 'PutObject', 'DeleteObject', 'AbortMultipartUpload', 'ListMultipartUploadParts'],
  },
};

export type FileAccess = keyof typeof S3_ACTIONS;

export function grant(
  grantee: IGrantable,
  service: string,
  actions: string[],
  resourceArns: string[],
  conditions?: Record<string, Record<string, unknown>>,
): void {
  if (actions.length > 0)
    Grant.addToPrincipal({
      grantee,
      actions: actions.map((action) => `${service}:${action}`),
      resourceArns,
      conditions,
    });
}

/** Grants one kind of access to the files under a prefix, and the rights to their key that the access needs. */
export function grantFiles(
  grantee: IGrantable,
  access: FileAccess,
  bucket: IBucket,
  prefix = '',
  key = bucket.encryptionKey,
): void {
  grant(grantee, 's3', S3_ACTIONS[access].bucket, [bucket.bucketArn]);
  grant(grantee, 's3', S3_ACTIONS[access].objects, [bucket.arnForObjects(`${prefix}*`)]);
  if (access !== 'list') key?.grant(grantee, 'kms:Decrypt', ...(access === 'read' ? [] : ['kms:GenerateDataKey']));
}

/** Lets a Lambda read a secret, given by its name or its ARN. */
export function grantSecret(reader: IFunction, secret: string): void {
  const named = {
    service: 'secretsmanager',
    resource: 'secret',
    resourceName: secret,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  };
  const arn = secret.startsWith('arn:') ? secret : Stack.of(reader).formatArn(named);
  // Secrets Manager ends each ARN with six characters of its own.
  grant(reader, 'secretsmanager', ['GetSecretValue'], [...(arn === secret ? [arn] : []), `${arn}-??????`]);
}
