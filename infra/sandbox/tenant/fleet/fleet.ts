import type { SandboxClock } from '../../clock.js';
import { StateFile } from '../../state-file.js';
import type { Directory } from '../entra/directory.js';
import type { AppStore } from '../intune/app-store.js';
import type { FleetChange, SetupLookup } from '../types.js';
import type { Behaviour } from './behaviour.js';
import { chanceOf, shareFor } from './chance.js';
import { evaluate, type Outcome } from './check-in.js';
import { type Device, draw, shareOf } from './device.js';
import {
  type FleetState,
  initialState,
  type ReleaseTrouble,
  type SavedState,
  upToDate,
} from './fleet-state.js';
import { isCollected } from './inventory.js';
import { type Offer, offerOf } from './offer.js';
import { type Footprint, FootprintTable, NOTHING } from './software/footprint.js';
import type { Circumstances } from './software/installer.js';
import { isBehind, selfUpdated } from './software/self-update.js';
import { DETAIL, installError, STATE, type Status } from './status.js';
import { type Order, orderFor } from './targeting.js';

export interface Reported {
  device: Device;
  status: Status;
}

type Trouble = 'fails' | 'silent' | 'open' | 'removeThenFail';

type Release = Pick<Behaviour, 'packageId' | 'version'>;

export interface FleetOptions {
  path: string;
  createdAt: number;
  clock: SandboxClock;
  directory: Directory;
  apps: AppStore;
  setupOf: SetupLookup;
}

function troubleKey({ packageId, version }: Release, trouble: ReleaseTrouble): string {
  return `${packageId} ${version} ${trouble}`;
}

/**
 * Check-ins happen when someone looks. They depend only on the tenant's settings, so the state is
 * saved just before those change, and a restart works out the rest again.
 */
export class Fleet {
  /** Grows whenever Discovered apps would list something else. */
  inventoryRevision = 0;
  readonly #options: FleetOptions;
  readonly #file: StateFile<SavedState>;
  readonly #state: FleetState;
  readonly #footprints: FootprintTable;
  readonly #reports = new Map<string, { rows: Reported[]; until: number }>();
  #offers: Offer[] | undefined;
  #isSaved = true;
  /** No device checks in before this. */
  #quietUntil = 0;

  constructor(options: FleetOptions) {
    this.#options = options;
    this.#file = new StateFile(options.path);
    const saved = this.#file.load();
    this.#state = saved
      ? upToDate(saved)
      : initialState(options.directory.devices, options.createdAt);
    this.#footprints = new FootprintTable(this.#state.footprints);
  }

