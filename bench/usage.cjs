// This module is loaded into a measured Node process, and reports the process's resource usage at exit.
process.on('exit', () => process.stderr.write(`\nusage ${JSON.stringify(process.resourceUsage())}\n`));
