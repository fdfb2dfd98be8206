import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

const SAMPLE_MS = 200;

function processesOf(functionName: string) {
  return readdirSync('/proc').filter((pid) => {
    const variables = /^\d+$/.test(pid) ? readIfThere(`/proc/${pid}/environ`) : '';
    return variables.includes(`AWS_LAMBDA_FUNCTION_NAME=${functionName}\0`);
  });
}

function readIfThere(path: string) {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

/** Watches a Lambda's processes on Linux. The returned function ends that, and gives the highest resident memory of one. */
export function peakMegabytes(functionName: string) {
  // This resets the kernel's mark, since a warm process is used again.
  for (const pid of processesOf(functionName)) writeFileSync(`/proc/${pid}/clear_refs`, '5');
  let peak = 0;
  const sample = () => {
    for (const pid of processesOf(functionName))
      peak = Math.max(peak, Number(/VmHWM:\s+(\d+)/.exec(readIfThere(`/proc/${pid}/status`))?.[1] ?? 0));
  };
  const timer = setInterval(sample, SAMPLE_MS);
  return () => (clearInterval(timer), sample(), Math.round(peak / 1024));
}