  /** Devices do not affect each other, so each runs through its own check-ins in turn. */
  catchUp(): void {
    const now = this.#now();
    if (now < this.#quietUntil) return;
    const { nextCheckIn, lastSync, silent } = this.#state;
    const { directory } = this.#options;
    for (const device of this.#dueDevices(now)) {
      let at = nextCheckIn[device.index] ?? now;
      const offers = this.#currentOffers();
      const orders = offers.map(({ app }) => orderFor(device, app.assignments, directory));
      for (; at <= now; at += device.period) {
        if (silent[device.index]) continue;
        lastSync[device.index] = at;
        this.#sendInventory(device, at);
        for (const [index, offer] of offers.entries())
          this.#consider(device, offer, orders[index], at);
      }
      nextCheckIn[device.index] = at;
      this.#quietUntil = Math.min(this.#quietUntil, at);
      this.#isSaved = false;
    }
  }

  /** Call before changing apps, assignments or groups. */
  checkpoint(): void {
    this.catchUp();
    this.#offers = undefined;
    if (!this.#isSaved) this.#save();
  }

  /** Exactly that share of these devices has the trouble from now on, and the others do not. */
  afflict(devices: Device[], trouble: Trouble, share: number): void {
    this.catchUp();
    const flags = this.#state[trouble === 'fails' ? 'failing' : trouble];
    for (const { index } of devices) flags[index] = false;
    for (const { index } of shareOf(devices, trouble, share)) flags[index] = true;
    this.#save();
  }

  setFlaky(devices: Device[], chance: number): void {
    this.catchUp();
    for (const { index } of devices) this.#state.flaky[index] = chance;
    this.#save();
  }

  /** As `afflict`, for those that install this release from now on. */
  spoil(devices: Device[], release: Release, trouble: ReleaseTrouble, share: number): void {
    this.catchUp();
    const key = troubleKey(release, trouble);
    const flags = this.#column(this.#state.releases, key, false);
    for (const { index } of devices) flags[index] = false;
    for (const { index } of shareFor(devices, key, share)) flags[index] = true;
    this.#save();
  }

  /** As if it had long been so, which is why the inventory knows at once. */
  preinstall(devices: Device[], packageId: string, footprint: Footprint, share: number): void {
    this.catchUp();
    this.inventoryRevision++;
    const having = new Set(shareFor(devices, packageId, share));
    for (const device of devices) {
      const place = this.#footprints.placeOf(having.has(device) ? footprint : NOTHING);
      for (const table of [this.#state.held, this.#state.inventoried])
        this.#column(table, packageId, 0)[device.index] = place;
    }
    this.#save();
  }

  selfUpdate(devices: Device[], update: NonNullable<FleetChange['selfUpdate']>): void {
    this.catchUp();
    const { packageId, version, share = 1 } = update;
    const behind = devices.filter((device) => isBehind(this.footprint(device, packageId), version));
    for (const device of shareOf(behind, 'selfUpdate', share)) {
      this.#hold(device, packageId, selfUpdated(this.footprint(device, packageId), version));
    }
    this.#save();
  }

  /** An MDM check-in only: it does not wake the agent that installs apps. */
  sync(device: Device): void {
    this.catchUp();
    if (this.isSilent(device)) return;
    this.#state.lastSync[device.index] = this.#now();
    this.#isSaved = false;
  }

  forget(appId: string): void {
    delete this.#state.statuses[appId];
    this.#reports.delete(appId);
    this.#isSaved = false;
  }

  lastSync(device: Device): number {
    // A stray has no check-ins of its own.
    return this.#state.lastSync[device.index] ?? this.#now() - device.reportLag;
  }

  isSilent(device: Device): boolean {
    return this.#state.silent[device.index] ?? false;
  }

  /** `subject` names a release of an app or a script. */
  isFailing(device: Device, subject: string): boolean {
    const { failing, flaky } = this.#state;
    const chance = flaky[device.index] ?? 0;
    return failing[device.index] === true || (chance > 0 && chanceOf(device, subject) < chance);
  }

  packageIds(): string[] {
    return Object.keys(this.#state.held);
  }

  footprint(device: Device, packageId: string): Footprint {
    return this.#footprints.at(this.#state.held[packageId]?.[device.index] ?? 0);
  }

  inventoried(device: Device, packageId: string): Footprint {
    return this.#footprints.at(this.#state.inventoried[packageId]?.[device.index] ?? 0);
  }

  /** As the device has it, which the report may not show yet. */
  status(device: Device, appId: string): Status | null {
    return this.#state.statuses[appId]?.[device.index]?.latest ?? null;
  }

  /** What has reached Intune. The same array comes back until that changes. */
  reported(appId: string): readonly Reported[] {
    this.catchUp();
    const now = this.#now();
    const known = this.#reports.get(appId);
    if (known && now < known.until) return known.rows;
    const report = { rows: [] as Reported[], until: Number.POSITIVE_INFINITY };
    const column = this.#state.statuses[appId] ?? [];
    for (const device of this.#options.directory.devices) {
      const statuses = column[device.index];
      if (!statuses) continue;
      const arrival = statuses.latest.at + device.reportLag;
      if (arrival > now) report.until = Math.min(report.until, arrival);
      const status = arrival > now ? statuses.earlier : statuses.latest;
      if (status) report.rows.push({ device, status });
    }
    this.#reports.set(appId, report);
    return report.rows;
  }

  /** Also notes when the first of the others is due. */
  #dueDevices(now: number): Device[] {
    const { nextCheckIn } = this.#state;
    let soonest = Number.POSITIVE_INFINITY;
    const due = this.#options.directory.devices.filter((_device, index) => {
      const at = nextCheckIn[index] ?? now;
      if (at > now && at < soonest) soonest = at;
      return at <= now;
    });
    this.#quietUntil = soonest;
    return due;
  }

  #consider(device: Device, offer: Offer, order: Order | undefined, at: number): void {
    const { app, behaviour } = offer;
    const previous = this.status(device, app.id);
    if (!order || at < order.start) {
      if (previous) this.#record(device, app.id, null);
      return;
    }
    const had = this.footprint(device, behaviour.packageId).program;
    const { status, footprint } = this.#run(device, offer, order, at, previous);
    const isFresh = footprint.program !== had && footprint.program === behaviour.version;
    const isCutOff = isFresh && this.#suffers(device, behaviour, 'silentBeforeReport');
    if (isCutOff || (isFresh && this.#suffers(device, behaviour, 'silent')))
      this.#state.silent[device.index] = true;
    if (status !== previous && !isCutOff) this.#record(device, app.id, status);
  }

  #suffers(device: Device, release: Release, trouble: ReleaseTrouble): boolean {
    return this.#state.releases[troubleKey(release, trouble)]?.[device.index] ?? false;
  }

  /** Before the check-in's installs, which so wait for the next collection. */
  #sendInventory(device: Device, at: number): void {
    const { held, inventoried } = this.#state;
    for (const packageId in held) {
      const place = held[packageId]?.[device.index] ?? 0;
      if (place === (inventoried[packageId]?.[device.index] ?? 0)) continue;
      const both = [this.#footprints.at(place), this.inventoried(device, packageId)];
      if (!isCollected(device, both, at - device.period, at)) continue;
      this.#column(inventoried, packageId, 0)[device.index] = place;
      this.inventoryRevision++;
    }
  }

  #run(device: Device, offer: Offer, order: Order, at: number, previous: Status | null): Outcome {
    const { app, behaviour } = offer;
    const footprint = this.footprint(device, behaviour.packageId);
    const isSuperseded = offer.supersededBy.some((newer) =>
      newer.isDetected(this.footprint(device, newer.packageId)),
    );
    const circumstances = (): Circumstances => this.#circumstances(device, behaviour);
    const installDependencies = (): number | undefined =>
      this.#installDependencies(device, offer, order, at);
    const outcome = evaluate({
      at,
      device,
      app,
      behaviour,
      order,
      footprint,
      previous,
      isSuperseded,
      circumstances,
      installDependencies,
    });
    if (outcome.footprint !== footprint) this.#hold(device, behaviour.packageId, outcome.footprint);
    return outcome;
  }

  #circumstances(device: Device, release: Release): Circumstances {
    const fails =
      this.isFailing(device, `${release.packageId} ${release.version}`) ||
      this.#suffers(device, release, 'fail');
    return {
      isOpen: this.#state.open[device.index] ?? false,
      removesThenFails: this.#state.removeThenFail[device.index] ?? false,
      error: fails ? installError(draw(device.index, 'error')) : 0,
    };
  }

