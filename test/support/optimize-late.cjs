// Node 20 optimizes a function so early that a short process seldom earns the work back, and the tests have no core
// to spare for it. Later versions lack the flag, and NODE_OPTIONS may not name it, so processes load this file first.

// V8 takes bytecode only under the flags it was stored with, so the build and the command keep the flags of a user.
const handlesBytecode = /[\\/](scripts[\\/]build\.js|lakeline(\.js)?)$/.test(process.argv[1] ?? '');
// A worker thread loads this file too, and its flags would hold for the whole process.
const { isMainThread } = process.getBuiltinModule('worker_threads');

if (process.versions.node.startsWith('20.') && isMainThread && !handlesBytecode)
  process.getBuiltinModule('v8').setFlagsFromString('--interrupt-budget=1000000');
