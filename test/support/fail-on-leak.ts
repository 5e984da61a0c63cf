import { afterEach, beforeEach } from 'vitest';

// Node only prints this warning, and a run that passes is not read.
function fail(warning) {
  if (warning.name === 'MaxListenersExceededWarning') throw warning;
}

beforeEach(() => void process.on('warning', fail));
afterEach(() => void process.off('warning', fail));
