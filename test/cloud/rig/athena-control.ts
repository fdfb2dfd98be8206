import type { Statement } from '../athena-front/execution.js';
import type { Injection } from '../athena-front/faults.js';

/** Watches and disturbs an Athena front, which runs in another process. */
export const frontAt = (url: string) => ({
  /** Returns every statement started since the last reset, oldest first, or those of one work group since a time. */
  statements: (only: { workGroup?: string; since?: number } = {}) => control<Statement[]>(url, 'statements', only),

  /** Forgets the statements so far and the faults not yet used. */
  async reset(): Promise<void> {
    await control(url, 'reset');
  },

  async inject(injection: Injection): Promise<void> {
    await control(url, 'inject', injection);
  },
});

async function control<Reply>(url: string, action: string, body = {}): Promise<Reply> {
  const reply = await fetch(`${url}/control/${action}`, { method: 'POST', body: JSON.stringify(body) });
  if (!reply.ok) throw new Error(`The Athena front refused to ${action}: ${await reply.text()}`);
  return (await reply.json()) as Reply;
}
