import { delimiter } from 'node:path';
import { unique } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { readBytes } from './files.js';
import { isFile, pathsIn } from './paths.js';

/** Where the Linux distributions keep the authorities that the system trusts. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

/** The variables that Node, pip, uv, curl and GitLab's runner use to name a file of authorities. */
const BUNDLE_VARIABLES = [
  'NODE_EXTRA_CA_CERTS',
  'SSL_CERT_FILE',
  'REQUESTS_CA_BUNDLE',
  'CURL_CA_BUNDLE',
  'CI_SERVER_TLS_CA_FILE',
];

/** A server's certificate was not trusted. Trying again would not help. */
export class CertificateError extends Error {
  constructor(host: string, reason: string) {
    super(
      `the certificate of ${host} is not trusted (${reason}). If a private authority signed it, name that authority's file in SSL_CERT_FILE`,
    );
  }
}

/** OpenSSL's and Node's codes for a certificate that fails verification. */
export const CERTIFICATE_FAILURE = /CERT|^UNABLE_TO_(?:VERIFY|GET_ISSUER)/;

export function systemAuthorities(): string | undefined {
  return SYSTEM_BUNDLES.find(isFile);
}

/** The certificates of every authority that the system or the job trusts. */
export function readAuthorities(variables: Variables, extraFile: string | undefined): string[] {
  const folders = (variables.SSL_CERT_DIR ?? '').split(delimiter).filter(Boolean);
  const files = [
    systemAuthorities(),
    extraFile,
    ...BUNDLE_VARIABLES.map((name) => variables[name]),
    ...folders.flatMap((folder) => pathsIn(folder)),
  ];
  const texts = files.map((file) => (file && isFile(file) ? (readBytes(file)?.toString() ?? '') : ''));
  return unique(
    texts.flatMap((text) => text.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []),
  );
}
