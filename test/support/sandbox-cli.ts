import { launch } from './cli.js';
import { scratchFolder } from './tools.js';

/** Starts the built sandbox for this test, and gives its page's address. */
export async function startCli() {
  return (await launch(['sandbox', '--port', '0', '--data', scratchFolder()])).url;
}
