import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { groupBy } from '#basics/collections';
import { epochDay } from '#basics/units';
import { type BreakKey, type LiveBreak, liveBreakKey } from '#domain/breaks';
import { type Decision, decisionKeyText } from '#domain/decisions';
import { MAX_SESSION_MS, type SessionRef } from '#domain/sessions';
import { type Emit, Outbox } from '#platform/bus';
import { Database, type Sql } from '#platform/database';
import { GivenPodRepository, lockPodsExclusive, lockPodsShared } from '#shared/given-pods';
import { DecisionReader } from '#shared/read-models';
import type { Explanation } from './explanation';
import type { NewDecision } from './new-decision';

const byText = (a: string, b: string): number => (a < b ? -1 : 1);

/**
 * Joins JSON texts for `string_to_array`. JSON has no raw line break, and this is far cheaper than quoting an array.
 */
const joinLines = (texts: string[]): string => texts.join('\n');

/** Builds a JSON array by a join rather than by concatenation, so that what is cached is one flat string. */
const jsonArray = (items: string[]): string => ['[', items.join(), ']'].join('');

interface DayTemplate {
  day: number;
  id: string;
  body: string;
}

const templateKey = ({ day, id }: DayTemplate): string => `${day}/${id}`;

/** The transaction in which decisions are being stored. */
export interface StoreTransaction {
  /** The decisions that were stored and can be given. The others lost a race, or came too late. */
  stored: Set<NewDecision>;
  decidedMs: number;
  sql: Sql;
  emit: Emit;
}
type InTransaction = (transaction: StoreTransaction) => Promise<void>;

