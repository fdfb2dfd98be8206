import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

const BASE = ['common', 'sql', 'ports'];
const CORE = [...BASE, 'pipeline', 'sources', 'state'];

/**
 * Each part may import these folders of lib/, and these facets of the sources. docs/architecture.md gives the reasons.
 * Where two entries match a file, the later one counts.
 */
const MAY_IMPORT = {
  'lib/common': { folders: [] },
  'lib/sql': { folders: ['common'] },
  'lib/ports': { folders: BASE },
  'lib/pipeline': { folders: ['common', 'sql', 'sources'], facets: ['definition'] },
  'lib/state': { folders: CORE, facets: ['definition'] },
  'lib/sources': { folders: CORE, facets: ['definition', 'planner', 'worker', 'testing'] },
  'lib/sources/*/definition{.ts,/**}': { folders: CORE, facets: ['definition'] },
  'lib/sources/*/planner{.ts,/**}': { folders: CORE, facets: ['definition', 'planner'] },
  'lib/sources/*/cdk{.ts,/**}': { folders: [...CORE, 'aws', 'cdk'], facets: ['definition', 'cdk'] },
  'lib/write': { folders: [...BASE, 'pipeline', 'state'] },
  'lib/lineage': { folders: CORE, facets: ['definition'], knowsNoSource: true },
  'lib/update': { folders: [...CORE, 'write', 'lineage'], facets: ['definition', 'planner'], knowsNoSource: true },
  'lib/local': { folders: [...CORE, 'update'], facets: ['worker'], knowsNoSource: true },
  'lib/aws': { folders: [...CORE, 'update'] },
  'lib/cdk': { folders: [...CORE, 'aws'], facets: ['cdk'] },
  'lib/doctor': { folders: [...CORE, 'write', 'update', 'aws'], facets: ['definition', 'planner'] },
  'lib/open-lineage': { folders: [...CORE, 'update', 'lineage'], facets: ['definition'], knowsNoSource: true },
  'lib/ui': { folders: [...CORE, 'update', 'lineage'], knowsNoSource: true },
  'lib/testing': { folders: [...CORE, 'update', 'local'], facets: ['definition', 'testing'] },
  'lib/cli': {
    folders: [...CORE, 'update', 'local', 'aws', 'lineage', 'open-lineage', 'ui', 'testing', 'doctor'],
    facets: ['definition'],
  },
  lambdas: { folders: [...CORE, 'update', 'aws', 'open-lineage', 'doctor'], facets: ['planner', 'worker'] },
};
const FOLDERS = Object.keys(MAY_IMPORT).flatMap((part) => /^lib\/([\w-]+)$/.exec(part)?.[1] ?? []);
const FACETS = ['definition', 'planner', 'worker', 'cdk', 'testing'];
const IMPORT = ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)';
const LIB = join(import.meta.dirname, '../lib');
/** A source's folder has the name of its kind, and holds a definition. */
const SOURCE_KINDS = readdirSync(join(LIB, 'sources')).filter((name) =>
  existsSync(join(LIB, 'sources', name, 'definition')),
);
const SOURCE_KIND = `Literal[value=/^(${SOURCE_KINDS.join('|')})$/]`;

/** Reports an import that goes against the directions above, wherever the importing file lies in its folder. */
const importDirection = {
  meta: { schema: false },
  create(context) {
    const { filename } = context;
    const [{ part, folders, facets = [], knowsNoSource }] = context.options;
    const partsOf = (path) => relative(LIB, path).split(/[\\/.]/);
    const [own] = partsOf(filename);
    const faultOf = ([folder, source, facet]) => {
      if (folder !== own && FOLDERS.includes(folder) && !folders.includes(folder)) return `import lib/${folder}`;
      if (folder !== 'sources') return undefined;
      if (FACETS.includes(facet) && !facets.includes(facet)) return `import a source's ${facet}`;
      const isOneSource = facet !== 'js' && !['interface', 'registry'].includes(source);
      return knowsNoSource && isOneSource ? 'import one source, but only their interface and registry' : undefined;
    };
    return {
      [`${IMPORT}[source.value=/^\\./]`](node) {
        const fault = faultOf(partsOf(resolve(dirname(filename), node.source.value)));
        if (fault) context.report({ node, message: `${part} may not ${fault}.` });
      },
      [`:matches(BinaryExpression, SwitchCase) > ${SOURCE_KIND}`](node) {
        if (knowsNoSource)
          context.report({ node, message: `${part} may not test the kind of a source; ask its interface.` });
      },
    };
  },
};

export const importDirections = [
  { plugins: { lakeline: { rules: { 'import-direction': importDirection } } } },
  ...Object.entries(MAY_IMPORT).map(([part, allowed]) => ({
    files: [part.includes('*') ? part : `${part}/**/*.{js,ts,tsx}`],
    rules: { 'lakeline/import-direction': ['error', { part, ...allowed }] },
  })),
];
