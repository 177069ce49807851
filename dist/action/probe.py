"""Reads a Python environment and prints the raw facts as JSON.

It arrives on standard input under -I -S, on any Python from 3.6, so it runs nothing from the environment and needs
nothing but the interpreter.
"""

import os
import site
import sys

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Tuple

# The metadata headers that PyGuard needs, each with its key in the answer.
SINGLE_HEADERS = {
    "name": "name",
    "version": "version",
    "requires-python": "requiresPython",
    "license-expression": "licenseExpression",
}
# A longer License header is the licence's whole text, not its name.
MAX_LICENSE_NAME = 100
REPEATED_HEADERS = {"requires-dist": "requiresDist", "project-url": "projectUrls"}
MAX_FILE_BYTES = 1 << 24


def to_json(value):
    # type: (Any) -> str
    """Importing the json module takes a quarter of the probe's time, so CPython's encoder is called without it."""
    try:
        from _json import encode_basestring_ascii, make_encoder
    except ImportError:
        import json

        return json.dumps(value, separators=(",", ":"))
    return "".join(make_encoder(None, repr, encode_basestring_ascii, None, ":", ",", False, False, False)(value, 0))


def present(**fields):
    # type: (**Any) -> Dict[str, Any]
    return {name: value for name, value in fields.items() if value is not None}


def read_bytes(path, limit=MAX_FILE_BYTES):
    # type: (str, int) -> Optional[bytes]
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read(min(limit, os.fstat(file.fileno()).st_size))
    except OSError:
        return None


def decode(data):
    # type: (bytes) -> str
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def read(*parts):
    # type: (*str) -> Optional[str]
    data = read_bytes(os.path.join(*parts))
    return None if data is None else decode(data)


def names_in(folder):
    # type: (str) -> List[str]
    try:
        return sorted(os.listdir(folder))
    except OSError:
        return []


def headers(data):
    # type: (Optional[bytes]) -> Dict[str, Any]
    """The wanted headers of a metadata file. The email module is stricter than installers are, so it is not used."""
    text = decode((data or b"").lstrip(b"\n").partition(b"\n\n")[0]).replace("\r\n", "\n").replace("\r", "\n")
    head = text.lstrip("\n").partition("\n\n")[0]
    found = {}  # type: Dict[str, Any]
    # A line that starts with white space continues the header above it.
    for line in head.replace("\n ", " ").replace("\n\t", " ").split("\n"):
        header, _, value = line.partition(":")
        header = header.lower()
        if header in SINGLE_HEADERS:
            found.setdefault(SINGLE_HEADERS[header], value.strip())
        elif header in REPEATED_HEADERS:
            found.setdefault(REPEATED_HEADERS[header], []).append(value.strip())
        elif header == "license" and len(value) <= MAX_LICENSE_NAME:
            found["licenseName"] = value.strip()
        elif header == "classifier" and value.lstrip().startswith("License ::"):
            found.setdefault("licenseClassifiers", []).append(value.strip())
    return found


def read_venv():
    # type: () -> Optional[Dict[str, str]]
    """Does what the site module does for a virtual environment."""
    folder = os.path.dirname(os.path.abspath(sys.executable))
    text = read(folder, "pyvenv.cfg") or read(os.path.dirname(folder), "pyvenv.cfg")
    if text is None:
        return None
    sys.prefix = sys.exec_prefix = os.path.dirname(folder)
    pairs = [line.split("=", 1) for line in text.splitlines() if "=" in line]
    return {key.strip().lower(): value.strip() for key, value in pairs}


def site_folders(venv):
    # type: (Optional[Dict[str, str]]) -> List[str]
    folders = [] if venv is None else site.getsitepackages([sys.prefix])
    if venv is None or venv.get("include-system-site-packages", "true").lower() == "true":
        if not os.environ.get("PYTHONNOUSERSITE"):
            folders.append(site.getusersitepackages())
        prefixes = [sys.base_prefix, sys.base_exec_prefix]
        # Fedora and its relatives add this prefix in a function that would also run the .pth files.
        if "/usr/local" in site.addsitepackages.__code__.co_consts:  # type: ignore[attr-defined, unused-ignore]
            prefixes.insert(0, "/usr/local")
        folders += site.getsitepackages(prefixes)
    return [folder for folder in folders if os.path.isdir(folder)]


