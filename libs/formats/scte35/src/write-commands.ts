import { BitWriter } from './bit-writer';
import { CommandType, type ScheduledEvent, type SpliceEvent, type SpliceInsert, statesTime } from './command-schemas';
import type { SpliceInfoSection } from './section-schema';

function writeSpliceTime(writer: BitWriter, { ptsTime }: { ptsTime?: number }): void {
  if (ptsTime === undefined) writer.flag(false).reserved(7);
  else writer.flag(true).reserved(6).uint(ptsTime, 33);
}

function writeEventStart(writer: BitWriter, event: SpliceInsert | ScheduledEvent): void {
  writer.uint(event.spliceEventId, 32);
  writer
    .flag(event.spliceEventCancelIndicator ?? false)
    .flag(event.eventIdComplianceFlag)
    .reserved(6);
  if (event.spliceEventCancelIndicator) return;
  writer.flag(event.outOfNetworkIndicator).flag(!event.components).flag(Boolean(event.breakDuration));
}

function writeEventEnd(writer: BitWriter, event: SpliceEvent): void {
  const { breakDuration } = event;
  if (breakDuration) writer.flag(breakDuration.autoReturn).reserved(6).uint(breakDuration.duration, 33);
  writer.uint(event.uniqueProgramId, 16).uint(event.availNum, 8).uint(event.availsExpected, 8);
}

function writeSpliceInsert(writer: BitWriter, insert: SpliceInsert): void {
  writeEventStart(writer, insert);
  if (insert.spliceEventCancelIndicator) return;
  const immediate = insert.spliceImmediateFlag ?? !statesTime(insert);
  writer.flag(immediate).reserved(4);
  if (insert.components) {
    writer.list(insert.components, 8, (component) => {
      writer.uint(component.componentTag, 8);
      if (!immediate) writeSpliceTime(writer, component);
    });
  } else if (!immediate) {
    writeSpliceTime(writer, insert);
  }
  writeEventEnd(writer, insert);
}

function writeScheduledEvent(writer: BitWriter, event: ScheduledEvent): void {
  writeEventStart(writer, event);
  if (event.spliceEventCancelIndicator) return;
  writer.reserved(5);
  if (event.utcSpliceTime !== undefined) writer.uint(event.utcSpliceTime, 32);
  if (event.components) {
    writer.list(event.components, 8, (each) => writer.uint(each.componentTag, 8).uint(each.utcSpliceTime, 32));
  }
  writeEventEnd(writer, event);
}

export function commandBytes({ spliceCommandType, spliceCommand }: SpliceInfoSection): Buffer {
  const writer = new BitWriter();
  switch (spliceCommandType) {
    case CommandType.spliceSchedule:
      writer.list(spliceCommand.events, 8, (event) => writeScheduledEvent(writer, event));
      break;
    case CommandType.spliceInsert:
      writeSpliceInsert(writer, spliceCommand);
      break;
    case CommandType.timeSignal:
      writeSpliceTime(writer, spliceCommand);
      break;
    case CommandType.privateCommand:
      writer.uint(spliceCommand.identifier, 32).text(spliceCommand.privateBytes, 'hex');
      break;
    case CommandType.spliceNull:
    case CommandType.bandwidthReservation:
      break;
  }
  return writer.toBuffer();
}
