// Slack's files: downloads with the bot's token, and the three steps of an upload.
import { randomUUID } from 'node:crypto';
import express, { type Request, type Response, Router } from 'express';
import { z } from 'zod';
import { parseJson, parseOrReject, Rejection } from '../errors.js';
import type { Faults } from '../faults.js';
import type { SharedFile } from '../message.js';
import type { Stage } from '../platform.js';
import { BOT } from '../transcript.js';
import { placeOfPost } from './methods.js';
import { SLACK_APP } from './workspace.js';

const INVALID = 'invalid_arguments';
const startSchema = z.object({ filename: z.string().min(1), length: z.coerce.number().min(1) });
const completeSchema = z.object({
  files: z
    .string()
    .transform((text) => parseJson(text, INVALID))
    .pipe(z.array(z.object({ id: z.string() })).min(1)),
  // Unlike a post, an upload cannot be addressed to a user.
  channel_id: z.string().regex(/^[CGDZ]/),
  thread_ts: z.string().optional(),
});

export class SlackFiles {
  private readonly uploads = new Map<string, { name: string; size: number; file?: SharedFile }>();

  constructor(
    private readonly stage: Stage,
    private readonly faults: Faults,
  ) {}

  routes(): Router {
    return Router()
      .get('/:id', (request, response) => this.download(request, response))
      .post('/:id', express.raw({ type: '*/*', limit: '60mb' }), (request, response) =>
        this.receive(request, response),
      );
  }

  /** As an event lists it. With the fault `connect`, it has only its id, as in Slack Connect. */
  listed(file: SharedFile): object {
    if (this.faults.take('connect', false)) return { id: file.id, file_access: 'check_file_info' };
    return this.describe(file);
  }

  info(args: unknown): object {
    const { file: id } = parseOrReject(z.object({ file: z.string() }), args, INVALID);
    const file = this.stage.transcript.file(id);
    if (!file) throw new Rejection('file_not_found', `There is no file ${id}`);
    return { file: this.describe(file) };
  }

  startUpload(args: unknown): object {
    const { filename: name, length: size } = parseOrReject(startSchema, args, INVALID);
    const id = randomUUID();
    this.uploads.set(id, { name, size });
    return { file_id: id, upload_url: this.addressOf(id) };
  }

  completeUpload(args: unknown): object {
    const { transcript } = this.stage;
    const {
      channel_id: channel,
      thread_ts,
      ...given
    } = parseOrReject(completeSchema, args, INVALID);
    const place = placeOfPost({ channel, thread_ts }, transcript);
    const files = given.files.map(({ id }) => {
      const file = this.uploads.get(id)?.file;
      if (!file) throw new Rejection('file_not_found', `No bytes were uploaded for ${id}`);
      this.uploads.delete(id);
      return file;
    });
    const text = files.map(({ name }) => name).join('\n');
    transcript.add(BOT, place, { text, buttons: [], mentions: [], payload: {}, files });
    return { files: files.map((file) => this.describe(file)) };
  }

  private describe({ id, name, size }: SharedFile): object {
    return { id, name, size, file_access: 'visible', url_private_download: this.addressOf(id) };
  }

  private addressOf(id: string): string {
    return `${this.stage.origin}/slack/files/${id}`;
  }

  /** Without the token or its scope, Slack answers 200 with its sign-in page. */
  private download(request: Request, response: Response): void {
    const fault = this.faults.take('download', false);
    const bytes = this.stage.files.read(String(request.params.id));
    const isAllowed = request.get('authorization') === `Bearer ${SLACK_APP.botToken}`;
    if (fault?.redirect) response.redirect(fault.redirect);
    else if (fault?.status || !bytes) response.sendStatus(fault?.status ?? 404);
    else if (fault || !isAllowed) response.type('html').send('<!DOCTYPE html><h1>Sign in</h1>');
    else response.type('bin').send(bytes);
  }

  private async receive(request: Request, response: Response): Promise<void> {
    const id = String(request.params.id);
    const fault = this.faults.take('upload', false);
    if (fault) return void response.sendStatus(fault.status ?? 500);
    const upload = this.uploads.get(id);
    const bytes = await uploadedBytes(request);
    if (upload?.size === bytes.length) upload.file = this.stage.files.add(upload.name, bytes, id);
    response.sendStatus(upload?.file ? 200 : 400);
  }
}

/** Slack takes the bytes bare, or as the one part of a form. */
async function uploadedBytes(request: Request): Promise<Buffer> {
  if (!request.is('multipart')) return request.body ?? Buffer.alloc(0);
  const headers = { 'content-type': request.get('content-type') ?? '' };
  const form = await new globalThis.Response(request.body, { headers }).formData();
  const part = [...form.values()].find((value) => typeof value !== 'string');
  return Buffer.from((await part?.arrayBuffer()) ?? new ArrayBuffer(0));
}
