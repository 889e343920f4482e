// Between text and bytes: the encodings that editors and shells save, and output longer than a string can be.

/** The byte order of UTF-16 text, from its mark or from the zero byte beside a first ASCII character. */
function utf16Encoding([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return undefined;
}

/** The same text with one byte for each ASCII character, and no byte-order mark or DOS end-of-file mark. */
export function normalizeText(bytes: Uint8Array): Uint8Array {
  const encoding = utf16Encoding(bytes);
  const text = encoding ? new TextEncoder().encode(new TextDecoder(encoding).decode(bytes)) : bytes;
  let start = 0;
  while (text[start] === 0xef && text[start + 1] === 0xbb && text[start + 2] === 0xbf) start += 3;
  return text.subarray(start, text.at(-1) === 0x1a ? -1 : undefined);
}

/** Longer than the exact expansion of any complex number. */
const MAX_EXCERPT_BYTES = 4096;
let decoder: InstanceType<typeof TextDecoder> | undefined;

/** A word or cell as a string. One too long for a number is cut, and ends in an ellipsis. */
export function excerpt(bytes: Uint8Array, start: number, end: number): string {
  decoder ??= new TextDecoder();
  const stop = Math.min(end, start + MAX_EXCERPT_BYTES);
  return decoder.decode(bytes.subarray(start, stop)) + (stop < end ? '…' : '');
}

/** The shortest text that reads back as exactly x. */
export function formatNumber(x: number): string {
  return Object.is(x, -0) ? '-0' : String(x);
}

/** Collects text as UTF-8. */
export class TextWriter {
  private readonly encoder = new TextEncoder();
  private readonly chunks: Uint8Array[] = [];
  private pending = '';

  write(text: string): void {
    this.pending += text;
    if (this.pending.length > 2 ** 15) this.flush();
  }

  writeLine(line: string): void {
    this.write(`${line}\n`);
  }

  private flush(): void {
    this.chunks.push(this.encoder.encode(this.pending));
    this.pending = '';
  }

  finish(): Uint8Array {
    this.flush();
    const bytes = new Uint8Array(this.chunks.reduce((length, chunk) => length + chunk.length, 0));
    let at = 0;
    for (const chunk of this.chunks) {
      bytes.set(chunk, at);
      at += chunk.length;
    }
    return bytes;
  }
}
