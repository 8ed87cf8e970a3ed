/** The services that publish and consume events, and that share tables. Each is a folder of `apps/`. */
export const SERVICES = ['breaks', 'cues', 'decisioning', 'exchange', 'delivery', 'tracking'] as const;
export type Service = (typeof SERVICES)[number];
