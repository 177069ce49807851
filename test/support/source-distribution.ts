import { execFileSync } from 'node:child_process';
import { PYTHON } from './workspace.js';

const PACK = `
import io, json, sys, tarfile
with tarfile.open(fileobj=sys.stdout.buffer, mode="w|gz") as archive:
    for path, text in json.load(sys.stdin).items():
        entry = tarfile.TarInfo("lib-2.0/" + path)
        entry.size = len(text.encode())
        archive.addfile(entry, io.BytesIO(text.encode()))
`;

/** A .tar.gz as Python's own tools write it, with these texts below its top folder. */
export const sourceDistribution = (files) => execFileSync(PYTHON, ['-c', PACK], { input: JSON.stringify(files) });
