import { spawnSync } from 'node:child_process';
import { chmodSync, lchownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** The user account that PostgreSQL runs as. An empty object means the current user. */
export interface OsAccount {
  uid?: number;
  gid?: number;
}

const NOBODY = { uid: 65534, gid: 65534 };

function lookUp(user: string): OsAccount | undefined {
  const [uid, gid] = ['-u', '-g'].map((flag) => parseInt(spawnSync('id', [flag, user], { encoding: 'utf8' }).stdout));
  return uid && gid ? { uid, gid } : undefined;
}

/** Chooses the account. PostgreSQL refuses to run as root, so root uses the files' owner, `postgres` or `nobody`. */
export function accountFor(home: string): OsAccount {
  if (process.getuid?.() !== 0) return {};
  const owner = statSync(home, { throwIfNoEntry: false });
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  return lookUp('postgres') ?? lookUp('nobody') ?? NOBODY;
}

/** Makes a folder private to the account. A folder restored from a backup may have other owners and modes. */
export function giveToAccount(folder: string, { uid, gid }: OsAccount): void {
  chmodSync(folder, 0o700);
  if (uid === undefined || gid === undefined || statSync(folder).uid === uid) return;
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    lchownSync(join(folder, name), uid, gid);
  }
  lchownSync(folder, uid, gid);
}