  #hold(device: Device, packageId: string, footprint: Footprint): void {
    this.#column(this.#state.held, packageId, 0)[device.index] =
      this.#footprints.placeOf(footprint);
  }

  /** A dependency needs no assignment of its own, but its requirements still apply. */
  #installDependencies(
    device: Device,
    parent: Offer,
    order: Order,
    at: number,
  ): number | undefined {
    for (const { offer, isAutomatic } of parent.dependencies) {
      const { behaviour } = offer;
      if (behaviour.isDetected(this.footprint(device, behaviour.packageId))) continue;
      if (!isAutomatic) return DETAIL.dependencyNotAutomatic;
      const { state } = this.#run(device, offer, order, at, null).status;
      if (state === STATE.notApplicable) return DETAIL.dependencyNotApplicable;
      if (state !== STATE.installed) return DETAIL.dependencyFailed;
    }
    return undefined;
  }

  #record(device: Device, appId: string, latest: Status | null): void {
    const earlier = this.status(device, appId);
    this.#column(this.#state.statuses, appId, null)[device.index] = latest && { latest, earlier };
    this.#reports.delete(appId);
  }

  #column<T>(table: Record<string, T[]>, key: string, empty: T): T[] {
    table[key] ??= this.#options.directory.devices.map(() => empty);
    return table[key];
  }

  #currentOffers(): Offer[] {
    const { apps, setupOf } = this.#options;
    this.#offers ??= apps.all
      .filter((app) => app.assignments.length > 0 || this.#state.statuses[app.id]?.some(Boolean))
      .map((app) => offerOf(app, apps, setupOf));
    return this.#offers;
  }

  #save(): void {
    this.#file.save(this.#state);
    this.#isSaved = true;
  }

  #now(): number {
    return this.#options.clock.now().getTime();
  }
}
