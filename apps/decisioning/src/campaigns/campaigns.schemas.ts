import { z } from 'zod';
import { campaignSettingsSchema, campaignStateAt, impressionsLeft, resolveCampaignAliases } from '#domain/campaigns';
import { nameSchema } from '#domain/channels';
import type { Campaign as CampaignRow } from '#platform/database';
import { parseInput } from '#platform/http';
import { toCampaign } from '#shared/read-models';
import { type Earning, moneyFields, toMoneyFields } from './earnings';

const outputOnly = {
  state: z.enum(['scheduled', 'active', 'paused', 'completed', 'ended']),
  delivery: z.object({
    impressions: z.int(),
    reserved: z
      .int()
      .describe(
        'Ads in decided pods or open bids that have not aired. They are counted only if the campaign has a goal or a frequency cap.',
      ),
    available: z.int().optional().describe('How many more impressions the goal and its pacing allow now.'),
    ...moneyFields,
  }),
  revision: z.int(),
  createTime: z.iso.datetime(),
  updateTime: z.iso.datetime(),
};

export const campaignResourceSchema = campaignSettingsSchema.safeExtend({ id: z.string(), ...outputOnly });
export type CampaignResource = z.output<typeof campaignResourceSchema>;

/** Drops the fields that only responses have, so that a campaign can be read, edited and sent back. */
function withoutOutputFields(input: unknown): unknown {
  const fields = resolveCampaignAliases(input);
  if (typeof fields !== 'object' || fields === null || Array.isArray(fields)) return fields;
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !Object.hasOwn(outputOnly, name)));
}

const settingsWithIdSchema = campaignSettingsSchema.safeExtend({
  id: nameSchema.optional().describe('If it is left out, the id is a new UUID.'),
});

export const campaignBodySchema = z.preprocess(withoutOutputFields, settingsWithIdSchema);
export type CampaignBody = z.output<typeof campaignBodySchema>;

export const campaignPatchSchema = z.preprocess(withoutOutputFields, z.record(z.string(), z.unknown()));
export type CampaignPatch = z.output<typeof campaignPatchSchema>;

/** Each field of the patch replaces the stored one whole, and null removes it. */
export function applyPatch(stored: CampaignRow, patch: CampaignPatch): CampaignBody {
  const fields = Object.entries({ ...toCampaign(stored).settings, ...patch });
  return parseInput(
    settingsWithIdSchema,
    Object.fromEntries(fields.filter(([, value]: [string, unknown]) => value !== null)),
  );
}

export function toCampaignResource(row: CampaignRow, nowMs: number): CampaignResource {
  const campaign = toCampaign(row);
  const { id, settings, delivered, reserved, revision } = campaign;
  const available = settings.impressionGoal && impressionsLeft(campaign, nowMs);
  const money = toMoneyFields(row.earnings as unknown as Earning[], Number(row.revenueMicros), settings.currency);
  return {
    id,
    ...settings,
    state: campaignStateAt(campaign, nowMs),
    delivery: { impressions: delivered, reserved, available, ...money },
    revision,
    createTime: row.createdAt.toISOString(),
    updateTime: row.updatedAt.toISOString(),
  };
}
