import { readFileSync } from 'node:fs';
import { runBreakwater } from '../../../test/support/command';
import { projectPath } from '../../../test/support/project';

/** Returns the help of a command and of every command under it. */
async function walk(words = []) {
  const help = await runBreakwater([...words, '--help']);
  const listing = /^Commands:\n([^]*?)(\n\n|$(?![^]))/m.exec(help.stdout)?.[1] ?? '';
  const children = [...listing.matchAll(/^ {2}([\w-]+)/gm)].map(([, name]) => name).filter((name) => name !== 'help');
  const found = [{ words, ...help }];
  for (const child of children) found.push(...(await walk([...words, child])));
  return found;
}

let commands;
beforeAll(async () => (commands = await walk()));

it('gives every command help, with an example of that command', () => {
  expect(commands.length).toBeGreaterThan(15);
  const withoutExample = commands.filter(({ words, code, stdout }) => {
    const examples = stdout.split(/^Examples?:/m)[1] ?? '';
    return code !== 0 || !examples.includes(['breakwater', ...words].join(' '));
  });
  expect(withoutExample.map(({ words }) => words.join(' '))).toEqual([]);
});

it('exits with 2 from every command for a flag that it does not know, and prints nothing on standard output', async () => {
  for (const { words } of commands) {
    const { code, stdout, stderr } = await runBreakwater([...words, '--no-such-flag']);
    expect({ words, code, stdout, stderr }).toEqual({
      words,
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('--help'),
    });
  }
});

it.each([[[]], [['nonsense']], [['keys']]])('exits with 2 for %j', async (words) => {
  expect((await runBreakwater(words)).code).toBe(2);
});

it("prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
  expect(await runBreakwater(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});
