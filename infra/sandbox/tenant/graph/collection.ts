import { badRequest, ok, type Reply } from '../reply.js';
import type { Json } from '../types.js';
import type { World } from '../world.js';
import { type Filters, parseFilter } from './odata-filter.js';
import type { GraphRequest } from './route.js';

export const PAGE_OPTIONS = ['$top', '$skiptoken'];
export const LIST_OPTIONS = [...PAGE_OPTIONS, '$filter', '$select'];

export interface Collection<T> {
  view(item: T): Json;
  /** What `$select` may name. */
  properties?: string[];
  filters?: Filters<T>;
  /** A filter that every item is known to pass, and that need not be tried on each for every page. */
  passedByAll?: string;
  pageSize?: number;
  /** A larger `$top` is refused. Without this, it is quietly cut to the page size. */
  maxTop?: number;
}

export function selectedNames({ query }: GraphRequest): string[] | undefined {
  return query
    .get('$select')
    ?.split(',')
    .map((name) => name.trim());
}

export function selector(request: GraphRequest, properties: string[]): (view: Json) => Json {
  const names = selectedNames(request);
  if (!names) return (view) => view;
  const unknown = names.find((name) => !properties.includes(name));
  if (unknown !== undefined) throw badRequest(`Could not find a property named '${unknown}'.`);
  const kept = ['@odata.type', ...names, ...(request.query.get('$expand')?.split(',') ?? [])];
  return (view) => {
    const selected: Json = {};
    for (const key in view) if (kept.includes(key)) selected[key] = view[key];
    return selected;
  };
}

export function matching<T>(
  request: GraphRequest,
  items: readonly T[],
  collection: Collection<T>,
): readonly T[] {
  const filter = request.query.get('$filter');
  if (filter === null || filter === collection.passedByAll) return items;
  return items.filter(parseFilter(filter, collection.filters ?? {}));
}

function pageSizeFor({ query }: GraphRequest, pageSize: number, maxTop?: number): number {
  const top = query.get('$top');
  if (top === null) return pageSize;
  if (!/^[1-9]\d*$/.test(top) || Number(top) > (maxTop ?? Number.POSITIVE_INFINITY)) {
    throw badRequest(`Invalid page size specified: '${top}'.`);
  }
  return Math.min(Number(top), maxTop ?? pageSize);
}

function offsetFor({ query }: GraphRequest): number {
  const token = query.get('$skiptoken');
  if (token === null) return 0;
  const offset = /^from (\d+)$/.exec(Buffer.from(token, 'base64url').toString())?.[1];
  if (offset === undefined) throw badRequest('The skip token is not valid.');
  return Number(offset);
}

function linkTo({ url }: GraphRequest, offset: number): string {
  const kept = [...url.searchParams]
    .filter(([name]) => name !== '$skiptoken')
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  const token = Buffer.from(`from ${offset}`).toString('base64url');
  return `${url.origin}${url.pathname}?${[...kept, `$skiptoken=${token}`].join('&')}`;
}

export function listPage<T>(
  request: GraphRequest,
  world: World,
  items: readonly T[],
  collection: Collection<T>,
): Reply {
  const select = selector(request, collection.properties ?? []);
  const { quirks, traffic } = world;
  const found = quirks.ordered(matching(request, items, collection));
  const size = pageSizeFor(request, collection.pageSize ?? 100, collection.maxTop);
  const start = offsetFor(request);
  const isFirst = !request.query.has('$skiptoken');
  const isShort = quirks.has('shortPages') || quirks.has('overlappingPages');
  const most = Math.min(size, traffic.pageSize, isShort ? Math.ceil(found.length / 2) : size);
  const end = isFirst && quirks.has('emptyPages') ? 0 : start + most;
  const from = quirks.has('overlappingPages') ? Math.max(0, start - 1) : start;
  const isCounted = request.isEventual && request.query.get('$count') === 'true';
  return ok({
    '@odata.count': isCounted ? found.length : undefined,
    '@odata.nextLink': end < found.length ? linkTo(request, end) : undefined,
    value: found.slice(from, end).map((item) => select(collection.view(item))),
  });
}
