/** Takes out of a report the account ids, also those inside names, and the names of people and their keys. */
export function redacted(text: string): string {
  return text
    .replace(/(?<!\d)\d{12}(?!\d)/g, 'ACCOUNT')
    .replace(/(assumed-role\/[^/\s]+\/|:(?:federated-)?user\/)[\w+=,.@/-]+/g, '$1NAME')
    .replace(/\b(?:AKIA|ASIA)[A-Z\d]{16}\b/g, 'KEY');
}
