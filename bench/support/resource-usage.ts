import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';

const TICKS_PER_SECOND = 100;

/** Reads a file in /proc. Returns an empty string if there is none, which makes the figures below NaN. */
function readProc(pid: number | '.' | undefined, file: string): string {
  const path = `/proc/${pid}/${file}`;
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}

/** Returns the user and system time that all of a process's threads have used so far. */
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

/** Returns the CPU time of the whole machine so far, which includes the database, the broker and the load client. */
export function machineCpuSeconds(): number {
  return cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0) / 1000;
}

/** Returns the steal time so far: how long a virtual machine's host has kept its cores from it. */
export function stolenCpuSeconds(): number {
  return Number(readProc('.', 'stat').split(/\s+/)[8]) / TICKS_PER_SECOND;
}
