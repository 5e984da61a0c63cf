export type {
  AppIdentity,
  Condition,
  Traits,
} from './app-identity.js';
export {
  detectionScript,
  joinedDetection,
  joinedRequirement,
  requirementScript,
} from './app-scripts.js';
export { EXIT } from './exit-codes.js';
export {
  type Portable,
  packageScript,
  portableScript,
  setupScript,
  type Wrapper,
} from './install-scripts.js';
export { quote } from './quote.js';
export {
  type CoveredVersion,
  revertScript,
  switchesIn,
  uninstallScript,
} from './removal-scripts.js';
export { IF_RUNNING, type IfRunning, type Removal } from './wrapper.js';
