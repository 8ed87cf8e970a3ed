import { Injectable } from '@nestjs/common';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { ApiError } from '#platform/http';

const FOLDER = join(__dirname, '../../web');
const ASSET_NAME = /^\w[\w.-]{0,127}$/;

const TYPES = new Map([
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
  ['.woff2', 'font/woff2'],
]);

export interface Asset {
  type: string;
  bytes: Buffer;
  gzipped: Buffer;
}

const noSuchFile = (): ApiError => new ApiError('NOT_FOUND', 'The console has no such file');

async function read(path: string): Promise<Buffer> {
  try {
    return await readFile(join(FOLDER, path));
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? noSuchFile() : error;
  }
}

/** Reads the files that Vite built, and keeps each asset in memory with its gzipped form. */
@Injectable()
export class BundleReader {
  /** Only files that exist are cached. Each name holds a hash of the content, so no entry goes out of date. */
  private readonly assets = new Map<string, Asset>();

  readPage(): Promise<Buffer> {
    return read('index.html');
  }

  async readAsset(name: string): Promise<Asset> {
    const known = this.assets.get(name);
    if (known) return known;
    const type = TYPES.get(extname(name));
    if (!type || !ASSET_NAME.test(name)) throw noSuchFile();
    const bytes = await read(join('console', name));
    const asset = { type, bytes, gzipped: await promisify(gzip)(bytes) };
    this.assets.set(name, asset);
    return asset;
  }
}
