// Writes a scene as SVG.
import { type Colour, INK, pngOf, type Scene, type Shape } from './scene';

const short = (length: number): number => Math.round(100 * length) / 100;
const hex = (colour: Colour): string => `#${colour.toString(16).padStart(6, '0')}`;
const escaped = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
const base64 = (bytes: Uint8Array): string => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));

function elementOf(shape: Shape): string {
  if (shape.kind === 'image') {
    const { left, top, width, height } = shape.box;
    const source = `data:image/png;base64,${base64(pngOf(shape.bitmap))}`;
    return `<image x="${left}" y="${top}" width="${width}" height="${height}" href="${source}"/>`;
  }
  if (shape.kind === 'text') {
    const place = `translate(${shape.at.map(short)})${shape.upright ? ' rotate(-90)' : ''}`;
    return `<text transform="${place}" font-size="${shape.size}" text-anchor="${shape.anchor}">${escaped(shape.text)}</text>`;
  }
  const { points, colour, width } = shape;
  if (points.length === 1) {
    const [x, y] = points[0].map(short);
    return `<circle cx="${x}" cy="${y}" r="${width / 2}" fill="${hex(colour)}"/>`;
  }
  const path = points.map((point) => point.map(short)).join(' ');
  return `<polyline points="${path}" fill="none" stroke="${hex(colour)}" stroke-width="${width}"/>`;
}

/** A scene as an SVG file, in UTF-8. */
export function renderSvg({ width, height, shapes }: Scene): Uint8Array {
  const size = `width="${width}" height="${height}"`;
  const style = `font-family="Helvetica, Arial, sans-serif" fill="${hex(INK)}" stroke-linecap="round" stroke-linejoin="round"`;
  const lines = [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${height}" ${style}>`,
    `<rect ${size} fill="#ffffff"/>`,
    ...shapes.map(elementOf),
    '</svg>\n',
  ];
  return new TextEncoder().encode(lines.join('\n'));
}
