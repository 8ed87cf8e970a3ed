import { mpegCrc32 } from '#formats/scte35';

export const Pid = { pmt: 0x100, video: 0x101, cues: 0x102, id3: 0x103, none: 0x1fff } as const;

const PAYLOAD_BYTES = 184;
const word = (value: number): number[] => [value >> 8, value & 0xff];

function packet(pid: number, unitStart: boolean, counter: number, payload: Buffer, adaptation: number[] = [0]): Buffer {
  const header = [0x47, ...word(pid | (unitStart ? 0x4000 : 0))];
  if (payload.length === PAYLOAD_BYTES) return Buffer.from([...header, 0x10 | counter, ...payload]);
  const field = Buffer.alloc(PAYLOAD_BYTES - payload.length, 0xff);
  Buffer.from([field.length - 1, ...adaptation]).copy(field);
  return Buffer.from([...header, (payload.length ? 0x30 : 0x20) | counter, ...field, ...payload]);
}

/** Cuts a payload unit into as many packets as it needs. */
function packets(pid: number, unit: Buffer): Buffer[] {
  return Array.from({ length: Math.ceil(unit.length / PAYLOAD_BYTES) }, (_, index) =>
    packet(pid, index === 0, index % 16, unit.subarray(index * PAYLOAD_BYTES, (index + 1) * PAYLOAD_BYTES)),
  );
}

/** Builds the packets that carry sections, such as cues, back to back. */
export const sectionPackets = (pid: number, ...sections: Buffer[]): Buffer[] =>
  packets(pid, Buffer.concat([Buffer.of(0), ...sections]));

function table(tableId: number, extension: number, body: number[]): Buffer {
  const section = Buffer.from([
    tableId,
    ...word(0xb000 | (body.length + 9)),
    ...word(extension),
    0xc1,
    0,
    0,
    ...body,
    0,
    0,
    0,
    0,
  ]);
  section.writeUInt32BE(mpegCrc32(section.subarray(0, -4)), section.length - 4);
  return section;
}

/** Builds a PAT and a PMT for programme 1. `streams` pairs each stream type with its PID. */
export function tablePackets(
  streams: [type: number, pid: number][] = [
    [0x1b, Pid.video],
    [0x86, Pid.cues],
    [0x15, Pid.id3],
  ],
  pcrPid: number = Pid.video,
): Buffer[] {
  const entries = streams.flatMap(([type, pid]) => [type, ...word(0xe000 | pid), 0xf0, 0]);
  return [
    ...sectionPackets(0, table(0, 1, [0, 1, ...word(0xe000 | Pid.pmt)])),
    ...sectionPackets(Pid.pmt, table(2, 1, [...word(0xe000 | pcrPid), 0xf0, 0, ...entries])),
  ];
}

export function pcrPacket(ticks: number, discontinuity = false): Buffer {
  const pcr = Buffer.alloc(6);
  pcr.writeUIntBE(ticks * 2 ** 15 + 0x7e00, 0, 6);
  return packet(Pid.video, false, 0, Buffer.alloc(0), [discontinuity ? 0x90 : 0x10, ...pcr]);
}

export function pesPackets(pid: number, ptsTicks: number, data: Buffer): Buffer[] {
  const fifteenBits = (shift: number): number[] => word((Math.floor(ptsTicks / 2 ** shift) % 2 ** 15) * 2 + 1);
  const pts = [0x21 | (Math.floor(ptsTicks / 2 ** 30) << 1), ...fifteenBits(15), ...fifteenBits(0)];
  return packets(pid, Buffer.from([0, 0, 1, 0xbd, ...word(data.length + 8), 0x84, 0x80, 5, ...pts, ...data]));
}

/** Builds an ID3v2.4 tag with one frame. */
export function id3Tag(frameId: string, body: Buffer): Buffer {
  const size = (bytes: number): number[] => [0, 0, bytes >> 7, bytes & 0x7f];
  const frame = [...Buffer.from(frameId), ...size(body.length), 0, 0, ...body];
  return Buffer.from([...Buffer.from('ID3'), 4, 0, 0, ...size(frame.length), ...frame]);
}
