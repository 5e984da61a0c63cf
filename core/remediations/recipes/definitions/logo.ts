import { sha256Of } from '../../../base/digest.js';
import { badParameter, text } from '../parameters.js';
import type { ParameterValues } from '../recipe.js';

/** How PNG, JPEG, GIF and BMP files begin. Windows Forms draws no SVG or WebP. */
const IMAGE_START = /^(89504e47|ffd8ff|47494638|424d)/;

export const LOGO_PARAMETERS = [
  text(
    'logo-url',
    '',
    { pattern: /^https:\/\/[^\s/@]+(\/\S{0,1000})?$/i, words: 'an https address with no password' },
    'Where devices fetch the logo. It needs logo-sha256.',
  ),
  text(
    'logo-base64',
    '',
    {
      pattern: /^[A-Za-z0-9+/]{1,100000}={0,2}$/,
      words: 'a PNG, JPEG, GIF or BMP in up to 100,000 characters of Base64',
    },
    'The logo itself, carried in the script.',
  ),
  text(
    'logo-sha256',
    '',
    { pattern: /^[0-9a-f]{64}$/i, words: '64 hex digits' },
    "The logo's hash. It is worked out for logo-base64.",
  ),
];

/** The logo as the script takes it. Without a logo, both are empty. */
export function readLogo(values: ParameterValues): { sha256: string; base64: string } {
  const given = String(values['logo-sha256']).toUpperCase();
  if (!values['logo-base64']) {
    if (Boolean(values['logo-url']) === Boolean(given)) return { sha256: given, base64: '' };
    throw badParameter(
      'logo-url and logo-sha256 go together.',
      "Give both. Get-FileHash shows the file's hash.",
    );
  }
  if (values['logo-url']) {
    throw badParameter('There are two logos.', 'Give either logo-url or logo-base64.');
  }
  const image = Buffer.from(String(values['logo-base64']), 'base64');
  if (!IMAGE_START.test(image.toString('hex', 0, 4))) {
    throw badParameter('logo-base64 is not a PNG, JPEG, GIF or BMP.', 'Encode one of those.');
  }
  const sha256 = sha256Of(image).toUpperCase();
  if (given && given !== sha256) {
    throw badParameter(
      `logo-base64 has the hash ${sha256}, not ${given}.`,
      'Check that it was pasted whole, or leave logo-sha256 out.',
    );
  }
  // Encoded again, because .NET refuses Base64 that lacks its padding.
  return { sha256, base64: image.toString('base64') };
}
