import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import { ControlError } from '../chat/errors.js';
import { onlyJsonPosts, onlyOwnOrigin } from './guards.js';
import { pageRoutes } from './page-routes.js';
import { type Controlled, sandboxRoutes } from './sandbox-routes.js';

/** The page, and the routes by which it, the tour and the tests drive the sandbox. */
export function controlApp(controlled: Controlled): Express {
  return express()
    .disable('x-powered-by')
    .use(onlyOwnOrigin, onlyJsonPosts)
    .use('/sandbox/say', express.json({ limit: '100mb' }))
    .use(express.json({ limit: '1mb' }))
    .use('/sandbox', sandboxRoutes(controlled))
    .use(pageRoutes())
    .use(notFound)
    .use(answerError);
}

function notFound(request: Request): never {
  throw new ControlError(404, `There is no route ${request.method} ${request.path}.`);
}

function answerError(
  error: Error & { status?: number },
  _request: Request,
  response: Response,
  _next: NextFunction,
): void {
  response.status(error.status ?? 500).json({ error: error.message });
}
