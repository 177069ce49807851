import { dictionary } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { displayPath } from '../../io/paths.js';
import { at, entries, text, texts } from '../lenient.js';
import { type ListedTool, type ToolListReader } from './tool-list.js';

// The lists of asdf and mise. They name a tool by its plugin, and a version by its first numbers.

/** The plugins whose command has another name. */
const COMMANDS = dictionary(
  Object.entries({
    nodejs: 'node',
    golang: 'go',
    rust: 'rustc',
    erlang: 'erl',
    maven: 'mvn',
    postgres: 'psql',
    redis: 'redis-server',
    sqlite: 'sqlite3',
    awscli: 'aws',
    'aws-cli': 'aws',
    'azure-cli': 'az',
    'github-cli': 'gh',
    ripgrep: 'rg',
    neovim: 'nvim',
    protobuf: 'protoc',
    opentofu: 'tofu',
    'dotnet-core': 'dotnet',
    graphviz: 'dot',
    imagemagick: 'magick',
    kotlin: 'kotlinc',
    r: 'R',
  }),
);

export const readToolVersions: ToolListReader = (path, files) =>
  (files.text(path) ?? '').split('\n').flatMap((line, index) => {
    const [name, ...versions] = line.replace(/#.*/, '').trim().split(/\s+/);
    if (name && !versions.length) {
      throw new InputError(displayPath(path), index + 1, 'this tool has no version', 'Write it as: nodejs 22.11.0');
    }
    return name ? managedTool(name, versions) : [];
  });

export const readMise: ToolListReader = (path, files) =>
  entries(files.toml(path)?.tools).map(([name, value]) => {
    const versions = [value]
      .flat()
      .map((item) => text(item) ?? text(at(item, 'version') ?? at(item, 'prefix')) ?? 'latest');
    // An entry can also name an architecture, as in linux/x64.
    const systems = texts([at(value, 'os')].flat()).map((os) => os.replace(/\/.*/, '').replace('darwin', 'macos'));
    return managedTool(name, versions, systems.length ? systems : undefined);
  });

function managedTool(name: string, versions: readonly string[], os?: readonly string[]): ListedTool {
  const plugin = name.replace(/\[.*/, '').replace(/.*[:/]/, '');
  const command = COMMANDS[plugin] ?? plugin;
  const ranges = versions.map((version) => rangeOf(command, version));
  const version = ranges.includes('*') ? '*' : ranges.join(' || ');
  // erl has no flag that prints its release.
  if (command === 'erl') return { name, command, entry: { scheme: 'presence', os }, unchecked: 'its version' };
  // A backend's package, such as npm:typescript, need not have a command of its own name.
  const isGuess = /^(?!core:)\w+:/.test(name);
  return { name, command, entry: { version, os, optional: isGuess || undefined } };
}

/** `latest`, `system`, `lts`, `ref:…` and their like allow any version. */
function rangeOf(command: string, version: string): string {
  // After a vendor's name, only the first number is Java's own: zulu-17.46.19 is Java 17.0.9.
  const ofVendor = command === 'java' ? /^(?!graalvm)[a-z][a-z\d-]*?-(\d+)(?![a-z])/.exec(version)?.[1] : undefined;
  return ofVendor ?? /^(?:prefix:|v)?(\d+(?:\.\d+){0,2})/.exec(version)?.[1] ?? '*';
}
