import { chromium } from 'playwright-core';
import { tools } from '../support/tools.js';

export function launchBrowser() {
  return chromium.launch({
    executablePath: tools.chromium,
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking'],
  });
}
