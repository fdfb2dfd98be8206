/** Holds a reader's options, whose names match in any case. */
export class Options {
  private readonly byKey = new Map<string, [name: string, value: string]>();

  constructor(given: Record<string, string> = {}) {
    for (const [name, value] of Object.entries(given)) this.set(name, value);
  }

  /** Protobuf gives a map in any order, and the same options must give the same SQL. */
  get entries(): [name: string, value: string][] {
    return [...this.byKey.keys()].sort().map((key) => this.byKey.get(key)!);
  }

  has(name: string): boolean {
    return this.byKey.has(name.toLowerCase());
  }

  get(name: string): string | undefined {
    return this.byKey.get(name.toLowerCase())?.[1];
  }

  set(name: string, value: string): void {
    this.byKey.set(name.toLowerCase(), [name, value]);
  }

  /** Removes an option, and returns its value. */
  take(name: string): string | undefined {
    const value = this.get(name);
    this.byKey.delete(name.toLowerCase());
    return value;
  }

  takeFlag(name: string): boolean {
    return this.take(name)?.toLowerCase() === 'true';
  }
}
