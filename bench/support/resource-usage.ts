import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';

const TICKS_PER_SECOND = 100;

/** Empty where there is no /proc, which makes the figures below NaN. */
function readProc(pid: number | '.' | undefined, file: string): string {
  const path = `/proc/${pid}/${file}`;
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}

/** User and system time of all of a process's threads so far. */
export function cpuSecondsOf(pid: number | undefined): number {
  const fields = readProc(pid, 'stat').split(') ').at(-1)?.split(' ') ?? [];
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

export function residentMegabytesOf(pid: number | undefined): number {
  return Number(/VmRSS:\s+(\d+)/.exec(readProc(pid, 'status'))?.[1]) / 1024;
}

export function peakMegabytesOf(pid: number | undefined): number {
  return Number(/VmHWM:\s+(\d+)/.exec(readProc(pid, 'status'))?.[1]) / 1024;
}

/** Of the whole machine so far, which takes in the database, the broker and the load client. */
export function machineCpuSeconds(): number {
  return cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0) / 1000;
}

/** For how long so far a virtual machine's host has kept its cores from it. */
export function stolenCpuSeconds(): number {
  return Number(readProc('.', 'stat').split(/\s+/)[8]) / TICKS_PER_SECOND;
}
