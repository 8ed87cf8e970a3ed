import { cuesInId3 } from './id3';
import { parsePacket, pesPts, pidOf, type Packet } from './packet';
import { StreamClock } from './stream-clock';
import { parsePat, parsePmt, StreamType, type ProgramMap } from './tables';
import { PES_PACKETS, SECTIONS, UnitAssembler } from './unit-assembler';

const PAT_PID = 0;
const NULL_PID = 0x1fff;
const CUE_TABLE_ID = 0xfc;
const MAX_PROGRAMS = 256;

export interface Program {
  map: ProgramMap;
  clock: StreamClock;
  /** It has a PCR or other streams, so its clock will soon be known. */
  expectsClock: boolean;
}

export interface FoundCue {
  cue: string | Buffer;
  pid: number;
  program: Program;
  /** The time of the ID3 tag that held it. */
  tagPtsTicks?: number;
}

const carriesCues = ({ type }: { type: number }): boolean =>
  type === StreamType.scte35 || type === StreamType.timedMetadata;

/** Follows the PAT and the PMTs as they change, keeps each programme's clock, and picks out the cues. */
export class Demuxer {
  private readonly programs = new Map<number, Program>();
  private readonly tables = new Map([[PAT_PID, new UnitAssembler(SECTIONS, (section) => this.readPat(section))]]);
  private cueStreams = new Map<number, { type: number; program: Program; assembler: UnitAssembler }>();
  private clocked = new Map<number, Set<Program>>();

  constructor(
    private readonly onCue: (found: FoundCue) => void,
    private readonly onLoss: (pid: number) => void,
    private readonly programNumber?: number,
  ) {}

  get hasProgram(): boolean {
    return this.programs.size > 0;
  }

  get hasCueStream(): boolean {
    return this.cueStreams.size > 0;
  }

  read(bytes: Buffer): void {
    const pid = pidOf(bytes);
    const assembler = this.tables.get(pid) ?? this.cueStreams.get(pid)?.assembler;
    // Most packets are the middle of a picture, with neither a start nor an adaptation field.
    if (!assembler && !(bytes[1]! & 0x40) && !(bytes[3]! & 0x20)) return;
    const packet = parsePacket(bytes);
    if (!packet) return;
    this.clocked.get(pid)?.forEach((program) => this.readClock(program, pid, packet));
    assembler?.push(packet);
  }

  end(): void {
    for (const { assembler } of this.cueStreams.values()) assembler.abandon();
  }

  private readClock({ map, clock }: Program, pid: number, packet: Packet): void {
    if (pid === map.pcrPid && packet.pcrTicks !== undefined) clock.readPcr(packet.pcrTicks, packet.discontinuity);
    const ptsTicks = packet.unitStart && !this.cueStreams.has(pid) ? pesPts(packet.payload) : undefined;
    if (ptsTicks !== undefined) clock.readPts(ptsTicks);
  }

  private readPat(section: Buffer): void {
    const listed = parsePat(section);
    if (!listed) return;
    for (const pid of listed.values()) {
      if (!this.tables.has(pid)) this.tables.set(pid, new UnitAssembler(SECTIONS, (pmt) => this.readPmt(pmt)));
    }
    // Only a table in one section lists every programme.
    if (section[7] !== 0) return;
    const pids = new Set([PAT_PID, ...listed.values()]);
    for (const pid of this.tables.keys()) if (!pids.has(pid)) this.tables.delete(pid);
    const gone = [...this.programs.keys()].filter((number) => !listed.has(number));
    for (const number of gone) this.programs.delete(number);
    if (gone.length) this.route();
  }

  private readPmt(section: Buffer): void {
    const map = parsePmt(section);
    if (!map || map.programNumber !== (this.programNumber ?? map.programNumber)) return;
    const known = this.programs.get(map.programNumber);
    if (known ? JSON.stringify(known.map) === JSON.stringify(map) : this.programs.size >= MAX_PROGRAMS) return;
    const expectsClock = map.pcrPid !== NULL_PID || !map.streams.every(carriesCues);
    this.programs.set(map.programNumber, { map, expectsClock, clock: known?.clock ?? new StreamClock() });
    this.route();
  }

  private route(): void {
    const before = this.cueStreams;
    this.cueStreams = new Map();
    this.clocked = new Map();
    for (const program of this.programs.values()) {
      const { pcrPid, streams } = program.map;
      for (const pid of [pcrPid, ...streams.map((stream) => stream.pid)]) {
        this.clocked.set(pid, (this.clocked.get(pid) ?? new Set<Program>()).add(program));
      }
      for (const { pid, type } of streams.filter(carriesCues)) {
        const kept = before.get(pid);
        this.cueStreams.set(pid, {
          type,
          program,
          assembler: kept?.type === type ? kept.assembler : this.assembler(pid, type),
        });
      }
    }
  }

  private assembler(pid: number, type: number): UnitAssembler {
    const found = (cue: string | Buffer, tagPtsTicks?: number): void =>
      this.onCue({ cue, pid, program: this.cueStreams.get(pid)!.program, tagPtsTicks });
    if (type === StreamType.scte35) {
      return new UnitAssembler(
        SECTIONS,
        (section) => section[0] === CUE_TABLE_ID && found(section),
        () => this.onLoss(pid),
      );
    }
    return new UnitAssembler(PES_PACKETS, (pes) => {
      for (const cue of cuesInId3(pes.subarray(9 + (pes[8] ?? 0)))) found(cue, pesPts(pes));
    });
  }
}
