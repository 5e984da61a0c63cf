// Files as Notepad, PowerShell and Windows' own exports leave them.
import { X509Certificate } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../bot/cli/config-file.js';
import { chooseCredential } from '../../bot/cli/config-sections/credential.js';
import { lintScripts } from '../../core/powershell/lint/index.js';
import { buildRecipe } from '../../core/remediations/recipes/index.js';
import { readTeamScripts } from '../../core/remediations/team-scripts.js';
import { FolderCatalogue } from '../../core/winget/folder-catalogue.js';
import { ringwarden } from '../support/cli.js';
import { scratchFolder } from '../support/tools.js';

const crlf = (text) => text.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(`\uFEFF${crlf(text)}`, 'utf16le');
const appended = (text, more) => Buffer.concat([Buffer.from(text), Buffer.from(more, 'utf16le')]);

function folderWith(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

describe('the configuration and the files that it names', () => {
  const ID = '00000000-0000-0000-0000-000000000000';
  const PEM = new X509Certificate(rootCertificates[0] ?? '').toString();
  const CERTIFICATE = 'credential: certificate, certificateFile: named';
  const TOKEN = 'credential: workload-identity, tokenFile: named';
  const ENVIRONMENT = {
    RINGWARDEN_GRAPH_CLIENT_SECRET: 'secret',
    RINGWARDEN_SLACK_BOT_TOKEN: 'xoxb-1',
    RINGWARDEN_SLACK_APP_TOKEN: 'xapp-1',
  };
  const config = (keys = '') =>
    `tenantId: ${ID}\nroles: {}\nslack:\ngraph: { clientId: ${ID}, ${keys} }\n`;
  const load = (yaml, named: string | Buffer = '') =>
    loadConfig(join(folderWith({ yaml, named }), 'yaml'), ENVIRONMENT);
  const choiceFor = async (named) =>
    chooseCredential((await load(config(CERTIFICATE), named)).graph);

  const UNUSUAL = Object.entries({
    'UTF-16': utf16(PEM),
    'lone CR': PEM.replaceAll('\n', '\r'),
    'trailing spaces': PEM.replaceAll('\n', ' \n'),
  });

  test.each(UNUSUAL)('a certificate with %s reaches the SDK as plain text', async (_, saved) => {
    expect(await choiceFor(saved)).toHaveProperty('source', { certificate: PEM });
  });

  test('one that the SDK can read stays a path, so that a renewal is picked up', async () => {
    for (const saved of [PEM, `\uFEFF${crlf(PEM)}`])
      expect(await choiceFor(saved)).toHaveProperty('source.certificatePath');
  });

  test.each([...UNUSUAL, ['DER', new X509Certificate(PEM).raw] as const])(
    'an authority with %s is read',
    async (_, saved) => {
      const loaded = await load(`${config()}certificateAuthority: named`, saved);
      expect(loaded.certificateAuthority).toBe(PEM.trim());
    },
  );

  test.each([
    ['named is not PEM text', config(CERTIFICATE), new X509Certificate(PEM).raw],
    ['named is empty', config(CERTIFICATE), ''],
    ['named is saved as UTF-16', config(TOKEN), utf16('token\n')],
    ['mixes UTF-16', appended(config(), 'cloud: gcc\r\n'), ''],
  ])('is refused: %s', (cause, yaml, named) => expect(load(yaml, named)).rejects.toThrow(cause));
});

describe('a manifest', () => {
  const TEXT = `PackageIdentifier: Acme.Pad
PackageVersion: 1.0
PackageName: Café Pad
Publisher: Müller
ManifestType: singleton
Installers:
- Architecture: x64
  InstallerUrl: https://downloads.example/pad
  InstallerSha256: ${'a'.repeat(64)}
InstallerSwitches:
  Silent: /S
`;
  const read = (saved) =>
    new FolderCatalogue(folderWith({ 'a/Acme/Pad/1.0/Acme.Pad.yaml': saved })).manifest('Acme.Pad');

  test('is the same in UTF-16 and Windows-1252', async () => {
    for (const saved of [utf16(`${TEXT}# \uFFFD`), Buffer.from(crlf(TEXT), 'latin1')])
      expect(await read(saved)).toMatchObject({ name: 'Café Pad', publisher: 'Müller' });
  });

  test.each([
    ['line 12 is not UTF-8', Buffer.concat([Buffer.from(TEXT), Buffer.from('# é', 'latin1')])],
    ['mixes UTF-16', appended(TEXT, 'Scope: user\r\n')],
    ['line 3 has a no-break space', TEXT.replace('Name: ', 'Name:\u00A0')],
    ['line 11 has a no-break space', TEXT.replace('  Silent', '\u00A0\u00A0Silent')],
  ])('is refused: %s', (cause, saved) => expect(read(saved)).rejects.toThrow(cause));
});

describe('scripts', () => {
  const teamScripts = (...names) => {
    const files = Object.fromEntries(names.map((name) => [`disk/${name}`, 'exit 0']));
    return readTeamScripts({ scriptsFolder: folderWith(files) }, 'disk');
  };

  test('one that Notepad gave a .txt is not passed over', () =>
    expect(teamScripts('detect.ps1', 'remediate.ps1.txt')).rejects.toThrow(
      'remediate.ps1.txt ends in .txt',
    ));

  test('a lone file is the detection, unless its name says that it repairs', async () => {
    expect(await teamScripts('Disk.ps1', 'notes.txt')).toMatchObject([{ role: 'detection' }]);
    for (const name of ['Repair-Disk.ps1', 'Remediate-AutoDetect.ps1'])
      await expect(teamScripts(name)).rejects.toThrow('does not say which script it is');
  });

  test.each([
    ["Remove-Item C:\\a ` \n  'b'\nexit 0", [1]],
    ['\nRemove-Item C:\\a `  \r\n  -WhatIf\r\nexit 0', [2]],
    ['Remove-Item C:\\a `\r\n  -WhatIf\r\nexit 0', []],
    ['Get-Item C:\\a` b # c ` \n$a = "d ` \n"\nexit 0', []],
  ])('lint finds a space after a continuing backtick in %j on lines %j', async (text, lines) => {
    const script = { name: 'a.ps1', role: 'remediation', bytes: Buffer.from(text) } as const;
    const findings = await lintScripts([script], {});
    expect(findings.map(({ rule, line }) => [rule, line])).toEqual(
      lines.map((line) => ['continuation', line]),
    );
  });

  test('one that >> added UTF-16 to is refused, wherever the join falls', async () => {
    for (const start of ['$a = 1\n', '$a = 12\n']) {
      const bytes = appended(start, 'Write-Output $a\r\nexit 0\r\n');
      expect(await lintScripts([{ name: 'a.ps1', role: 'unknown', bytes }], {})).toMatchObject([
        { rule: 'unreadable', reason: expect.stringContaining('mixes UTF-16') },
      ]);
    }
  });

  test("a recipe's script that was saved again is still known as one", async () => {
    const { detection } = buildRecipe('fast-startup-off', []);
    const out = folderWith({ 'detect.ps1': utf16(detection) });
    expect(await ringwarden(['scripts', 'fast-startup-off', '--out', out])).toMatchObject({
      code: 0,
    });
    expect(readFileSync(join(out, 'detect.ps1'), 'utf8')).toBe(detection);
  });
});
