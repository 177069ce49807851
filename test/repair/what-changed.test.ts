import { whatChanged } from '../../src/repair/what-changed.js';
import { releaseFiles } from '../support/builders.js';

const inLib = (text, more = {}) => ({ 'lib/__init__.py': text, ...more });
const changeOf = (text, good, bad, sourceLine = undefined) =>
  whatChanged(
    { text, sourceLine },
    {
      good: releaseFiles(good),
      bad: releaseFiles(bad),
      dropped: new Map([['extra-lib', releaseFiles({ 'extra.py': '' })]]),
    },
  );
const NO_QUOTE = "ImportError: cannot import name 'quote' from 'lib'";
const client = (parameters, type = 'Client') =>
  `class ${type}:\n    def __init__(self, ${parameters}):\n        pass\n`;

test.each([
  [NO_QUOTE, inLib('def quote(): pass'), inLib('# quote is gone'), { kind: 'name-removed', name: 'lib.quote' }],
  [
    "AttributeError: module 'lib' has no attribute 'FAST'",
    inLib('def __getattr__(name):\n    return {"FAST": 1}[name]'),
    inLib(''),
    { kind: 'name-removed', name: 'lib.FAST' },
  ],
  [
    NO_QUOTE,
    inLib('from .urls import *', { 'lib/urls.py': 'def quote(): pass' }),
    inLib('from .urls import *', { 'lib/urls.py': '' }),
    { kind: 'name-removed', name: 'lib.quote' },
  ],
  [
    NO_QUOTE,
    inLib('def quote(): pass'),
    inLib('', { 'lib/urls.py': 'def quote(): pass' }),
    { kind: 'name-moved', name: 'lib.quote', to: 'lib.urls.quote' },
  ],
  [
    // Another function of that name is no new home.
    NO_QUOTE,
    inLib('def quote(): pass', { 'lib/shell.py': 'def quote(): pass' }),
    inLib('', { 'lib/shell.py': 'def quote(): pass' }),
    { kind: 'name-removed', name: 'lib.quote' },
  ],
  [
    NO_QUOTE,
    inLib('quote = 1'),
    inLib('', { 'lib/urls.py': 'quote = 2' }),
    { kind: 'name-removed', name: 'lib.quote' },
  ],
  [NO_QUOTE, inLib('', { 'lib/quote.py': '' }), inLib(''), { kind: 'module-removed', name: 'lib.quote' }],
  [
    "ModuleNotFoundError: No module named 'lib.sync'",
    inLib('', { 'lib/sync.py': 'class Client: pass' }),
    inLib('', { 'lib/net/sync.py': 'class Client: pass' }),
    { kind: 'module-moved', name: 'lib.sync', to: 'lib.net.sync' },
  ],
  [
    "ModuleNotFoundError: No module named 'extra'",
    inLib(''),
    inLib(''),
    { kind: 'requirement-dropped', name: 'extra-lib' },
  ],
  [
    "AttributeError: 'Draw' object has no attribute 'size'",
    inLib('class Draw:\n  def size(self): pass'),
    inLib('class Draw: pass'),
    { kind: 'name-removed', name: 'lib.Draw.size', isMember: true },
  ],
  [
    "TypeError: Client.__init__() got an unexpected keyword argument 'proxies'",
    inLib(client('proxies: Dict[str, str] = None') + client('proxies=None', 'AsyncClient')),
    inLib(client('proxy=None') + client('proxy=None', 'AsyncClient')),
    { kind: 'parameter-removed', name: 'proxies', of: 'Client' },
  ],
  [
    "TypeError: load() missing 1 required positional argument: 'Loader'",
    inLib('def load(stream, Loader=None): pass'),
    inLib('def load(stream, Loader): pass'),
    { kind: 'parameter-required', name: 'Loader', of: 'lib.load' },
  ],
])('%s has its change named', (error, good, bad, change) => {
  expect(changeOf(error, good, bad)).toEqual(change);
});

test.each([
  [
    'both releases have the name',
    NO_QUOTE,
    inLib('def quote(): pass'),
    inLib('try:\n  from x import quote\nexcept: pass'),
  ],
  ['neither has it', NO_QUOTE, inLib(''), inLib('')],
  [
    'it may come through a star',
    NO_QUOTE,
    inLib('def quote(): pass'),
    inLib('from .urls import *', { 'lib/urls.py': 'def quote(): pass' }),
  ],
  [
    'a module is only no longer imported by its package',
    "AttributeError: module 'lib' has no attribute 'urls'",
    inLib('from . import urls', { 'lib/urls.py': '' }),
    inLib('', { 'lib/urls.py': '' }),
  ],
  [
    'a method may have moved to a base class',
    "AttributeError: 'Draw' object has no attribute 'size'",
    inLib('class Draw:\n  def size(self): pass'),
    inLib('class Draw(Base): pass', { 'lib/base.py': 'class Base:\n  def size(self): pass' }),
  ],
  [
    'the function still takes any keyword',
    "TypeError: Client.__init__() got an unexpected keyword argument 'app'",
    inLib(client('app=None')),
    inLib(client('**options')),
  ],
  ['the error names no definition', 'AssertionError: assert 1 == 2', inLib('def quote(): pass'), inLib('')],
])('nothing is named where %s', (_, error, good, bad) => {
  expect(changeOf(error, good, bad)).toBeUndefined();
});

test('before Python 3.10, the line of the call tells two classes apart', () => {
  const error = "TypeError: __init__() missing 1 required keyword-only argument: 'intents'";
  const [good, bad] = ['**options', '*, intents'].map((list) => inLib(client(list) + client(list, 'Bot')));
  expect(changeOf(error, good, bad)).toBeUndefined();
  expect(changeOf(error, good, bad, 'bot = lib.Bot()')).toMatchObject({ of: 'Bot' });
});

test("the bad release's own error names a method that is gone, although its name is still in use", () => {
  const frame = (more) =>
    releaseFiles(inLib(`class Frame:\n  """Rows.\nText\n"""\n  def index(\n    append=False): pass\n${more}`));
  const releases = { good: frame('  def append(self): pass'), bad: frame(''), dropped: new Map() };
  const error = { text: "AttributeError: 'Frame' object has no attribute 'append'" };
  expect(whatChanged(error, releases, true)).toMatchObject({ name: 'lib.Frame.append' });
  expect(whatChanged(error, releases, false)).toBeUndefined();
});
