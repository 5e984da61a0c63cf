import { z } from 'zod';
import { HOUR } from '../base/clock.js';
import { inTurns } from '../base/in-turns.js';
import { Problem } from '../base/problem.js';
import type { DeviceResult } from './device-result.js';
import { type Graph, literal } from './graph.js';
import { GraphFailure, hasStatus } from './graph-failure.js';
import { type Aim, INSTALL_COLUMNS, InstallRows, wholeNumber } from './install-rows.js';
import { ReportClient, unreadableReport } from './report-client.js';
import { SharedReads } from './shared-reads.js';

/** Without its prefix, this action has been seen to succeed and return nothing. */
const STATUS_REPORT = 'microsoft.graph.retrieveDeviceAppInstallationStatusReport';
/** In devices. Around here, pages and an export use the same share of their throttles. */
const MOST_TO_PAGE = 500;
/** In devices. So many pages are slow, but better than a gate that is blind while exports are down. */
const MOST_TO_PAGE_INSTEAD = 5000;
/** Totals miss changes that cancel out, such as one device healing while another fails. */
const FULL_READ_EVERY = HOUR;
const SHARE_ROWS_FOR = 6 * HOUR;

const count = wholeNumber.nullish().transform((value) => value ?? 0);
const totalsSchema = z.object({
  InstalledDeviceCount: wholeNumber,
  FailedDeviceCount: wholeNumber,
  NotInstalledDeviceCount: count,
  PendingInstallDeviceCount: count,
  NotApplicableDeviceCount: count,
});
type Totals = z.infer<typeof totalsSchema>;

interface Reading {
  at: number;
  totals: string;
  results: DeviceResult[];
}

/** What devices say of an app. Make one for all rollouts, so that they share what has been read. */
export class InstallReports {
  private readonly graph: Graph;
  private readonly reports: ReportClient;
  private readonly underWay: SharedReads<DeviceResult[]>;
  private readonly rows: SharedReads<InstallRows>;
  private readonly readings = new Map<string, Reading>();
  private readonly aim: Aim;

  constructor(graph: Graph, aim: Aim = 'install') {
    this.aim = aim;
    this.graph = graph;
    this.reports = new ReportClient(graph);
    this.underWay = new SharedReads(graph.connection.clock, () => 0);
    this.rows = new SharedReads(graph.connection.clock, () => SHARE_ROWS_FOR);
  }

  /** The very same array while the app's totals stand still. Do not change it or its rows. */
  results(appId: string): Promise<DeviceResult[]> {
    this.underWay.dropExpired();
    return this.underWay.get(appId, () => this.read(appId));
  }

  /** One call, however many devices there are. */
  async outcomes(appId: string): Promise<{ succeeded: number; failed: number }> {
    const totals = await this.totals(filterFor(appId));
    return { succeeded: totals?.InstalledDeviceCount ?? 0, failed: totals?.FailedDeviceCount ?? 0 };
  }

  private async read(appId: string): Promise<DeviceResult[]> {
    const filter = filterFor(appId);
    const totals = await this.totals(filter).catch((error: unknown) => {
      // Microsoft has withdrawn reports before. An outage or a missing permission stops exports too.
      if (!hasStatus(error, 400) && !hasStatus(error, 404)) throw error;
    });
    if (totals === undefined) return this.exported(filter);
    const at = this.graph.connection.clock.now().getTime();
    for (const [id, reading] of this.readings) {
      if (at - reading.at >= FULL_READ_EVERY) this.readings.delete(id);
    }
    const earlier = this.readings.get(appId);
    if (earlier?.totals === JSON.stringify(totals)) return earlier.results;

    this.readings.delete(appId);
    const devices = Object.values(totals ?? {}).reduce((sum, value) => sum + value, 0);
    const results = await this.readInFull(filter, devices);
    if (results.length === 0 && devices > 0) {
      throw unreadableReport('it has no rows, although its totals count devices');
    }
    // Rows that trail their totals will change while the totals stand still, so they are not kept.
    const failed = devicesIn(results.filter(({ outcome }) => outcome === 'failed'));
    if (devicesIn(results) >= devices && failed >= (totals?.FailedDeviceCount ?? 0)) {
      this.readings.set(appId, { at, totals: JSON.stringify(totals), results });
    }
    return results;
  }

  /** Null until a device has reported. */
  private async totals(filter: string): Promise<Totals | null> {
    const { rows } = await this.reports.table('getAppStatusOverviewReport', { filter });
    if (!rows[0]) return null;
    const parsed = totalsSchema.safeParse(rows[0]);
    if (!parsed.success) throw unreadableReport('its totals are not as expected', parsed.error);
    return parsed.data;
  }

  private async readInFull(filter: string, devices: number): Promise<DeviceResult[]> {
    if (devices <= MOST_TO_PAGE) return (await this.paged(filter)) ?? this.exported(filter);
    try {
      return await this.exported(filter);
    } catch (error) {
      const mayPage = error instanceof Problem && devices <= MOST_TO_PAGE_INSTEAD;
      const results = mayPage ? await this.paged(filter) : undefined;
      if (!results) throw error;
      return results;
    }
  }

  /** Undefined if Intune refuses, or leaves rows out. */
  private async paged(filter: string): Promise<DeviceResult[] | undefined> {
    const query = {
      filter,
      select: [...INSTALL_COLUMNS, 'UserPrincipalName'],
      // By default the newest row comes first, and rows move between pages as devices report.
      orderBy: ['DeviceId asc', 'UserPrincipalName asc'],
    };
    const rows = await this.reports
      .pages(STATUS_REPORT, query, ['DeviceId', 'UserId'])
      .catch((error: unknown) => {
        if (!(error instanceof GraphFailure)) throw error;
      });
    return rows ? this.toResults(inTurns(rows)) : undefined;
  }

  private exported(filter: string): Promise<DeviceResult[]> {
    const query = { filter, select: INSTALL_COLUMNS };
    return this.reports.export('DeviceInstallStatusByApp', query, (rows) => this.toResults(rows));
  }

  /** The shared rows start afresh now and then, which lets go of those that no report has any more. */
  private async toResults(rows: AsyncIterable<unknown[]>): Promise<DeviceResult[]> {
    return (await this.rows.get('all', async () => new InstallRows(this.aim))).read(rows);
  }
}

function filterFor(appId: string): string {
  return `(ApplicationId eq ${literal(appId)})`;
}

/** The results are ordered by device. */
function devicesIn(results: DeviceResult[]): number {
  return results.reduce(
    (devices, { deviceId }, index) => devices + Number(deviceId !== results[index - 1]?.deviceId),
    0,
  );
}
