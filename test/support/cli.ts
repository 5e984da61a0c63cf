import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const CLI = resolve('dist/bot/cli/main.js');

/** Runs the built executable to its end. */
export function ringwarden(args, options = {}) {
  return new Promise((done) => {
    execFile(
      process.execPath,
      [CLI, ...args],
      { maxBuffer: 2 ** 28, ...options },
      (error, stdout, stderr) => done({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** Starts the built executable for this test, and waits for the address that it prints. */
export function launch(args, env = {}) {
  const child = spawn(process.execPath, [CLI, ...args], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return new Promise((started, failed) => {
    let output = '';
    child.stdout.on('data', (chunk) => {
      output += chunk;
      const url = output.match(/(http:\/\/127\.0\.0\.1:\d+)\D/)?.[1];
      if (url) started({ child, url });
    });
    exited.then(([code]) => failed(new Error(`${args[0]} exited with ${code}: ${output}`)));
  });
}
