import { cuesInId3 } from './id3';
import { type Packet, parsePacket, pesPts, pidOf } from './packet';
import { StreamClock } from './stream-clock';
import { parsePat, parsePmt, type ProgramMap, StreamType } from './tables';
import { PES_PACKETS, SECTIONS, UnitAssembler } from './unit-assembler';

const PAT_PID = 0;
const NULL_PID = 0x1fff;
const CUE_TABLE_ID = 0xfc;
const MIN_CUE_BYTES = 20;
const MAX_PROGRAMS = 256;

export interface Program {
  map: ProgramMap;
  clock: StreamClock;
  /** Whether the programme has a PCR or other streams, so that its clock will soon be known. */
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

const pidsOf = ({ map }: Program): number[] => [map.pcrPid, ...map.streams.map(({ pid }) => pid)];

/** Follows the PAT and the PMTs as they change, keeps each programme's clock, and picks out the cues. */
export class Demuxer {
  private readonly programs = new Map<number, Program>();
  private readonly tables = new Map([[PAT_PID, new UnitAssembler(SECTIONS, (section) => this.readPat(section))]]);
  private readonly cueStreams = new Map<number, { program: Program; assembler: UnitAssembler }>();
  /** The programmes that each PID belongs to. */
  private readonly members = new Map<number, Set<Program>>();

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
    this.members.get(pid)?.forEach((program) => this.readClock(program, pid, packet));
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
    for (const [number, program] of this.programs) if (!listed.has(number)) this.remove(program);
  }

  private readPmt(section: Buffer): void {
    const map = parsePmt(section);
    if (!map || map.programNumber !== (this.programNumber ?? map.programNumber)) return;
    const known = this.programs.get(map.programNumber);
    if (known ? JSON.stringify(known.map) === JSON.stringify(map) : this.programs.size >= MAX_PROGRAMS) return;
    const expectsClock = map.pcrPid !== NULL_PID || !map.streams.every(carriesCues);
    if (known) this.remove(known);
    this.add({ map, expectsClock, clock: known?.clock ?? new StreamClock() });
  }

  private add(program: Program): void {
    this.programs.set(program.map.programNumber, program);
    for (const pid of pidsOf(program))
      this.members.set(pid, (this.members.get(pid) ?? new Set<Program>()).add(program));
    for (const { pid, type } of program.map.streams.filter(carriesCues)) {
      this.cueStreams.set(pid, { program, assembler: this.assembler(program, pid, type) });
    }
  }

  private remove(program: Program): void {
    this.programs.delete(program.map.programNumber);
    for (const pid of pidsOf(program)) {
      this.members.get(pid)?.delete(program);
      const stream = this.cueStreams.get(pid);
      if (stream?.program !== program) continue;
      stream.assembler.abandon();
      this.cueStreams.delete(pid);
    }
  }

  private assembler(program: Program, pid: number, type: number): UnitAssembler {
    if (type === StreamType.scte35) {
      const onSection = (cue: Buffer): void => {
        if (cue[0] !== CUE_TABLE_ID) return;
        if (cue.length < MIN_CUE_BYTES) this.onLoss(pid);
        else this.onCue({ cue, pid, program });
      };
      return new UnitAssembler(SECTIONS, onSection, () => this.onLoss(pid));
    }
    return new UnitAssembler(PES_PACKETS, (pes) => {
      const tag = pes.subarray(9 + (pes[8] ?? 0));
      for (const cue of cuesInId3(tag)) this.onCue({ cue, pid, program, tagPtsTicks: pesPts(pes) });
    });
  }
}
