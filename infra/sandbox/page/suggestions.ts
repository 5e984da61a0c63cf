export const PUBLISH = 'publish Acme.Pad --version 1.0 --available "All Staff"';

/** What the page offers to type, in the order of a first visit. */
export const SUGGESTIONS = [
  'help',
  'search acme',
  PUBLISH,
  'update Acme.Pad',
  'home',
  'activity',
  'rollouts',
  'apps',
  'template show standard',
];
