// This script is preloaded into a command. At exit, it lists every loaded script in the file LOADED_SCRIPTS.
const { writeFileSync } = process.getBuiltinModule('node:fs');
const { Session } = process.getBuiltinModule('node:inspector');

process.on('exit', () => {
  const session = new Session();
  // V8 forgets a CommonJS script once none of its functions is in use.
  const urls = Object.keys(require.cache);
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
  session.post('Debugger.enable');
  writeFileSync(process.env.LOADED_SCRIPTS, urls.join('\n'));
});
