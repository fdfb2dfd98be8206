import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

export interface Certificate {
  certFile: string;
  keyFile: string;
}

// A file is used because -addext adds to the host's defaults and differs between OpenSSL and LibreSSL.
const OPENSSL_CONFIG = `[req]
prompt = no
distinguished_name = name
x509_extensions = extensions
[name]
CN = lakeline-rig
[extensions]
basicConstraints = critical, CA:FALSE
extendedKeyUsage = serverAuth
subjectAltName = IP:127.0.0.1, DNS:localhost
`;

/** Makes a self-signed certificate for loopback. With IAM enforced, CDK's bucket policies deny plain HTTP. */
export async function makeCertificate(folder: string): Promise<Certificate> {
  const config = join(folder, 'openssl.cnf');
  const certFile = join(folder, 'cert.pem');
  const keyFile = join(folder, 'key.pem');
  writeFileSync(config, OPENSSL_CONFIG);
  await execa`openssl req -x509 -newkey rsa:2048 -nodes -days 365 -config ${config} -out ${certFile} -keyout ${keyFile}`;
  return { certFile, keyFile };
}
