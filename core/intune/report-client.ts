import pLimit from 'p-limit';
import { z } from 'zod';
import { MINUTE } from '../base/clock.js';
import { Problem } from '../base/problem.js';
import { downloadExport } from './export-download.js';
import type { Call, Graph } from './graph.js';
import { poll } from './poll.js';

const REPORTS = '/beta/deviceManagement/reports';
/** Intune may give fewer, and has been seen to stop at 50. */
const PAGE_SIZE = 500;
const priority = 'report';
const EXPORT_PATIENCE = 4 * MINUTE;

/** Columns come in any order, so each row is keyed by their names. */
const tableSchema = z
  .object({
    TotalRowCount: z.number(),
    Schema: z.array(z.object({ Column: z.string() })),
    Values: z.array(z.array(z.unknown())),
  })
  .transform(({ TotalRowCount, Schema, Values }) => ({
    total: TotalRowCount,
    rows: Values.map((cells) =>
      Object.fromEntries(Schema.map(({ Column }, index) => [Column, cells[index]])),
    ),
  }));
export type Table = z.infer<typeof tableSchema>;

const jobSchema = z.object({ id: z.string(), status: z.string(), url: z.string().nullish() });

export interface ReportQuery {
  filter: string;
  select?: string[];
  orderBy?: string[];
  skip?: number;
  top?: number;
}

/** Reads Intune's reports, by page or by export job. */
export class ReportClient {
  private readonly graph: Graph;
  /** An export can be tens of megabytes even when zipped, so only one is in memory at a time. */
  private readonly unpacking = pLimit(1);

  constructor(graph: Graph) {
    this.graph = graph;
  }

  table(name: string, body: ReportQuery): Promise<Table> {
    return this.graph.read(
      { action: 'read a report', method: 'post', path: `${REPORTS}/${name}`, body, priority },
      tableSchema,
    );
  }

  /**
   * Undefined when rows may be missing. One that arrives meanwhile only makes another repeat, but
   * Intune has also repeated whole pages, so rows are counted by the columns that tell them apart.
   */
  async pages(
    name: string,
    query: ReportQuery,
    identity: string[],
  ): Promise<unknown[] | undefined> {
    const rows: Table['rows'] = [];
    let atFirst: number | undefined;
    let total = 0;
    do {
      const page = await this.table(name, { ...query, skip: rows.length, top: PAGE_SIZE });
      if (page.total < total || (page.rows.length === 0 && rows.length < page.total)) {
        return undefined;
      }
      total = page.total;
      atFirst ??= total;
      rows.push(...page.rows);
    } while (rows.length < total);
    const distinct = new Set(rows.map((row) => identity.map((column) => row[column]).join()));
    return distinct.size >= atFirst ? rows : undefined;
  }

  async export<T>(
    reportName: string,
    query: Partial<ReportQuery>,
    digest: (batches: AsyncIterable<unknown[]>) => Promise<T>,
  ): Promise<T> {
    const url = await this.runExport({ reportName, ...query, format: 'json' });
    return this.unpacking(() => digest(downloadExport(this.graph.connection, url)));
  }

  private async runExport(body: object): Promise<string> {
    const action = 'export a report';
    const path = `${REPORTS}/exportJobs`;
    const { id } = await this.graph.read(
      { action, method: 'post', path, body, priority },
      jobSchema,
    );
    const job = await poll(this.graph, EXPORT_PATIENCE, async () => {
      const call: Call = { action, path: `${path}/${encodeURIComponent(id)}`, priority };
      const found = await this.graph.read(call, jobSchema);
      // The address can come a little after the status.
      const isReady = found.status === 'completed' && found.url;
      return isReady || found.status === 'failed' ? found : undefined;
    });
    if (job?.status === 'completed' && job.url) return job.url;
    throw unreadableReport(job ? 'its export failed' : 'its export did not finish in time');
  }
}

export function unreadableReport(reason: string, cause?: unknown): Problem {
  return new Problem(
    'report',
    `Intune's report cannot be read: ${reason}.`,
    "Ringwarden tries again at the next health check. If it lasts, check Microsoft's service health.",
    { cause },
  );
}
