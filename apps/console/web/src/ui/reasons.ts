import { sentence } from './format';

/** Why an ad was left out of a pod, or time was left unfilled. A code that is not here reads well as its own words. */
const REASONS: Record<string, string> = {
  not_ready: 'Its media was not packaged yet',
  media_failed: 'Its media could not be packaged',
  no_media: 'It has no file that can be packaged',
  expired: 'It expired before it could play',
  did_not_fit: 'It did not fit the break',
  called_off: 'The break was cancelled or had expired',
  campaign_stopped: 'Its campaign was paused or deleted',
  flight: "It would play outside its campaign's dates",
  goal_reached: 'Its campaign had reached its goal',
  pod_rules: "The channel's pod rules were changed",
  not_in_vast: 'It was not in the VAST that the viewer already had',
  cut_short: 'The break ended before it could play',
  reservation_lapsed: "Its reservation against its campaign's goal or cap had lapsed",
  break_longer: 'The break was longer than announced',
  ads_shorter: 'The media was shorter than its VAST says',
  no_decision: 'No decision came in time',
};

export const reasonText = (code: string): string => REASONS[code] ?? sentence(code);
