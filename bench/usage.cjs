// This module is loaded into a measured Node process, and reports the process's resource usage at exit.
process.on('exit', () => {
  const usage = process.resourceUsage();
  // On Linux, maxRSS starts at the size of the parent process.
  if (process.platform === 'linux')
    usage.maxRSS = Number(
      /VmHWM:\s*(\d+)/.exec(process.getBuiltinModule('node:fs').readFileSync('/proc/self/status', 'utf8'))[1],
    );
  process.stderr.write(`\nusage ${JSON.stringify(usage)}\n`);
});
