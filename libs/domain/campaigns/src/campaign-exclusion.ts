/** Why a campaign may not compete for a place in a pod or a bid response. */
export interface CampaignExclusion {
  reason:
    'paused' | 'flight' | 'currency' | 'targeting' | 'goal_reached' | 'pacing' | 'frequency_cap' | 'blocked_attribute';
  /** The reason in words, for the operator who reads a decision's explanation. */
  detail: string;
}
