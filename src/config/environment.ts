import { existsSync, statSync } from 'node:fs';
import { readTextFile } from '../core/text.ts';

/** Adds the variables of a `.env` file to `env`, where the cloud SDKs see them too. Those already set stay. */
export async function loadDotEnv(env: NodeJS.ProcessEnv, path = '.env'): Promise<void> {
  // Python projects often keep their virtual environment in a folder of this name.
  if (!existsSync(path) || statSync(path).isDirectory()) return;
  const { parse } = await import('dotenv');
  for (const [name, value] of Object.entries(parse(readTextFile(path)))) env[name] ??= value;
}
