import { execFile } from 'node:child_process';
import { cleanEnvironment, CLI } from './project';

export interface Finished {
  code: number;
  stdout: string;
  stderr: string;
}

interface RunOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

/** Runs a program to its end, with nothing on standard input. */
export function runProgram(program: string, args: string[], { cwd, env }: RunOptions = {}): Promise<Finished> {
  const options = { cwd, env: { ...cleanEnvironment(), ...env }, maxBuffer: 64 * 1024 * 1024, timeout: 600_000 };
  return new Promise((resolve) => {
    execFile(program, args, options, (error, stdout, stderr) => {
      resolve({ code: error ? (typeof error.code === 'number' ? error.code : -1) : 0, stdout, stderr });
    }).stdin?.end();
  });
}

export const runBreakwater = (args: string[], options?: RunOptions): Promise<Finished> =>
  runProgram(process.execPath, [CLI, ...args], options);
