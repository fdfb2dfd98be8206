import { join } from 'node:path';
import { servePage } from '../../../ui/server.js';
import type { ConfOptions } from '../../arguments.js';
import { ownFolder } from '../../../common/own-folder.js';
import { print, say } from '../../output/terminal.js';
import { checkFolder } from '../../target/local-pipeline.js';
import { targetOf, type StackOptions } from '../../target/options.js';
import { FolderHost } from './folder-host.js';

export interface UiOptions extends StackOptions, ConfOptions {
  port?: number;
}

export async function ui(folder: string | undefined, options: UiOptions): Promise<number> {
  const target = await targetOf(folder, options);
  if ('folder' in target) checkFolder(target.folder);
  const host =
    'folder' in target
      ? new FolderHost(target.folder, options.conf)
      : (await import('./stack-host.js')).stackHost(target.deployment);

  const server = await servePage(host, join(ownFolder(), 'dist/page'), options.port);
  const ended = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  print(server.url);
  say('Open that address in a browser. Ctrl-C ends this.');
  await ended;
  server.close();
  await host.close();
  return 0;
}
