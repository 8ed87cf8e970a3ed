/* global window, document, Hls, videojs */
import { VASTClient, VASTTracker } from '/vast-client.mjs';

const video = document.querySelector('video');
const seen = (window.seen = { colours: [], fatal: [] });
/** A log of what the player did, which a failing test prints. */
const notes = (window.notes = []);
const note = (text) => notes.push(`${(performance.now() / 1000).toFixed(1)} s, at ${video.currentTime}: ${text}`);
for (const type of ['playing', 'waiting', 'seeking']) video.addEventListener(type, () => note(type));

/** Notes which of some named colours is on screen, each time that it changes. */
function watchPicture(palette) {
  const context = document.createElement('canvas').getContext('2d', { willReadFrequently: true });
  const channelsOf = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  setInterval(() => {
    if (video.readyState < video.HAVE_CURRENT_DATA || video.paused) return;
    context.drawImage(video, 20, 20, 2, 2, 0, 0, 1, 1);
    const pixel = context.getImageData(0, 0, 1, 1).data;
    const isNear = (hex) => channelsOf(hex).every((value, index) => Math.abs(value - pixel[index]) < 30);
    const name = Object.keys(palette).find((each) => isNear(palette[each]));
    if (name && name !== seen.colours.at(-1)) seen.colours.push(name);
  }, 100);
}

window.playHls = (url, palette) => {
  watchPicture(palette);
  const hls = new Hls();
  hls.on(Hls.Events.ERROR, (_, { fatal, details }) => fatal && seen.fatal.push(details));
  for (const event of ['ERROR', 'INTERSTITIAL_STARTED', 'INTERSTITIAL_ENDED', 'ASSET_LIST_LOADED', 'LEVEL_SWITCHING']) {
    hls.on(Hls.Events[event], (_, { details }) => note(event === 'ERROR' ? details : event));
  }
  hls.loadSource(url);
  hls.attachMedia(video);
  video.autoplay = true;
};

/** Plays a pre-roll in video.js, as an integration would. vast-client reads the VAST and sends the beacons. */
window.playPreroll = async (vastUrl, contentUrl, palette) => {
  watchPicture(palette);
  const client = new VASTClient();
  const [ad] = (await client.get(vastUrl)).ads;
  const creative = ad.creatives.find(({ type }) => type === 'linear');
  const tracker = new VASTTracker(client, ad, creative);

  const player = videojs(video, { muted: true });
  player.ads({ timeout: 30_000 });
  player.on(['error', 'aderror'], ({ type }) => seen.fatal.push(type));
  player.on('readyforpreroll', () => {
    player.ads.startLinearAdMode();
    player.src({ src: creative.mediaFiles[0].fileURL, type: creative.mediaFiles[0].mimeType });
    player.one('adplaying', () => {
      player.trigger('ads-ad-started');
      tracker.trackImpression();
    });
    player.on('adtimeupdate', () => tracker.setProgress(player.currentTime()));
    player.one('adended', () => {
      tracker.complete();
      player.ads.endLinearAdMode();
    });
  });
  player.src({ src: contentUrl, type: 'video/mp4' });
  player.ready(() => {
    player.trigger('adsready');
    player.play();
  });
};
