import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import { HOUR } from '../../durations.js';
import { odataType, type Route } from '../graph/route.js';
import { created, intuneNotFound, ok, parseBody, type Reply } from '../reply.js';
import { badSignature } from '../storage/upload.js';
import type { Json } from '../types.js';
import type { World } from '../world.js';
import { aggregateReport } from './detected-apps.js';
import { REPORTS } from './report-routes.js';
import { appFilterSchema, type Cell, rowsOf, selectColumns } from './report-table.js';

const LIFETIME = HOUR;
const DEVICES_PER_SLICE = 2000;

const jobSchema = z.strictObject({
  '@odata.type': odataType('deviceManagementExportJob').optional(),
  format: z.enum(['csv', 'json']).default('csv'),
});
const installsSchema = jobSchema.extend({
  reportName: z.literal('DeviceInstallStatusByApp'),
  filter: appFilterSchema,
  select: z.array(z.string()).default([]),
});
const exportSchema = z.discriminatedUnion('reportName', [
  installsSchema,
  // It takes no filter.
  jobSchema.extend({ reportName: z.literal('AppInvAggregate') }),
]);

/** As it stood when the job was made. Fifty exports of a large fleet would not fit in memory as text. */
interface Table {
  names: string[];
  /** None is empty. */
  slices(): Iterable<Cell[][]>;
}

interface Job {
  id: string;
  format: 'csv' | 'json';
  table: Table;
  signature: string;
  expiresAt: number;
  polls: number;
}

function* toCsv({ names, slices }: Table): Generator<string> {
  const line = (cells: Cell[]): string =>
    `${cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(',')}\r\n`;
  yield `\uFEFF${line(names)}`;
  for (const rows of slices()) yield rows.map(line).join('');
}

function* toJson({ names, slices }: Table): Generator<string> {
  yield `{"columns":${JSON.stringify(names)},"values":[`;
  let comma = '';
  for (const rows of slices()) {
    const values = rows.map((cells) => {
      const value: Json = {};
      names.forEach((name, index) => {
        value[name] = cells[index];
      });
      return value;
    });
    yield comma + JSON.stringify(values).slice(1, -1);
    comma = ',';
  }
  yield ']}';
}

/** Kept in memory only: to a client, a restart looks like the job's expiry. */
export class ExportJobs {
  #jobs: Job[] = [];
  readonly #world: World;

  constructor(world: World) {
    this.#world = world;
  }

  routes(): Route[] {
    return [
      { on: `POST ${REPORTS}/exportJobs`, handle: ({ body }) => this.#create(body) },
      { on: `GET ${REPORTS}/exportJobs/:job`, handle: ({ params }) => this.#poll(params.job) },
    ];
  }

  async download(name: string, query: URLSearchParams): Promise<Reply> {
    const job = this.#live().find(({ id }) => `${id}.zip` === name);
    if (!job || job.signature !== query.get('sig')) throw badSignature();
    // Slow to load, and few runs export anything.
    const { ZipArchive } = await import('archiver');
    const text = (job.format === 'csv' ? toCsv : toJson)(job.table);
    const archive = new ZipArchive({ zlib: { level: 1 } }).append(
      Readable.from(text, { objectMode: false }),
      { name: `${job.id}.${job.format}` },
    );
    const [body] = await Promise.all([buffer(archive), archive.finalize()]);
    return { status: 200, headers: { 'content-type': 'application/zip' }, body };
  }

  #live(): Job[] {
    this.#jobs = this.#jobs.filter((job) => job.expiresAt > this.#world.clock.now().getTime());
    return this.#jobs;
  }

  #installs({ filter: appId, select }: z.infer<typeof installsSchema>): Table {
    const { apps, fleet } = this.#world;
    const live = apps.all.find(({ id }) => id === appId);
    const app = live && { ...live, fields: { ...live.fields } };
    const reported = app ? fleet.reported(appId) : [];
    const columns = selectColumns(select).reverse();
    return {
      names: columns.map(({ name }) => name),
      *slices(): Generator<Cell[][]> {
        for (let at = 0; app && at < reported.length; at += DEVICES_PER_SLICE) {
          const rows = rowsOf(reported.slice(at, at + DEVICES_PER_SLICE));
          yield rows.map((row) => columns.map(({ read }) => read(row, app)));
        }
      },
    };
  }

  #inventory(): Table {
    const { names, rows } = aggregateReport(this.#world);
    return { names, slices: () => (rows.length > 0 ? [rows] : []) };
  }

  #create(body: unknown): Reply {
    const asked = parseBody(exportSchema, body);
    const { reportName, format } = asked;
    const { clock } = this.#world;
    const job = {
      id: `${reportName}_${randomUUID()}`,
      format,
      table: asked.reportName === 'AppInvAggregate' ? this.#inventory() : this.#installs(asked),
      signature: randomUUID(),
      expiresAt: clock.now().getTime() + LIFETIME,
      polls: 0,
    };
    this.#live().push(job);
    return created(this.#view(job));
  }

  #poll(id: string | undefined): Reply {
    const job = this.#live().find((candidate) => candidate.id === id);
    if (!job) throw intuneNotFound(`The export job ${id}`);
    job.polls++;
    return ok(this.#view(job));
  }

  #view({ id, format, polls, signature, expiresAt }: Job): Json {
    const status = ['notStarted', 'inProgress'][polls] ?? 'completed';
    const url = `${this.#world.origin}/storage/exports/${id}.zip?sp=r&sig=${signature}`;
    const isLate = polls === 2 && this.#world.quirks.has('exportUrlLate');
    return {
      id,
      format,
      status,
      url: status === 'completed' && !isLate ? url : null,
      expirationDateTime: new Date(expiresAt).toISOString(),
    };
  }
}
