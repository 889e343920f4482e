// Published figures beside ours: the cases of every file in papers/. bench/README.md describes such a file.
import { readdirSync } from 'node:fs';
import { casesOfPaper } from '../lib/comparison.mjs';

const folder = new URL('../papers/', import.meta.url);
const files = readdirSync(folder).filter((file) => file.endsWith('.mjs'));
const papers = await Promise.all(files.sort().map((file) => import(new URL(file, folder).href)));

export default papers.flatMap(({ default: paper }, k) => casesOfPaper(paper, files[k]));
