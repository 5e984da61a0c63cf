import { sha256Of } from '../../../base/digest.js';
import { quote, quoteList } from '../../../powershell/quote.js';
import {
  anyText,
  badParameter,
  choice,
  repeatable,
  reportOnly,
  shorten,
  text,
} from '../parameters.js';
import type { ParameterValues, Preparation, RecipeDefinition, RunAs } from '../recipe.js';
import { ALWAYS_ON_SERVICES, isAmong, ON_DEMAND_SERVICES } from './essentials.js';

const MOST_VALUES = 30;
/** With the functions, this keeps a script under Intune's 200 KB. */
const MOST_CHARACTERS = 150_000;

interface Value {
  key: string;
  name: string;
  type: string;
  data: string;
}

interface Enforced {
  name: string;
  path: string;
  runAs: RunAs;
  settings: Record<'Key' | 'Name' | 'Type' | 'Data' | 'Memory', string>;
}

const KINDS: Record<string, string> = {
  string: 'String',
  'expand-string': 'ExpandString',
  'multi-string': 'MultiString',
  dword: 'DWord',
  qword: 'QWord',
  binary: 'Binary',
};

// PowerShell reads a slash as a separator and dots as steps up, and New-Item has no literal path.
const KEY =
  /^(?=.{1,500}$)(HKLM|HKCU|HKEY_LOCAL_MACHINE|HKEY_CURRENT_USER):?(\\(?![. ]+(\\|$))[^\\/*?[\]`\p{Cc}]{1,255})+\\?$/iu;

export const registryValue: RecipeDefinition = {
  name: 'registry-value',
  purpose: 'Enforce one or several registry values, and remember the old ones.',
  runAs: 'system',
  defaultSchedule: 'daily 12:00',
  recurrenceIsFailure: true,
  canUndo: true,
  parameters: [
    ...repeatable(MOST_VALUES, [
      text(
        'key',
        undefined,
        {
          pattern: KEY,
          words: 'a key under HKLM\\ or HKCU\\, without slashes, brackets or wildcards',
        },
        'The key. One under HKCU makes the scripts run as the user.',
      ),
      text('name', undefined, anyText(1, 255), "The value's name."),
      choice('type', undefined, Object.keys(KINDS), "The value's type."),
      text(
        'data',
        undefined,
        anyText(0, 1000),
        'Numbers are decimal or begin with 0x. Binary is hex pairs. Semicolons divide a multi-string.',
      ),
    ]),
    reportOnly(),
  ],
  prepare: (values) => enforce(valuesIn(values)),
};

export const fastStartupOff: RecipeDefinition = {
  name: 'fast-startup-off',
  purpose: 'Turn Fast Startup off, so that shutting down resets uptime as a restart does.',
  runAs: 'system',
  defaultSchedule: 'daily 12:00',
  recurrenceIsFailure: true,
  canUndo: true,
  folder: 'registry-value',
  parameters: [reportOnly()],
  prepare: () =>
    enforce([
      {
        key: 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Power',
        name: 'HiberbootEnabled',
        type: 'dword',
        data: '0',
      },
    ]),
};

/** A value without a key or type of its own has that of the one before it. */
function valuesIn(given: ParameterValues): Value[] {
  const values: Value[] = [];
  for (let number = 1; number <= MOST_VALUES; number++) {
    const [key, name, type, data] = ['key', 'name', 'type', 'data'].map((part) =>
      given[number === 1 ? part : `${part}${number}`]?.toString(),
    );
    if ((key ?? name ?? type ?? data) === undefined) continue;
    if (name === undefined || data === undefined) {
      throw badParameter(
        `Value ${number} has no ${name === undefined ? 'name' : 'data'}.`,
        `Give both name${number}= and data${number}=.`,
      );
    }
    const before = values.at(-1);
    values.push({ key: key ?? `${before?.key}`, name, type: type ?? `${before?.type}`, data });
  }
  return values;
}

function enforce(values: Value[]): Preparation {
  const all = values.map(enforced);
  const [first, ...others] = all;
  if (others.some(({ runAs }) => runAs !== first?.runAs)) {
    throw badParameter(
      'Keys under HKLM are set as SYSTEM and those under HKCU as the user, so they cannot share a script.',
      'Make one remediation for each.',
    );
  }
  const twice = all.find(
    (one, index) => all.findIndex((each) => each.settings.Memory === one.settings.Memory) < index,
  );
  if (twice) {
    throw badParameter(`${shorten(twice.name)} is given twice for one key.`, 'Give it once.');
  }
  const rows = others.map(({ settings }) => {
    const fields = Object.entries(settings).map(([name, literal]) => `${name} = ${literal}`);
    return `        @{ ${fields.join('; ')} }\n`;
  });
  if (rows.join('').length > MOST_CHARACTERS) {
    throw badParameter(
      'These values make a script too long for Intune.',
      'Divide them between two remediations.',
    );
  }
  return {
    runAs: first?.runAs,
    settings: {
      ...first?.settings,
      MoreValues: rows.length > 0 ? `@(\n${rows.join('')}    )` : '@()',
    },
    warnings: all.flatMap(serviceWarning),
  };
}

function serviceWarning({ path, name }: Enforced): string[] {
  const [, service = ''] = /^HKLM:\\SYSTEM\\\w+\\Services\\([^\\]+)$/i.exec(path) ?? [];
  return /^start$/i.test(name) && isAmong([...ALWAYS_ON_SERVICES, ...ON_DEMAND_SERVICES], service)
    ? [`This sets how ${service} starts, which Windows or Intune needs. service-state is safer.`]
    : [];
}

function enforced({ key, name, type, data }: Value): Enforced {
  if (name.toLowerCase() === '(default)') {
    throw badParameter("A key's default value cannot be enforced.", 'Name another value.');
  }
  const [hive = '', ...steps] = key.split('\\').filter(Boolean);
  const forUser = /^(HKCU|HKEY_CURRENT_USER)/i.test(hive);
  if (!forUser && !/^(SOFTWARE|SYSTEM)$/i.test(steps[0] ?? '')) {
    throw badParameter(
      `HKLM\\${shorten(steps[0] ?? '')} is not a place for settings.`,
      'Give a key under HKLM\\SOFTWARE, HKLM\\SYSTEM or HKCU.',
    );
  }
  const path = [forUser ? 'HKCU:' : 'HKLM:', ...steps].join('\\');
  // The same for every version that enforces this value, so that undo finds the first old one.
  const memory = sha256Of(`${path}\0${name}`.toLowerCase());
  return {
    name,
    path,
    runAs: forUser ? 'user' : 'system',
    settings: {
      Key: quote(path),
      Name: quote(name),
      Type: quote(KINDS[type] ?? type),
      Data: dataLiteral(type, data),
      Memory: quote(memory.slice(0, 12)),
    },
  };
}

function dataLiteral(type: string, data: string): string {
  if (type === 'dword') return `[int]'${signed(data, 32)}'`;
  if (type === 'qword') return `[long]'${signed(data, 64)}'`;
  if (type === 'multi-string') return `[string[]]${quoteList(data.split(';').filter(Boolean))}`;
  if (type !== 'binary') return quote(data);
  if (!/^([0-9a-f]{2}[ ,]?)*$/i.test(data)) {
    throw badParameter(`"${shorten(data)}" is not binary data.`, 'Give hex pairs, such as 01ff00.');
  }
  const bytes = (data.match(/[0-9a-f]{2}/gi) ?? []).map((pair) => `0x${pair.toUpperCase()}`);
  return `[byte[]]@(${bytes.join(', ')})`;
}

/** .NET holds registry numbers signed, so the upper half of the range is written as negative. */
function signed(data: string, bits: number): bigint {
  const most = 2n ** BigInt(bits) - 1n;
  if (/^(\d+|0x[0-9a-f]+)$/i.test(data) && BigInt(data) <= most) {
    return BigInt.asIntN(bits, BigInt(data));
  }
  throw badParameter(
    `"${shorten(data)}" is not a ${bits}-bit number.`,
    `Give a whole number from 0 to ${most}, in decimal or beginning with 0x.`,
  );
}
