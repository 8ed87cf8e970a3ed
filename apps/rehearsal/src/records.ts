import { hash } from 'node:crypto';

/** What the clients themselves were told, to hold against what Breakwater later says. It grows without bound. */
export class Records {
  /** The adBreakId of each acknowledged notice. */
  readonly notices = new Set<string>();
  /** Each acknowledged cue, in Base64. */
  readonly cues = new Set<string>();
  /** The path of each acknowledged beacon, which ends in its event's name. */
  readonly beacons = new Set<string>();
  /** For each `sessionId/adBreakId`, a hash of every different pod that the viewer was given. */
  readonly pods = new Map<string, Set<string>>();

  sawPod(sessionId: string, adBreakId: string, vast: string): void {
    const key = `${sessionId}/${adBreakId}`;
    this.pods.set(key, (this.pods.get(key) ?? new Set<string>()).add(hash('sha1', vast, 'base64url')));
  }
}
