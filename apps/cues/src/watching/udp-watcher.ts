import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { formatTime } from '#basics/units';
import { type Findings, isOnStreamClock, type TransportStreamMarker, TransportStreamReader } from '#formats/markers';
import { type CueSource, isMulticast, type UdpLocation } from './cue-source';
import { SourceWatcher } from './source-watcher';

const SILENT_AFTER_MS = 5_000;
/** After this long without a datagram, cues that are waiting for the stream's clock are published without it. */
const FLUSH_AFTER_MS = 1_000;
/** The buffer is large because the stream may carry video as well as cues. The kernel may grant less. */
const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

/**
 * Listens for a transport stream over UDP. While its port is taken it goes on trying, and so takes over from a replica
 * that dies.
 */
export class UdpWatcher extends SourceWatcher<CueSource<UdpLocation>> {
  private readonly reader = new TransportStreamReader(this.source);
  private socket?: Socket;
  private lastDatagramMs?: number;

  override async stop(): Promise<void> {
    await super.stop();
    this.socket?.close();
  }

  protected async poll(): Promise<void> {
    this.socket ??= await this.listen();
    if (!this.socket) return;
    const quietMs = Date.now() - (this.lastDatagramMs ?? -Infinity);
    if (this.lastDatagramMs !== undefined) this.health.lastReadTime = formatTime(this.lastDatagramMs);
    if (quietMs > FLUSH_AFTER_MS) this.reportFindings(this.reader.flush());
    if (quietMs > SILENT_AFTER_MS) this.setState('silent', 'Listening, but no datagrams are arriving');
    else this.setState('ok');
  }

  /** Binds the socket. Returns undefined, and marks the source as down, if it cannot. */
  private async listen(): Promise<Socket | undefined> {
    const { address, port } = this.source;
    const multicast = isMulticast(address);
    const socket = createSocket({
      type: isIPv6(address) ? 'udp6' : 'udp4',
      reuseAddr: multicast,
      recvBufferSize: RECEIVE_BUFFER_BYTES,
    });
    try {
      await once(socket.bind(port, address), 'listening');
      if (multicast) socket.addMembership(address);
    } catch (error) {
      socket.close();
      this.setState('down', `Cannot listen on port ${port} of ${address} (${(error as NodeJS.ErrnoException).code})`);
      return undefined;
    }
    return socket
      .on('error', () => {
        socket.close();
        this.socket = undefined;
      })
      .on('message', (datagram) => {
        this.lastDatagramMs = Date.now();
        this.reportFindings(this.reader.pushDatagram(datagram, this.lastDatagramMs));
      });
  }

  private reportFindings({ markers, faults }: Findings<TransportStreamMarker>): void {
    this.report({
      markers: markers.map((each) => (isOnStreamClock(each) ? each : { ...each, startMs: undefined })),
      faults,
    });
  }
}
