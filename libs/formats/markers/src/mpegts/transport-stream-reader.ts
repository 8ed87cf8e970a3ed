import { ptsDistance, type SignalOptions } from '#formats/scte35';
import { ticksToMs, tryCue } from '../cue-markers';
import { FaultLog, type Findings, type ReportFault } from '../faults';
import { type Marker, shifted } from '../marker';
import { Demuxer, type FoundCue } from './demuxer';
import { PacketSplitter, withoutRtpHeader } from './packet-splitter';
import type { StreamClock } from './stream-clock';

export interface TransportStreamMarker extends Marker {
  programNumber: number;
  pid: number;
  /** The packet in which the cue ended, from zero. */
  packetIndex: number;
  /** How long before its splice the cue came. Like `offsetMs`, it is absent if the stream has no clock. */
  leadMs?: number;
}

interface TransportStreamOptions extends SignalOptions {
  /** The one programme to read. By default, every programme is read. */
  programNumber?: number;
}

interface Waiting {
  marker: TransportStreamMarker;
  clock: StreamClock;
  ptsTicks?: number;
}

/**
 * Cues come seconds ahead of their splice. One this far off was most likely stamped before a remultiplexer changed the
 * clock.
 */
const FAR_MS = 10 * 60_000;
const MAX_WAITING = 256;
const MAX_WAIT_MS = 1000;

export const isOnStreamClock = ({ leadMs = 0 }: { leadMs?: number }): boolean => Math.abs(leadMs) <= FAR_MS;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * Finds the cues in an MPEG transport stream as it arrives, in constant memory. It never throws: damage is a fault.
 * Offsets count from the programme's first clock reading.
 */
export class TransportStreamReader {
  private readonly faults = new FaultLog();
  private readonly demuxer: Demuxer;
  private readonly splitter = new PacketSplitter(
    (packet) => this.readPacket(packet),
    () => this.reporter()('DAMAGED_STREAM', 'bytes that are not packets were skipped'),
  );
  private ready: TransportStreamMarker[] = [];
  /** Cues that came before their programme's first clock reading. */
  private waiting: Waiting[] = [];
  private packetIndex = 0;
  private nowMs?: number;
  private waitingSinceMs?: number;

  constructor(private readonly options: TransportStreamOptions = {}) {
    this.demuxer = new Demuxer(
      (found) => this.readCue(found),
      (pid) => this.reporter(pid)('DAMAGED_STREAM', 'a cue is incomplete: some of its packets are missing'),
      options.programNumber,
    );
  }

  /** Takes the next bytes, cut anywhere. With the time at which they arrived, markers get a `startMs`. */
  push(chunk: Uint8Array, nowMs?: number): Findings<TransportStreamMarker> {
    this.nowMs = nowMs;
    this.splitter.push(asBuffer(chunk));
    const waitedMs = (nowMs ?? 0) - (this.waitingSinceMs ?? Infinity);
    return waitedMs > MAX_WAIT_MS ? this.flush() : this.take();
  }

  /** Does the same as `push`, for one UDP datagram with or without an RTP header. */
  pushDatagram(datagram: Uint8Array, nowMs: number): Findings<TransportStreamMarker> {
    return this.push(withoutRtpHeader(asBuffer(datagram)), nowMs);
  }

  /** Returns the cues that still wait for a clock. Call it when a live source falls silent. */
  flush(): Findings<TransportStreamMarker> {
    this.release();
    return this.take();
  }

  /** Returns the last findings at the end of a file. If the stream could not have held a cue, a fault says why. */
  end(): Findings<TransportStreamMarker> {
    this.splitter.push(Buffer.alloc(0), true);
    this.demuxer.end();
    const report = this.faults.at('the stream');
    if (!this.demuxer.hasProgram)
      report('NO_CUE_STREAM', 'no programme was found: there is no PAT with a matching PMT');
    else if (!this.demuxer.hasCueStream)
      report('NO_CUE_STREAM', 'the PMT lists no SCTE-35 (0x86) or ID3 (0x15) stream');
    return this.flush();
  }

  private readPacket(packet: Buffer): void {
    this.demuxer.read(packet);
    if (this.waiting[0]?.clock.nowTicks !== undefined) this.release();
    this.packetIndex++;
  }

  private readCue({ cue, pid, program, tagPtsTicks }: FoundCue): void {
    const { clock, map, expectsClock } = program;
    for (const found of tryCue(cue, this.options, this.reporter(pid))?.markers ?? []) {
      const marker = { ...found, programNumber: map.programNumber, pid, packetIndex: this.packetIndex };
      this.waiting.push({ marker, clock, ptsTicks: found.signal?.ptsTicks ?? tagPtsTicks });
    }
    const worthWaiting =
      expectsClock && clock.nowTicks === undefined && this.waiting.some(({ ptsTicks }) => ptsTicks !== undefined);
    if (worthWaiting && this.waiting.length < MAX_WAITING) this.waitingSinceMs ??= this.nowMs;
    else this.release();
  }

  private release(): void {
    for (const each of this.waiting) this.ready.push(this.timed(each));
    this.waiting = [];
    this.waitingSinceMs = undefined;
  }

  private timed({ marker, clock, ptsTicks }: Waiting): TransportStreamMarker {
    const report = this.reporter(marker.pid, marker.packetIndex);
    if (ptsTicks !== undefined && clock.nowTicks === undefined) {
      report('MISSING_VALUE', 'the stream has no PCR or PTS against which to place the splice time');
      return marker;
    }
    const leadTicks = ptsTicks === undefined ? 0 : ptsDistance(clock.nowTicks!, ptsTicks);
    const leadMs = ticksToMs(leadTicks);
    if (!isOnStreamClock({ leadMs })) {
      report('FAR_FROM_STREAM', `the splice time is ${Math.round(leadMs / 1000)} s from the stream's clock`);
    }
    return {
      ...marker,
      leadMs,
      offsetMs: ticksToMs(clock.elapsedTicks + leadTicks),
      startMs: shifted(this.nowMs, leadMs),
    };
  }

  private reporter(pid?: number, packetIndex = this.packetIndex): ReportFault {
    return this.faults.at(`packet ${packetIndex}${pid === undefined ? '' : ` (PID ${pid})`}`);
  }

  private take(): Findings<TransportStreamMarker> {
    const markers = this.ready;
    this.ready = [];
    return { markers, faults: this.faults.take() };
  }
}
