/** Returns the text of a secret, by its name or ARN. */
export type Secrets = (name: string) => Promise<string>;
