// What a report-only run says that a real one would delete.
import { z } from 'zod';
import { deletesUserData, onlyReports } from '../recipes/protections.js';
import { parseSummaryLine } from '../summary-line.js';

interface ListedProfile {
  name: string;
  /** A date, in the device's time zone. */
  lastUse: string;
  /** Undefined if there was no time to look inside. */
  megabytes: number | undefined;
}

export interface Forecast {
  profiles: number;
  profileMB: number;
  /** Of those profiles, how many there was no time to look inside. */
  unchecked: number;
  downloadsMB: number;
  /** Fewer than `profiles` when the line had no room, or came from release 0.1.0. */
  listed: ListedProfile[];
}

export const forecastTotalsSchema = z.object({
  /** Devices whose script ran to its end. */
  reported: z.number(),
  failed: z.number(),
  /** Devices that would lose something. */
  affected: z.number(),
  profiles: z.number(),
  profileMB: z.number(),
  unchecked: z.number(),
  downloadsMB: z.number(),
});
export type ForecastTotals = z.infer<typeof forecastTotalsSchema>;

interface Result {
  state: { deviceName: string };
  outcome: string;
  forecast: Forecast | undefined;
}

const ENTRY = /^([^,]+),(\d{4}-\d\d-\d\d),(\d{1,9}|unchecked)$/;

/** Undefined when the output names nothing that would go. */
export function forecastOf(output: string): Forecast | undefined {
  const values = parseSummaryLine(output)?.values ?? {};
  const number = (key: string): number =>
    /^\d{1,9}$/.test(values[key] ?? '') ? Number(values[key]) : 0;
  const [profiles, downloadsMB] = [number('stale'), number('downloadsMB')];
  if (profiles + downloadsMB === 0) return undefined;
  const listed = Object.entries(values).flatMap(([key, value]) => {
    const [, name, lastUse, size] = (/^p\d+$/.test(key) && ENTRY.exec(value)) || [];
    if (!name || !lastUse) return [];
    return {
      name: name
        .replace(/%([\da-f]{4})/g, (_all, unit: string) =>
          String.fromCharCode(Number.parseInt(unit, 16)),
        )
        .toWellFormed(),
      lastUse,
      megabytes: size === 'unchecked' ? undefined : Number(size),
    };
  });
  return {
    profiles,
    profileMB: number('staleMB'),
    unchecked: number('unchecked'),
    downloadsMB,
    listed,
  };
}

export function forecastTotals(results: Result[]): ForecastTotals {
  const forecasts = results.flatMap(({ forecast }) => forecast ?? []);
  const sum = (key: Exclude<keyof Forecast, 'listed'>): number =>
    forecasts.reduce((total, one) => total + one[key], 0);
  const having = (...outcomes: string[]): number =>
    results.filter(({ outcome }) => outcomes.includes(outcome)).length;
  return {
    reported: results.length - having('Script error', 'Pending', 'Not applicable'),
    failed: having('Script error'),
    affected: forecasts.length,
    profiles: sum('profiles'),
    profileMB: sum('profileMB'),
    unchecked: sum('unchecked'),
    downloadsMB: sum('downloadsMB'),
  };
}

export interface FleetForecast {
  totals: ForecastTotals;
  /** Those that would lose most come first. */
  devices: { name: string; lines: string[] }[];
}

/** Undefined unless the plan is a report of profiles or downloads to delete. */
export function fleetForecast(
  plan: { recipe?: string | undefined; values: Record<string, string> },
  results: Result[],
): FleetForecast | undefined {
  if (!onlyReports(plan) || !deletesUserData(plan)) return undefined;
  const size = ({ profileMB, downloadsMB }: Forecast): number => profileMB + downloadsMB;
  const devices = results
    .flatMap(({ state, forecast }) => (forecast ? { name: state.deviceName, forecast } : []))
    .toSorted((a, b) => size(b.forecast) - size(a.forecast))
    .map(({ name, forecast }) => ({ name, lines: forecastLines(forecast) }));
  return { totals: forecastTotals(results), devices };
}

/** One line for each profile, and one for the rest. */
export function forecastLines({ profiles, listed, downloadsMB }: Forecast): string[] {
  const unlisted = profiles - listed.length;
  return [
    ...listed.map(
      ({ name, lastUse, megabytes }) =>
        `${name}, last used ${lastUse}, ${megabytes === undefined ? 'size not checked' : `${megabytes} MB`}`,
    ),
    ...(unlisted > 0 ? [`Profiles named only in the device's log: ${unlisted}`] : []),
    ...(downloadsMB > 0 ? [`Old downloads, ${downloadsMB} MB`] : []),
  ];
}