def entry_points_in(text):
    # type: (str) -> List[str]
    """The lines of a .start file, each of which Python calls at every start (PEP 829)."""
    lines = [line.strip() for line in text.splitlines()]
    return [line for line in lines if line and not line.startswith("#")]


def import_path(venv):
    # type: (Optional[Dict[str, str]]) -> Tuple[List[Dict[str, Any]], List[Dict[str, Any]]]
    """The folders that an import would search, in order, and the start-up code that would have been run."""
    entries = {}  # type: Dict[str, Dict[str, Any]]
    hooks = []

    def add(path, kind, pth_file=None):
        # type: (str, str, Optional[str]) -> None
        real = os.path.realpath(path)
        entries.setdefault(os.path.normcase(real), present(path=real, kind=kind, pthFile=pth_file))

    if os.environ.get("PYTHONPATH"):
        for path in os.environ["PYTHONPATH"].split(os.pathsep):
            add(path, "added")
    for path in sys.path:
        add(path, "standard")
    for folder in site_folders(venv):
        add(folder, "site")
        for name in names_in(folder):
            if name.endswith(".start") and not name.startswith(".") and sys.version_info >= (3, 15):
                hooks.extend({"file": name, "code": line} for line in entry_points_in(read(folder, name) or ""))
            if not name.endswith(".pth") or name.startswith("."):
                continue
            for line in (read(folder, name) or "").splitlines():
                if line.startswith(("import ", "import\t")):
                    hooks.append({"file": name, "code": line.strip()})
                elif line.strip() and not line.startswith("#") and "\0" not in line:
                    path = os.path.join(folder, line.rstrip())
                    if os.path.exists(path):
                        add(path, "added", name)
    return list(entries.values()), hooks


def read_distribution(folder, name):
    # type: (str, str) -> Dict[str, Any]
    path = os.path.join(folder, name)
    found = {"site": folder, "path": path}  # type: Dict[str, Any]
    if name.lower().endswith(".dist-info"):
        found.update(headers(read_bytes(os.path.join(path, "METADATA"))))
        wheel = (read(path, "WHEEL") or "").splitlines()
        found["tags"] = [line[len("Tag:") :].strip() for line in wheel if line.startswith("Tag:")]
        if os.path.exists(os.path.join(path, "direct_url.json")):
            found.update(present(directUrl=read(path, "direct_url.json")))
            files = [line.partition(",")[0] for line in (read(path, "RECORD") or "").splitlines()]
            found["pthFiles"] = [file for file in files if file.endswith((".pth", ".start"))]
    else:
        found.update(headers(read_bytes(os.path.join(path, "PKG-INFO")) or read_bytes(path)))
        found.update(present(eggRequires=read(path, "requires.txt")))
    return found


def read_zipped_egg(path):
    # type: (str) -> Dict[str, Any]
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return dict(headers(archive.read("EGG-INFO/PKG-INFO")), site=path, path=path)
    except (OSError, KeyError, zipfile.BadZipFile):
        return {"site": path, "path": path}


def scan(entries, hooks):
    # type: (List[Dict[str, Any]], List[Dict[str, Any]]) -> List[Dict[str, Any]]
    """Every distribution on the import path, in its order. Start-up modules are added to `hooks`."""
    found, linked = [], []
    folders = [entry["path"] for entry in entries]
    standard = [entry["path"] for entry in entries if entry["kind"] == "standard"]
    for folder in folders:
        if folder.endswith(".egg") and os.path.isfile(folder):
            found.append(read_zipped_egg(folder))
        for name in names_in(folder):
            if name.lower().endswith((".dist-info", ".egg-info")) or name == "EGG-INFO":
                found.append(read_distribution(folder, name))
            elif name.endswith(".egg-link"):
                target = (read(folder, name) or "").partition("\n")[0].strip()
                linked.append(os.path.realpath(os.path.join(folder, target)))
                if linked[-1] not in folders:
                    folders.append(linked[-1])
            elif name.partition(".")[0] in ("sitecustomize", "usercustomize"):
                code = read(folder, name) or read(folder, name, "__init__.py") or ""
                hooks.append(present(file=name, code=None if folder in standard else code))
    for distribution in found:
        if distribution["site"] in linked:
            distribution["linked"] = True
    return found