/** Stores decisions, and the ad templates that they share. Serving reads them through the cached `DecisionReader`. */
@Injectable()
export class DecisionRepository {
  private readonly storedTemplates = new LRUCache<string, true>({ max: 50_000 });

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reader: DecisionReader,
    private readonly given: GivenPodRepository,
  ) {}

  /** Returns the sessions that have no decision for the break yet. */
  async filterUndecided<Ref extends SessionRef>(breakKey: BreakKey, sessions: Ref[]): Promise<Ref[]> {
    const rows = await this.database.query<{ id: string }>(
      `SELECT wanted.id FROM unnest($2::int[], $3::text[]) AS wanted (day, id),
       LATERAL (SELECT FROM decisions WHERE (day, break_key, session_id) = (wanted.day, $1, wanted.id) LIMIT 1) found`,
      [breakKey, sessions.map(({ day }) => day), sessions.map(({ id }) => id)],
    );
    const decided = new Set(rows.map(({ id }) => id));
    return sessions.filter(({ id }) => !decided.has(id));
  }

  /**
   * Stores the decisions. The first one for a viewer and break is kept, and none is stored for a session that has been
   * erased. `inTransaction` runs in the same transaction, and is told which were stored.
   */
  insert(breakKey: BreakKey, decisions: NewDecision[], inTransaction: InTransaction): Promise<void> {
    return this.store(breakKey, decisions, inTransaction, async (sql) => {
      if (decisions[0]) await lockPodsShared(sql, [decisions[0].session.channelId]);
    });
  }

  /** Works like `insert`, but each decision replaces its old one, unless the viewer has been given that one. */
  replace(breakKey: BreakKey, replacements: Map<NewDecision, Decision>, inTransaction: InTransaction): Promise<void> {
    const decisions = [...replacements.keys()];
    return this.store(breakKey, decisions, inTransaction, async (sql) => {
      if (!decisions[0]) return;
      await lockPodsExclusive(sql, decisions[0].session.channelId);
      const given = await this.given.find([...replacements.values()], sql);
      const notGiven = [...replacements].filter(([, old]) => !given.has(decisionKeyText(old)));
      await sql.query(
        `DELETE FROM decisions USING unnest($2::int[], $3::text[], $4::timestamptz[]) AS old (day, id, decided_at)
         WHERE (decisions.day, break_key, session_id, decisions.decided_at) = (old.day, $1, old.id, old.decided_at)
           AND decisions.day = ANY($2) AND session_id = ANY($3)`,
        [
          breakKey,
          notGiven.map(([{ session }]) => session.day),
          notGiven.map(([{ session }]) => session.id),
          notGiven.map(([, old]) => new Date(old.decidedMs)),
        ],
      );
    });
  }

  private async store(
    breakKey: BreakKey,
    decisions: NewDecision[],
    inTransaction: InTransaction,
    lock: (sql: Sql) => Promise<void>,
  ): Promise<void> {
    const decidedMs = Date.now();
    // Rows are inserted in the same order everywhere, so that two replicas with the same viewers cannot deadlock.
    const rows = decisions
      .toSorted((a, b) => byText(a.session.id, b.session.id))
      .map((decision) => ({ decision, pod: JSON.stringify(decision.pod), adValues: jsonArray(decision.valuesJson) }));
    const newTemplates = this.unstoredTemplates(decisions);

    const stored = await this.outbox.sqlTransaction(async (sql, emit) => {
      await lock(sql);
      if (newTemplates.length > 0) await insertTemplates(sql, newTemplates);
      // A viewer whose playlist could wait no longer has been given content, and so this decision is too late.
      const inserted = await sql.query<{ id: string; isTooLate: boolean }>(
        `INSERT INTO decisions AS made (break_key, decided_at, day, session_id, pod, ad_values, explanation)
         SELECT $1, $2, new.* FROM unnest($3::int[], $4::text[],
           string_to_array($5, E'\\n'), string_to_array($6, E'\\n'), string_to_array($7, E'\\n')) AS new (day, id),
         LATERAL (SELECT FROM sessions WHERE day = ANY($8) AND (day, id) = (new.day, new.id) LIMIT 1) unerased
         ON CONFLICT DO NOTHING RETURNING session_id AS id, EXISTS (
           SELECT FROM given_pods
           WHERE day = ANY($8) AND (day, session_id, break_key) = (made.day, made.session_id, made.break_key) OFFSET 0
         ) AS "isTooLate"`,
        [
          breakKey,
          new Date(decidedMs),
          rows.map(({ decision }) => decision.session.day),
          rows.map(({ decision }) => decision.session.id),
          joinLines(rows.map(({ pod }) => pod)),
          joinLines(rows.map(({ adValues }) => adValues)),
          joinLines(rows.map(({ decision }) => JSON.stringify(decision.explanation))),
          [...new Set(decisions.map(({ session }) => session.day))],
        ],
      );
      const ids = new Set(inserted.flatMap(({ id, isTooLate }) => (isTooLate ? [] : id)));
      const storedRows = rows.filter(({ decision }) => ids.has(decision.session.id));
      await inTransaction({ stored: new Set(storedRows.map(({ decision }) => decision)), decidedMs, sql, emit });
      return storedRows;
    });

    for (const template of newTemplates) this.storedTemplates.set(templateKey(template), true);
    for (const { decision, pod, adValues } of stored) {
      this.reader.remember({ sessionId: decision.session.id, breakKey, decidedMs, pod, adValues });
    }
  }

  async findExplanation({ day, id: sessionId }: SessionRef, breakKey: BreakKey): Promise<Explanation | undefined> {
    const row = await this.database.decision.findUnique({
      where: { day_breakKey_sessionId: { day, breakKey, sessionId } },
      select: { explanation: true },
    });
    return row ? (JSON.parse(row.explanation) as Explanation) : undefined;
  }

  /** Returns a few of the sessions that have a decision for the break. */
  sample(liveBreak: LiveBreak, take: number): Promise<{ sessionId: string; decidedAt: Date }[]> {
    // A decision is filed under its session's day. Naming each possible day lets the primary key find the break.
    const firstDay = epochDay(liveBreak.createdMs - MAX_SESSION_MS);
    const days = Array.from({ length: epochDay(liveBreak.createdMs) + 2 - firstDay }, (_, index) => firstDay + index);
    return this.database.decision.findMany({
      where: { day: { in: days }, breakKey: liveBreakKey(liveBreak) },
      select: { sessionId: true, decidedAt: true },
      orderBy: [{ day: 'asc' }, { sessionId: 'asc' }],
      take,
    });
  }

  /**
   * Returns the templates that this replica has not yet stored. A template is stored again for each day, so that it
   * expires with the decisions that use it.
   */
  private unstoredTemplates(decisions: NewDecision[]): DayTemplate[] {
    const used = [...groupBy(decisions, ({ session }) => session.day)].flatMap(([day, ofDay]) =>
      [...new Set(ofDay.flatMap(({ templates }) => templates))].map(({ stored }) => ({ day, ...stored })),
    );
    return used
      .filter((template) => !this.storedTemplates.has(templateKey(template)))
      .sort((a, b) => byText(templateKey(a), templateKey(b)));
  }
}

async function insertTemplates(sql: Sql, templates: DayTemplate[]): Promise<void> {
  await sql.query(
    `INSERT INTO ad_templates (day, id, body) SELECT * FROM unnest($1::int[], $2::text[], string_to_array($3, E'\\n'))
     ON CONFLICT DO NOTHING`,
    [templates.map(({ day }) => day), templates.map(({ id }) => id), joinLines(templates.map(({ body }) => body))],
  );
}
