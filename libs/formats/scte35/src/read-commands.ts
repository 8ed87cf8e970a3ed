import type { BitReader } from './bit-reader';
import type { ScheduledEvent, SpliceEvent, SpliceInsert, SpliceSchedule } from './command-schemas';

/** Reads a splice_time(). A missing time is not the same as time zero, so it is left out. */
export function readSpliceTime(reader: BitReader): { ptsTime?: number } {
  const specified = reader.flag('timeSpecifiedFlag');
  reader.reserved(specified ? 6 : 7);
  return specified ? { ptsTime: reader.uint('ptsTime', 33) } : {};
}

function readBreakDuration(reader: BitReader): SpliceEvent['breakDuration'] {
  const autoReturn = reader.flag('autoReturn');
  reader.reserved(6);
  return { autoReturn, duration: reader.uint('breakDuration.duration', 33) };
}

/** Reads a splice_insert() or an event of a splice_schedule(), which differ only in how they state their times. */
function readEvent<Times extends object>(reader: BitReader, readTimes: (wholeProgram: boolean) => Times) {
  const spliceEventId = reader.uint('spliceEventId', 32);
  const cancelled = reader.flag('spliceEventCancelIndicator');
  const eventIdComplianceFlag = reader.flag('eventIdComplianceFlag');
  reader.reserved(6);
  if (cancelled) return { spliceEventId, spliceEventCancelIndicator: true as const, eventIdComplianceFlag };

  const outOfNetworkIndicator = reader.flag('outOfNetworkIndicator');
  const wholeProgram = reader.flag('programSpliceFlag');
  const hasDuration = reader.flag('durationFlag');
  return {
    spliceEventId,
    spliceEventCancelIndicator: false as const,
    eventIdComplianceFlag,
    outOfNetworkIndicator,
    ...readTimes(wholeProgram),
    ...(hasDuration && { breakDuration: readBreakDuration(reader) }),
    uniqueProgramId: reader.uint('uniqueProgramId', 16),
    availNum: reader.uint('availNum', 8),
    availsExpected: reader.uint('availsExpected', 8),
  };
}

function readComponents<Time extends object>(reader: BitReader, readTime: () => Time) {
  const readComponent = () => ({ componentTag: reader.uint('componentTag', 8), ...readTime() });
  return { components: reader.list('componentCount', 8, readComponent) };
}

export function readSpliceInsert(reader: BitReader): SpliceInsert {
  return readEvent(reader, (wholeProgram) => {
    const spliceImmediateFlag = reader.flag('spliceImmediateFlag');
    reader.reserved(4);
    const readTime = () => (spliceImmediateFlag ? {} : readSpliceTime(reader));
    return { spliceImmediateFlag, ...(wholeProgram ? readTime() : readComponents(reader, readTime)) };
  });
}

function readScheduledEvent(reader: BitReader): ScheduledEvent {
  return readEvent(reader, (wholeProgram) => {
    reader.reserved(5);
    const readTime = () => ({ utcSpliceTime: reader.uint('utcSpliceTime', 32) });
    return wholeProgram ? readTime() : readComponents(reader, readTime);
  });
}

export function readSpliceSchedule(reader: BitReader): SpliceSchedule {
  return { events: reader.list('spliceCount', 8, () => readScheduledEvent(reader)) };
}

/** Reads, as hex, the bytes that follow the identifier of a private command or an unknown descriptor. */
export function readPrivateBytes(reader: BitReader): string {
  return reader.text('privateBytes', reader.bytesLeft, 'hex');
}