def read_conda(prefix):
    # type: (str) -> List[Dict[str, Any]]
    """conda's records, each with the metadata folders that it owns. They are large, so they are searched as text."""
    folder = os.path.join(prefix, "conda-meta")
    records = []
    for name in names_in(folder):
        if name.endswith(".json"):
            data = read_bytes(os.path.join(folder, name)) or b""
            before = [part[-200:] for mark in (b".dist-info/METADATA", b".egg-info") for part in data.split(mark)[:-1]]
            tails = {decode(part.rpartition(b"site-packages/")[2]) for part in before}
            owns = sorted(tail for tail in tails if "/" not in tail and '"' not in tail)
            url = data.rpartition(b'"url":')[2].partition(b'"')[2].partition(b'"')[0] if b'"url":' in data else b""
            records.append({"name": name[:-5], "owns": owns, "url": decode(url)})
    return records


def add_installers(distributions, conda):
    # type: (List[Dict[str, Any]], List[Dict[str, Any]]) -> None
    """Adds who installed each distribution. Some of conda's name no installer, and are known by conda's records."""
    base = os.path.realpath(sys.base_prefix) + os.sep
    if not conda and any(distribution["site"].startswith(base) for distribution in distributions):
        conda = read_conda(base)
    owned = {name for record in conda for name in record["owns"]}
    for distribution in distributions:
        is_owned = os.path.splitext(os.path.basename(distribution["path"]))[0] in owned
        installer = read(distribution["path"], "INSTALLER") or ("conda" if is_owned else None)
        distribution.update(present(installer=installer))


def read_system():
    # type: () -> Dict[str, Any]
    if sys.platform == "win32":
        import platform

        windows = sys.getwindowsversion()
        return {"uname": list(platform.uname())[:5], "windows": [windows.build, windows.product_type]}
    try:
        glibc = os.confstr("CS_GNU_LIBC_VERSION")
    except (OSError, ValueError):
        glibc = None
    return present(
        uname=list(os.uname()),
        glibc=glibc,
        musl=not glibc and any(name.startswith("ld-musl-") for name in names_in("/lib")),
        osRelease=read("/etc/os-release") or read("/usr/lib/os-release"),
        macVersion=read("/System/Library/CoreServices/SystemVersion.plist"),
    )


def stray_scripts():
    # type: () -> List[str]
    """The entry-point scripts that would start a Python in another folder, as after moving the environment."""
    folder = os.path.dirname(os.path.abspath(sys.executable))
    stray = []
    for name in names_in(folder):
        start = read_bytes(os.path.join(folder, name), 1024) or b""
        if not start.startswith(b"#!") or b"sys.exit(" not in start:
            continue
        # A path that is too long for the first line, or has a space, stands in the second.
        lines = os.fsdecode(start).split("\n", 2)
        python = lines[1][9:].partition(' "$0"')[0].strip("'\"") if lines[1].startswith("'''exec'") else lines[0][2:]
        home = os.path.dirname(python)
        is_other = (
            home != folder and home.startswith("/") and not home.startswith(("/usr/bin", "/usr/local/bin", "/bin"))
        )
        if is_other and os.path.realpath(home) != os.path.realpath(folder):
            stray.append(name)
    return stray


def main(request):
    # type: (Dict[str, Any]) -> None
    venv = read_venv()
    entries, hooks = import_path(venv)
    distributions = scan(entries, hooks)
    conda = read_conda(sys.prefix)
    add_installers(distributions, conda)
    facts = {
        "version": sys.version,
        "implementation": sys.implementation.name,
        "implementationVersion": list(sys.implementation.version),
        "abiFlags": getattr(sys, "abiflags", ""),
        "is64Bit": sys.maxsize > 1 << 32,
        "osName": os.name,
        "sysPlatform": sys.platform,
        "system": read_system(),
        "executable": sys.executable,
        "prefix": os.path.realpath(sys.prefix),
        "home": os.path.expanduser("~"),
        "venv": venv,
        "path": entries,
        "distributions": distributions,
        "hooks": hooks,
        "conda": conda,
    }
    if venv is not None:
        facts["isBaseGone"] = not os.path.isdir(venv.get("home", os.sep))
        facts["strayScripts"] = stray_scripts()
    if request["variablePrefixes"] is not None:
        prefixes = tuple(request["variablePrefixes"])
        facts["variables"] = {name: value for name, value in os.environ.items() if name.startswith(prefixes)}
    sys.stdout.write("\n" + request["mark"] + to_json(present(**facts)) + "\n")
