import { join } from 'node:path';
import { type Settings, SettingsError } from '#platform/config';
import { type RunningHost, startHost } from '#platform/host';
import { findFfmpeg, PackagingError } from '#platform/packaging';
import { type DemandKind, Demo, DEMO_CHANNEL, RehearsalError } from '#simulator';
import { loadServices } from './services';

const LOOPBACK = /^(127(\.\d+){3}|::1|localhost)$/i;

const quoteForShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function formatWelcome({ url, config }: RunningHost, { stream }: Demo): string {
  const { network, assetKey } = DEMO_CHANNEL;
  const channelUrl = `${url}/v1/networks/${network}/channels/${assetKey}`;
  const authorization = quoteForShell(`Authorization: Bearer ${config.adminKey}`);
  return [
    `Breakwater is listening on ${url}`,
    '',
    `  Console    ${url}/#key=${encodeURIComponent(config.adminKey)}`,
    `  Admin key  ${config.adminKey}`,
    `  Ads        curl ${quoteForShell(`${channelUrl}/vast?duration=16s`)}`,
    `  Breaks     curl -H ${authorization} ${quoteForShell(`${channelUrl}/breaks?pageSize=1`)}`,
    '',
    `The channel ${network}/${assetKey} is a demo: its encoder, audience, advertisers and money are simulated.`,
    ...(stream ? [] : ['It has no video, because no ffmpeg was found. Everything else works.']),
    ...(LOOPBACK.test(config.host) ? [] : ["Its video and its ads' files can be reached only from this machine."]),
    'The first break is in a few seconds, and then there is one each minute. Ctrl-C stops everything.',
    '',
  ].join('\n');
}

function rethrowAsSettingsError(error: unknown): never {
  const isSetupFault = error instanceof RehearsalError || error instanceof PackagingError;
  throw isSetupFault ? new SettingsError(`--demo: ${error.message}`) : error;
}

/** Starts every service, and the simulated encoder, audience and demand in the same process. */
export async function startWithDemo(settings: Settings, demand?: DemandKind): Promise<{ stop(): Promise<void> }> {
  const ffmpeg = await findFfmpeg(settings.ffmpegPath).catch(rethrowAsSettingsError);
  const demo = await Demo.listen(ffmpeg, join(settings.dataDir, 'demo'), demand);
  const allowHosts = [...settings.allowHosts, ...demo.hosts];
  const host = await startHost(await loadServices(undefined, settings), { ...settings, allowHosts });
  const stop = async (): Promise<void> => {
    await demo.withdraw();
    await host.stop().finally(() => demo.close());
  };
  await demo.start(host.url, host.config.adminKey, console.log).catch(async (error: unknown) => {
    await stop();
    rethrowAsSettingsError(error);
  });
  console.log(formatWelcome(host, demo));
  return { stop };
}
