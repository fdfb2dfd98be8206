// Node 20 optimizes a function so early that a short process seldom earns the work back, and the tests have no core
// to spare for it. Later versions lack the flag, and NODE_OPTIONS may not name it, so processes load this file first.
if (process.versions.node.startsWith('20.'))
  process.getBuiltinModule('v8').setFlagsFromString('--interrupt-budget=1000000');
