import type { PackageSet } from '../../baseline/package-set.js';
import { changeKey, type Setup } from '../../trials/trial.js';
import { isUnresolved, type Unresolved } from '../../trials/unresolved.js';
import type { Goal, Pin } from '../problem.js';

/** The pins so far, and what an install under them gives. */
export class Pinning {
  pins: readonly Pin[] = [];
  setup: Setup = { packages: {}, takenBack: [] };
  /** Why nothing can be installed under the pins. */
  obstacle?: Unresolved;
  private readonly known = new Map<string, PackageSet | Unresolved>();

  constructor(private readonly install: NonNullable<Goal['install']>) {}

  /** Each of these takes the place of an earlier pin of its subject. The test has passed with `passing`. */
  add(pins: readonly Pin[], passing: Setup): Promise<void> {
    const isSameSubject = (a: Pin, b: Pin): boolean => changeKey(a) === changeKey(b);
    const kept = this.pins.filter((old) => !pins.some((pin) => isSameSubject(pin, old)));
    const added = pins.map((pin) => ({ ...pin, replaces: this.pins.find((old) => isSameSubject(pin, old)) }));
    return this.update([...kept, ...added], passing);
  }

  /** The pin that it has replaced comes back. */
  drop(pin: Pin): Promise<void> {
    return this.update(
      this.pins.flatMap((other) => (other === pin ? (pin.replaces ?? []) : other)),
      this.setup,
    );
  }

  /** Where the pins cannot be installed, the search goes on with `otherwise`. */
  private async update(pins: readonly Pin[], otherwise: Setup): Promise<void> {
    const setup = await this.setupUnder(pins);
    this.pins = pins;
    this.obstacle = isUnresolved(setup) ? setup : undefined;
    this.setup = isUnresolved(setup) ? otherwise : setup;
  }

  async withoutEach(): Promise<Map<Pin, Setup | Unresolved>> {
    const setups = new Map<Pin, Setup | Unresolved>();
    for (const pin of this.pins) setups.set(pin, await this.setupUnder(this.pins.filter((other) => other !== pin)));
    return setups;
  }

  private async setupUnder(pins: readonly Pin[]): Promise<Setup | Unresolved> {
    const ofPackages = pins.filter(({ factor }) => factor === 'package');
    const key = ofPackages
      .map(({ name, requirement }) => requirement ?? name)
      .sort()
      .join(' ');
    const packages = this.known.get(key) ?? (await this.install(ofPackages));
    this.known.set(key, packages);
    const takenBack = pins
      .filter(({ factor }) => factor !== 'package')
      .map(({ factor, name, version }) => ({ factor, name, version }));
    return isUnresolved(packages) ? packages : { packages, takenBack };
  }
}
