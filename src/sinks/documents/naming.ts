/** A path in three parts, which together are the path. */
export interface PathParts {
  readonly stem: string;
  /** With its dot, or empty. */
  readonly extension: string;
  /** `.gz`, or empty. */
  readonly compression: string;
}

export function splitExtension(path: string): PathParts {
  const compression = /\.gz$/i.exec(path)?.[0] ?? '';
  const rest = path.slice(0, path.length - compression.length);
  const extension = /(?<=[^/\\])\.[a-z][a-z\d]*$/i.exec(rest)?.[0] ?? '';
  return { stem: rest.slice(0, rest.length - extension.length), extension, compression };
}
